/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "config/list.h"

#include <arpa/inet.h>
#include <string.h>

#include "config/decode.h"
#include "lib/alloc.h"
#include "mld.h"

/* Returns the array with `item` added after all that are not greater. */
static void *insert(void *items, size_t *len, const void *item, size_t size,
		    int (*compare)(const void *, const void *))
{
	char *array = xreallocarray(items, *len + 1, size);
	size_t at = 0, end = *len;

	while (at < end) {
		size_t middle = (at + end) / 2;

		if (compare(array + middle * size, item) > 0)
			end = middle;
		else
			at = middle + 1;
	}
	memmove(array + (at + 1) * size, array + at * size,
		((*len)++ - at) * size);
	memcpy(array + at * size, item, size);
	return array;
}

static bool has_room(const struct config_input *input, size_t len)
{
	return len < CONFIG_MAX_ITEMS ||
	       fail(input->why, "a list has at most %d items",
		    CONFIG_MAX_ITEMS);
}

static int name_order(const void *a, const void *b)
{
	return strverscmp(((const struct config_name *)a)->text,
			  ((const struct config_name *)b)->text);
}

static bool names_parse(const struct config_input *input, void *field)
{
	struct config_names *names = field;
	struct config_name name = { 0 };

	if (!has_room(input, names->len) || !config_name.parse(input, &name))
		return false;
	names->items = insert(names->items, &names->len, &name, sizeof(name),
			      name_order);
	return true;
}

static void names_print(const struct config_key *key, const void *field,
			FILE *out)
{
	const struct config_names *names = field;

	FOR_EACH(name, names->items, names->len)
		config_name.print(key, name, out);
}

static void names_free(void *field)
{
	free(((struct config_names *)field)->items);
}

static int prefix_order(const void *a, const void *b)
{
	return prefix_compare(a, b);
}

static bool prefix_read(const struct config_input *input, const char *text,
			bool multicast, struct prefix *prefix)
{
	struct prefix written;

	if (!prefix_parse(text, &written) ||
	    ip6_is_multicast(&written.address) != multicast)
		return fail(input->why, "write %s",
			    multicast ?
				    "a prefix of groups, such as ff0e::/16" :
				    "a unicast prefix, such as 2001:db8::/64");
	*prefix = prefix_of(&written.address, written.len);
	if (prefix_compare(prefix, &written))
		return fail(input->why,
			    "it has bits set past its length; did you mean %s?",
			    prefix_text(prefix).s);
	return true;
}

static bool prefixes_parse(const struct config_input *input, void *field)
{
	struct config_prefixes *list = field;
	struct prefix prefix;

	if (!has_room(input, list->len) ||
	    !prefix_read(input, input->text, input->key->type == &config_groups,
			 &prefix))
		return false;
	if (list->len && bsearch(&prefix, list->items, list->len,
				 sizeof(prefix), prefix_order))
		return true;
	list->items = insert(list->items, &list->len, &prefix, sizeof(prefix),
			     prefix_order);
	return true;
}

/* Repeats the key before the line has grown too long to be read back. */
static void wrap(const struct config_key *key, size_t index, FILE *out)
{
	const size_t most = CONFIG_MAX_LINE / (2 * sizeof(struct addr_text));

	if (index && index % most == 0)
		fprintf(out, "\n%s =", key->name);
}

static void prefixes_print(const struct config_key *key, const void *field,
			   FILE *out)
{
	const struct config_prefixes *list = field;

	FOR_EACH(prefix, list->items, list->len) {
		wrap(key, prefix - list->items, out);
		fprintf(out, " %s", prefix_text(prefix).s);
	}
}

static void prefixes_free(void *field)
{
	free(((struct config_prefixes *)field)->items);
}

static int static_rp_order(const void *left, const void *right)
{
	const struct rp_static *a = left, *b = right;

	return prefix_compare(&a->groups, &b->groups);
}

