/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "proto/rp/set.h"

#include "lib/alloc.h"
#include "lib/packet.h"

static uint32_t digest(const struct ip6 *address)
{
	return get32(address->b) ^ get32(address->b + 4) ^
	       get32(address->b + 8) ^ get32(address->b + 12);
}

static uint32_t scramble(uint32_t value)
{
	return 1103515245U * value + 12345;
}

/* Value(G,M,C) of RFC 7761 4.7.2 */
static uint32_t hash(const struct rp_mapping *mapping, const struct ip6 *group)
{
	struct prefix masked = prefix_of(group, mapping->hash_len);

	return scramble(scramble(digest(&masked.address)) ^
			digest(&mapping->rp)) &
	       INT32_MAX;
}

static bool beats(const struct rp_mapping *a, const struct rp_mapping *b,
		  const struct ip6 *group)
{
	if (a->groups.len != b->groups.len)
		return a->groups.len > b->groups.len;
	if (a->priority != b->priority)
		return a->priority < b->priority;
	if (hash(a, group) != hash(b, group))
		return hash(a, group) > hash(b, group);
	return ip6_compare(&a->rp, &b->rp) > 0;
}

const struct rp_mapping *rp_set_match(const struct rp_set *set,
				      const struct ip6 *group)
{
	const struct rp_mapping *best = NULL;

	FOR_EACH(mapping, set->items, set->len)
		if (prefix_contains(&mapping->groups, group) &&
		    (!best || beats(mapping, best, group)))
			best = mapping;
	return best;
}

static bool is_of(const struct rp_mapping *mapping, unsigned zone,
		  const struct prefix *groups)
{
	return mapping->zone == zone &&
	       !prefix_compare(&mapping->groups, groups);
}

static bool is_alike(const struct rp_mapping *a, const struct rp_mapping *b)
{
	return ip6_equal(&a->rp, &b->rp) && a->priority == b->priority &&
	       a->bidirectional == b->bidirectional;
}

bool rp_set_replace(struct rp_set *set, unsigned zone,
		    const struct prefix *groups,
		    const struct rp_mapping *mappings, size_t count)
{
	size_t old = 0, alike = 0, kept = 0;

	FOR_EACH(mapping, set->items, set->len) {
		if (!is_of(mapping, zone, groups))
			continue;
		alike += old < count && is_alike(mapping, &mappings[old]);
		old++;
	}
	if (set->len - old + count > RP_MAX_MAPPINGS)
		return false;
	set->changed |= old != count || alike != count;
	FOR_EACH(mapping, set->items, set->len)
		if (!is_of(mapping, zone, groups))
			set->items[kept++] = *mapping;
	set->len = kept + count;
	set->items = xreallocarray(set->items, set->len, sizeof(*mappings));
	memcpy(set->items + kept, mappings, count * sizeof(*mappings));
	return true;
}

void rp_set_hash_len(struct rp_set *set, unsigned zone, unsigned hash_len)
{
	FOR_EACH(mapping, set->items, set->len) {
		if (mapping->zone == zone && mapping->hash_len != hash_len) {
			mapping->hash_len = hash_len;
			set->changed = true;
		}
	}
}

msec_t rp_set_expire(struct rp_set *set, msec_t now)
{
	msec_t next = NEVER;
	size_t kept = 0;

	FOR_EACH(mapping, set->items, set->len) {
		if (mapping->expires <= now)
			continue;
		if (mapping->expires < next)
			next = mapping->expires;
		set->items[kept++] = *mapping;
	}
	set->changed |= kept != set->len;
	set->len = kept;
	return next;
}

void rp_set_clear(struct rp_set *set)
{
	free(set->items);
	*set = (struct rp_set){ .changed = set->changed || set->len };
}
