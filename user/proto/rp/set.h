/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The RP-Set: mappings from groups to RPs that were learnt (RFC 5059 3.6). */
#pragma once

#include <stddef.h>

#include "lib/addr.h"
#include "lib/msec.h"

enum { RP_MAX_MAPPINGS = 1024 };

struct rp_mapping {
	msec_t expires;
	struct ip6 rp;
	struct ip6 bsr; /* which told of it */
	struct prefix groups;
	uint8_t zone; /* a scope, or 0 for the whole domain */
	uint8_t priority; /* lower wins */
	uint8_t hash_len; /* of the mask */
	bool bidirectional;
};

/* All zeroes is an empty one. */
struct rp_set {
	struct rp_mapping *items;
	size_t len;
	bool changed; /* some group may have another RP; the caller clears it */
};

/* RFC 7761 4.7.1. NULL if nothing covers the group. */
const struct rp_mapping *rp_set_match(const struct rp_set *set,
				      const struct ip6 *group);

/*
 * Gives a range all its RPs. False, with nothing changed, if they do not fit.
 */
bool rp_set_replace(struct rp_set *set, unsigned zone,
		    const struct prefix *groups,
		    const struct rp_mapping *mappings, size_t count);

void rp_set_hash_len(struct rp_set *set, unsigned zone, unsigned hash_len);

/* Removes what is due, and returns when the next one is, or NEVER. */
msec_t rp_set_expire(struct rp_set *set, msec_t now);

void rp_set_clear(struct rp_set *set);