static bool static_rp_add(const struct config_input *input, const char *text,
			  struct rp_static *entry,
			  struct config_static_rps *list)
{
	if (!has_room(input, list->len) ||
	    !prefix_read(input, text, true, &entry->groups))
		return false;
	FOR_EACH(other, list->items, list->len)
		if (!static_rp_order(other, entry))
			return ip6_equal(&other->rp, &entry->rp) ||
			       fail(input->why, "%s has the RP %s already",
				    text, ip6_text(&other->rp).s);
	list->items = insert(list->items, &list->len, entry, sizeof(*entry),
			     static_rp_order);
	return true;
}

/* Each RP is followed by its groups. One that has none is for all. */
static bool static_rps_parse(const struct config_input *input, void *field)
{
	char *copy = xstrdup(input->text), *rest = copy;
	const char *word = config_next_item(&rest);
	struct rp_static entry;
	bool good = true;

	while (good && word) {
		good = (ip6_parse(word, &entry.rp) &&
			rp_address_is_valid(&entry.rp)) ||
		       fail(input->why,
			    "write an RP's global address, and then its groups");
		word = config_next_item(&rest);
		if (good && (!word || strncasecmp(word, "ff", 2) != 0))
			good = static_rp_add(input, "ff00::/8", &entry, field);
		for (; good && word && !strncasecmp(word, "ff", 2);
		     word = config_next_item(&rest))
			good = static_rp_add(input, word, &entry, field);
	}
	free(copy);
	return good;
}

static void static_rps_print(const struct config_key *key, const void *field,
			     FILE *out)
{
	const struct config_static_rps *list = field;

	FOR_EACH(entry, list->items, list->len) {
		wrap(key, entry - list->items, out);
		fprintf(out, " %s %s", ip6_text(&entry->rp).s,
			prefix_text(&entry->groups).s);
	}
}

static void static_rps_free(void *field)
{
	free(((struct config_static_rps *)field)->items);
}

static int address_order(const void *a, const void *b)
{
	return ip6_compare(a, b);
}

static bool anycast_read(const struct config_input *input, char *rest,
			 struct rp_anycast *set)
{
	struct ip6 address;

	for (const char *word; (word = config_next_item(&rest));) {
		if (!ip6_parse(word, &address) ||
		    !rp_address_is_valid(&address))
			return fail(input->why, "write global addresses only");
		if (ip6_equal(&address, &set->shared) ||
		    rp_is_member(set, &address))
			return fail(input->why, "it has %s twice", word);
		if (set->len == RP_MAX_MEMBERS)
			return fail(input->why, "a set has at most %d members",
				    RP_MAX_MEMBERS);
		if (ip6_is_unspecified(&set->shared))
			set->shared = address;
		else
			set->members[set->len++] = address;
	}
	qsort(set->members, set->len, sizeof(address), address_order);
	return set->len || ip6_is_unspecified(&set->shared) ||
	       fail(input->why,
		    "write the shared address, and then every member's own");
}

static int anycast_order(const void *left, const void *right)
{
	const struct rp_anycast *a = left, *b = right;

	return ip6_compare(&a->shared, &b->shared);
}

static bool anycast_rps_parse(const struct config_input *input, void *field)
{
	struct config_anycast_rps *list = field;
	char *copy = xstrdup(input->text);
	struct rp_anycast set = { 0 };
	bool good = anycast_read(input, copy, &set);

	free(copy);
	if (!good || !set.len)
		return good;
	FOR_EACH(other, list->items, list->len)
		if (!anycast_order(other, &set))
			return fail(
				input->why,
				"%s has members already; write all on one line",
				ip6_text(&set.shared).s);
	if (!has_room(input, list->len))
		return false;
	list->items = insert(list->items, &list->len, &set, sizeof(set),
			     anycast_order);
	return true;
}

static void anycast_rps_print(const struct config_key *key, const void *field,
			      FILE *out)
{
	const struct config_anycast_rps *list = field;

	FOR_EACH(set, list->items, list->len) {
		if (set != list->items)
			fprintf(out, "\n%s =", key->name);
		fprintf(out, " %s", ip6_text(&set->shared).s);
		FOR_EACH(member, set->members, set->len)
			fprintf(out, " %s", ip6_text(member).s);
	}
}

