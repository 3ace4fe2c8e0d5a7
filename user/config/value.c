/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The types of values: how each is read and written. */
#include <ctype.h>
#include <inttypes.h>
#include <string.h>
#include <strings.h>

#include "config/schema.h"
#include "lib/alloc.h"
#include "lib/text.h"

static const char *const truths[] = { "no",  "yes", "false", "true",
				      "off", "on",  NULL };

static int index_of(const char *word, const char *const *words)
{
	for (int i = 0; words[i]; i++)
		if (!strcasecmp(word, words[i]))
			return i;
	return -1;
}

static bool bool_parse(const struct config_input *input, void *field)
{
	int index = index_of(input->text, truths);

	*(bool *)field = index % 2;
	return index >= 0 || fail(input->why, "write yes or no");
}

static void bool_print(const struct config_key *key, const void *field,
		       FILE *out)
{
	(void)key;
	fprintf(out, " %s", truths[*(const bool *)field]);
}

/* Where yes and no are among the choices, their other spellings are too. */
static bool choice_parse(const struct config_input *input, void *field)
{
	const char *const *choices = input->key->choices;
	int index = index_of(input->text, truths);
	char list[128] = "";

	index = index_of(index < 0 ? input->text : truths[index % 2], choices);
	if (index >= 0) {
		*(unsigned *)field = index;
		return true;
	}
	for (size_t i = 0; choices[i]; i++)
		snprintf(list + strlen(list), sizeof(list) - strlen(list),
			 "%s%s",
			 !i		? "" :
			 choices[i + 1] ? ", " :
					  " or ",
			 choices[i]);
	return fail(input->why, "write %s", list);
}

static void choice_print(const struct config_key *key, const void *field,
			 FILE *out)
{
	fprintf(out, " %s", key->choices[*(const unsigned *)field]);
}

static bool number_parse(const struct config_input *input, void *field)
{
	const struct config_key *key = input->key;
	char *end;
	unsigned long long number = strtoull(input->text, &end, 10);

	if (!isdigit((unsigned char)*input->text) || *end ||
	    number < key->least || number > key->most)
		return fail(input->why,
			    "write a number from %" PRIu64 " to %" PRIu64,
			    key->least, key->most);
	*(unsigned *)field = number;
	return true;
}

static void number_print(const struct config_key *key, const void *field,
			 FILE *out)
{
	(void)key;
	fprintf(out, " %u", *(const unsigned *)field);
}

static bool duration_read(const struct config_input *input, void *field)
{
	const struct config_key *key = input->key;
	msec_t *duration = field;

	if (!duration_parse(input->text, duration) || *duration < key->least ||
	    *duration > key->most)
		return fail(
			input->why,
			"write a duration from %s to %s, with its unit (ms, s, m or h)",
			duration_text(key->least).s,
			duration_text(key->most).s);
	return true;
}

static void duration_print(const struct config_key *key, const void *field,
			   FILE *out)
{
	(void)key;
	fprintf(out, " %s", duration_text(*(const msec_t *)field).s);
}

/* The kernel's rule, and no character that would have to be escaped. */
static bool name_parse(const struct config_input *input, void *field)
{
	char escaped[IF_NAMESIZE * TEXT_ESCAPE_GROWTH + 1];
	struct config_name *name = field;
	size_t len = strlen(input->text);

	if (len >= sizeof(name->text) && !strpbrk(input->text, " \t,"))
		return fail(input->why,
			    "an interface name has at most %d characters",
			    IF_NAMESIZE - 1);
	text_escape(escaped, sizeof(escaped), input->text);
	if (!len || strpbrk(input->text, "/: ,") ||
	    strcmp(escaped, input->text) != 0)
		return fail(input->why, "write the name of one interface");
	memcpy(name->text, input->text, len + 1);
	name->line = input->line;
	return true;
}

static void name_print(const struct config_key *key, const void *field,
		       FILE *out)
{
	(void)key;
	fprintf(out, " %s", ((const struct config_name *)field)->text);
}

/* Returns the array with `item` added after all that are not greater. */
static void *insert(void *items, size_t *len, const void *item, size_t size,
		    int (*compare)(const void *, const void *))
{
	char *array = xreallocarray(items, *len + 1, size);
	size_t at = (*len)++;

	for (; at && compare(array + (at - 1) * size, item) > 0; at--)
		memcpy(array + at * size, array + (at - 1) * size, size);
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

	if (!has_room(input, names->len) || !name_parse(input, &name))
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
		name_print(key, name, out);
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
	    !prefix_read(input, input->text, false, &prefix))
		return false;
	FOR_EACH(other, list->items, list->len)
		if (!prefix_compare(other, &prefix))
			return true;
	list->items = insert(list->items, &list->len, &prefix, sizeof(prefix),
			     prefix_order);
	return true;
}

static void prefixes_print(const struct config_key *key, const void *field,
			   FILE *out)
{
	const struct config_prefixes *list = field;

	(void)key;
	FOR_EACH(prefix, list->items, list->len)
		fprintf(out, " %s", prefix_text(prefix).s);
}

static void prefixes_free(void *field)
{
	free(((struct config_prefixes *)field)->items);
}

const struct config_type config_bool = { bool_parse, bool_print, NULL };
const struct config_type config_choice = { choice_parse, choice_print, NULL };
const struct config_type config_number = { number_parse, number_print, NULL };
const struct config_type config_duration = { duration_read, duration_print,
					     NULL };
const struct config_type config_name = { name_parse, name_print, NULL };
const struct config_type config_names = { names_parse, names_print,
					  names_free };
const struct config_type config_prefixes = { prefixes_parse, prefixes_print,
					     prefixes_free };
