/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * From Bootstrap messages to the RP-Set (RFC 5059 3.1.5). The fragments of a
 * zone's last message are kept: to greet new neighbours, to outlast an
 * election, and to gather the RPs of a range that spans several (4.1.1).
 */
#include "proto/pim/internal.h"

enum { MAX_STORED_BYTES = 1 << 16, MAX_FRAGMENTS = 64 }; /* for each zone */

/* Of one fragment. Two are usual, and each costs a walk through all others. */
enum { MAX_SPLIT_RANGES = 8 };

/* The RPs of one range, as they are found. */
struct harvest {
	struct rp_mapping mappings[UINT8_MAX];
	size_t len;
	size_t seen; /* those too that are withdrawn or of no use */
};

static void expiry_due(struct timer *timer);

static void settle(struct pim *pim)
{
	msec_t next = rp_set_expire(&pim->rp_set, pim->timers->now);

	pim->rp_set_expiry.fire = expiry_due;
	if (next == NEVER)
		timer_stop(pim->timers, &pim->rp_set_expiry);
	else
		timer_set(pim->timers, &pim->rp_set_expiry, next);
	if (pim->rp_set.changed)
		pim_sweep_soon(pim);
}

static void expiry_due(struct timer *timer)
{
	settle(CONTAINER_OF(timer, struct pim, rp_set_expiry));
}

static void reap(const struct pim *pim, const struct pim_bootstrap *message,
		 const struct pim_range *range, struct harvest *harvest)
{
	for (size_t i = 0; i < range->count; i++) {
		struct pim_candidate candidate = pim_candidate_at(range, i);

		if (harvest->seen++ >= ARRAY_LEN(harvest->mappings) ||
		    !candidate.holdtime || !rp_address_is_valid(&candidate.rp))
			continue;
		harvest->mappings[harvest->len++] = (struct rp_mapping){
			.groups = range->groups,
			.rp = candidate.rp,
			.bsr = message->bsr,
			.expires = pim->timers->now +
				   candidate.holdtime * SECOND,
			.zone = message->zone,
			.priority = candidate.priority,
			.hash_len = message->hash_len,
			.bidirectional = range->bidirectional,
		};
	}
}

static void reap_fragments(const struct pim_zone *zone,
			   const struct prefix *groups, struct harvest *harvest)
{
	const struct pim_fragment *fragment;

	LL_FOREACH(zone->fragments, fragment) {
		struct pim_range range = { 0 };

		while (pim_next_range(&fragment->message, &range))
			if (!prefix_compare(&range.groups, groups))
				reap(zone->pim, &fragment->message, &range,
				     harvest);
	}
}

/* 3.3: a zone's Bootstrap Router has a say in the groups of its scope only. */
static bool is_within(const struct prefix *groups, unsigned zone)
{
	return ip6_is_multicast(&groups->address) &&
	       (!zone || (groups->len >= 16 &&
			  ip6_multicast_scope(&groups->address) == zone));
}

static void take_range(struct pim_zone *zone,
		       const struct pim_bootstrap *message,
		       const struct pim_range *range)
{
	struct pim *pim = zone->pim;
	struct harvest harvest;

	harvest.len = harvest.seen = 0;
	if (range->count == range->total)
		reap(pim, message, range, &harvest);
	else if (range->count)
		reap_fragments(zone, &range->groups, &harvest);
	if (harvest.seen == range->total &&
	    !rp_set_replace(&pim->rp_set, message->zone, &range->groups,
			    harvest.mappings, harvest.len))
		pim_refuse(pim, PIM_MAPPING_LIMIT, PIM_NO_PORT,
			   &range->groups.address);
}

/* A zone's message has one range even then, to name the zone. */
static bool is_empty(const struct pim_bootstrap *message)
{
	struct pim_range first = { 0 };

	return !pim_next_range(message, &first) ||
	       (message->zone && !first.total &&
		!pim_next_range(message, &first));
}

/* Store RP-Set */
static void take_fragment(struct pim_zone *zone,
			  const struct pim_bootstrap *message)
{
	struct pim_range range = { 0 };
	unsigned split = 0;

	if (is_empty(message))
		return;
	rp_set_hash_len(&zone->pim->rp_set, message->zone, message->hash_len);
	while (pim_next_range(message, &range)) {
		if (!is_within(&range.groups, message->zone))
			pim_count(zone->pim, PIM_BAD_ENTRY);
		else if (range.count != range.total &&
			 ++split > MAX_SPLIT_RANGES)
			pim_count(zone->pim, PIM_MAPPING_LIMIT);
		else
			take_range(zone, message, &range);
	}
	settle(zone->pim);
}

void pim_zone_drop_fragments(struct pim_zone *zone)
{
	struct pim_fragment *fragment, *next;

	LL_FOREACH_SAFE(zone->fragments, fragment, next)
		free(fragment);
	zone->fragments = NULL;
}

static bool is_repeat(const struct pim_bootstrap *a,
		      const struct pim_bootstrap *b)
{
	return a->len == b->len &&
	       !memcmp(a->data + PIM_HEADER_LEN, b->data + PIM_HEADER_LEN,
		       a->len - PIM_HEADER_LEN);
}

static void keep(struct pim_zone *zone, const struct pim_bootstrap *message)
{
	size_t bytes = message->len, count = 1;
	struct pim_fragment *fragment;

	LL_FOREACH(zone->fragments, fragment) {
		if (is_repeat(&fragment->message, message))
			return;
		bytes += fragment->message.len;
		count++;
	}
	if (bytes > MAX_STORED_BYTES || count > MAX_FRAGMENTS) {
		pim_count(zone->pim, PIM_MAPPING_LIMIT);
		return;
	}
	fragment = xcalloc(1, sizeof(*fragment) + message->len);
	fragment->message = *message;
	fragment->message.data = memcpy(fragment->data, message->data,
					message->len);
	LL_APPEND(zone->fragments, fragment);
}

/* A tag may come up twice, but fragments follow each other closely. */
void pim_zone_store(struct pim_zone *zone, const struct pim_bootstrap *message)
{
	msec_t now = zone->pim->timers->now;

	if (!zone->fragments || zone->fragments->message.tag != message->tag ||
	    now > zone->stored_at + BS_MIN_INTERVAL / 2) {
		pim_zone_drop_fragments(zone);
		zone->stored_at = now;
	}
	keep(zone, message);
	take_fragment(zone, message);
}

/* Refresh RP-Set */
void pim_zone_refresh(struct pim_zone *zone)
{
	const struct pim_fragment *fragment;

	LL_FOREACH(zone->fragments, fragment)
		take_fragment(zone, &fragment->message);
}
