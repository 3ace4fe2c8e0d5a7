/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Which Rendezvous Point a group has: the one in its address (RFC 3956), one
 * from the configuration, or one from a Bootstrap Router. A refusal is a reason
 * to count, which rp_explain() puts into words.
 */
#pragma once

#include <stddef.h>

#include "lib/addr.h"
#include "proto/rp/set.h"
#include "reasons.h"

enum { RP_SCOPE_GLOBAL = 0xe, RP_MAX_MEMBERS = 8 };

/* RFC 3956 4. Returns REASON_NONE and sets `rp`, or says why there is none. */
enum reason rp_embedded(const struct ip6 *group, struct ip6 *rp);

/*
 * The reverse: the groups of `scope` that embed `rp->address` with a plen of
 * `rp->len`. A length of 128, which prefix_parse() gives a bare address, stands
 * for 64. Returns NULL and sets `groups`, or says in words why there are none.
 */
const char *rp_groups(const struct prefix *rp, unsigned scope,
		      struct prefix *groups);

/* False in fe80::/10, ::/16 and ff00::/8. A static RP must pass this too. */
bool rp_address_is_valid(const struct ip6 *rp);

/* A clause that begins in lower case, or NULL for a reason that is not RP_*. */
const char *rp_explain(enum reason reason);

struct rp_static {
	struct ip6 rp;
	struct prefix groups;
};

/* RFC 4610: routers that share an RP address, each by one of its own. */
struct rp_anycast {
	struct ip6 shared;
	struct ip6 members[RP_MAX_MEMBERS];
	size_t len;
};

/* The arrays are the caller's. Bits past a prefix's length must be zero. */
struct rp_policy {
	bool embedded;
	struct prefix *allow; /* none allows all of ff70::/12 */
	size_t allow_len;
	struct prefix *deny; /* outranks `allow` */
	size_t deny_len;
	struct rp_static *statics; /* the longest match, then the first */
	size_t statics_len;
	struct prefix *serve;
	size_t serve_len;
	struct rp_anycast *anycast;
	size_t anycast_len;
};

/*
 * Returns REASON_NONE and sets `rp`, or says why the group has none. While
 * `embedded` is on, a group in ff70::/12 never falls back on another RP. For
 * the rest the longest match wins, and of two alike the one that was learnt.
 */
enum reason rp_of_group(const struct rp_policy *policy,
			const struct rp_set *learnt, const struct ip6 *group,
			struct ip6 *rp);

/* Whether this router is willing to be the group's RP. */
bool rp_serves(const struct rp_policy *policy, const struct ip6 *group);

/* The set that shares the address, or NULL. */
const struct rp_anycast *rp_anycast_of(const struct rp_policy *policy,
				       const struct ip6 *shared);

/* `set` may be NULL. */
bool rp_is_member(const struct rp_anycast *set, const struct ip6 *address);