static void anycast_rps_free(void *field)
{
	free(((struct config_anycast_rps *)field)->items);
}

static bool resolvers_parse(const struct config_input *input, void *field)
{
	struct config_resolvers *list = field;
	struct in_addr ip4;
	struct ip6 address;

	if (inet_pton(AF_INET, input->text, &ip4) == 1)
		return fail(
			input->why,
			"a Router Advertisement cannot carry an IPv4 address; write the resolver's IPv6 address");
	if (!ip6_parse(input->text, &address) || ip6_is_multicast(&address) ||
	    ip6_is_reserved(&address))
		return fail(
			input->why,
			"write an IPv6 address that hosts can reach, such as 2001:db8::53");
	FOR_EACH(other, list->items, list->len)
		if (ip6_equal(other, &address))
			return true;
	if (list->len == DP_MAX_RESOLVERS)
		return fail(input->why, "there can be at most %d resolvers",
			    DP_MAX_RESOLVERS);
	list->items[list->len++] = address;
	return true;
}

static void resolvers_print(const struct config_key *key, const void *field,
			    FILE *out)
{
	const struct config_resolvers *list = field;

	(void)key;
	FOR_EACH(address, list->items, list->len)
		fprintf(out, " %s", ip6_text(address).s);
}

static bool join_read(const struct config_input *input, char *source,
		      struct mld_pin *join)
{
	const char *group = strsep(&source, "@");

	if (!ip6_parse(group, &join->group) || !ip6_is_multicast(&join->group))
		return fail(
			input->why,
			"write GROUP or GROUP@SOURCE, such as ff3e::8000:1@2001:db8::5");
	if (ip6_multicast_scope(&join->group) <= IP6_SCOPE_LINK)
		return fail(
			input->why,
			"%s has link scope or less, where no join is needed",
			group);
	if (!source)
		return !mld_is_source_specific(&join->group) ||
		       fail(input->why,
			    "it is source-specific; write %s@SOURCE", group);
	return (ip6_parse(source, &join->source) &&
		rp_address_is_valid(&join->source)) ||
	       fail(input->why, "write a global address after the @");
}

static int join_order(const void *left, const void *right)
{
	const struct mld_pin *a = left, *b = right;
	int order = ip6_compare(&a->group, &b->group);

	return order ? order : ip6_compare(&a->source, &b->source);
}

static bool joins_parse(const struct config_input *input, void *field)
{
	struct config_joins *list = field;
	char *copy = xstrdup(input->text);
	struct mld_pin join = { 0 };
	bool good = has_room(input, list->len) && join_read(input, copy, &join);

	free(copy);
	if (good && !(list->len && bsearch(&join, list->items, list->len,
					   sizeof(join), join_order)))
		list->items = insert(list->items, &list->len, &join,
				     sizeof(join), join_order);
	return good;
}

static void joins_print(const struct config_key *key, const void *field,
			FILE *out)
{
	const struct config_joins *list = field;

	FOR_EACH(join, list->items, list->len) {
		wrap(key, join - list->items, out);
		fprintf(out, " %s", ip6_text(&join->group).s);
		if (!ip6_is_unspecified(&join->source))
			fprintf(out, "@%s", ip6_text(&join->source).s);
	}
}

static void joins_free(void *field)
{
	free(((struct config_joins *)field)->items);
}

const struct config_type config_joins = { joins_parse, joins_print, joins_free,
					  true };
const struct config_type config_anycast_rps = { anycast_rps_parse,
						anycast_rps_print,
						anycast_rps_free, false };
const struct config_type config_names = { names_parse, names_print, names_free,
					  true };
const struct config_type config_prefixes = { prefixes_parse, prefixes_print,
					     prefixes_free, true };
const struct config_type config_groups = { prefixes_parse, prefixes_print,
					   prefixes_free, true };
const struct config_type config_static_rps = { static_rps_parse,
					       static_rps_print,
					       static_rps_free, false };
const struct config_type config_resolvers = { resolvers_parse, resolvers_print,
					      NULL, true };
