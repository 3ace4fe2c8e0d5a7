/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * What MLD is given, and what it gives back. Pointers passed to an output are
 * good only during the call, and an output must not call back into MLD.
 */
#pragma once

#include "lib/port_set.h"
#include "lib/rng.h"
#include "lib/timer.h"
#include "reasons.h"

enum {
	MLD_MAX_SOURCES = 128, /* of one group on one port */

	/* A port may grow to this many times what it leaves free: 4/5 alone. */
	MLD_SHARE = 4,
};

struct mld_quota {
	size_t max; /* may be changed at any time; nothing is evicted */
	size_t used;
};

/*
 * Shared by all domains. There are never more than groups.max (*,G) routes or
 * plain memberships, nor more than sources.max (S,G) routes.
 */
struct mld_env {
	struct timers *timers;
	struct rng *rng;
	struct mld_quota groups; /* one for each group on each port */
	struct mld_quota sources; /* one for each source of those */
};

/* What a port is sent, as a mask over the routes. It starts out closed. */
enum mld_standing {
	MLD_CLOSED, /* nothing: down, or an [mld-proxy] is not querier there */
	MLD_FILTERED, /* what the routes say */
	MLD_LEARNING, /* everything, until a round of answers is in */
	MLD_ROUTER_PORT, /* everything, and on a proxied link Reports too */
};

/* RFC 7761 4.1.5 */
enum mld_interest {
	MLD_NO_INTEREST,
	MLD_RECEIVER_INCLUDE,
	MLD_RECEIVER_EXCLUDE,
};

enum mld_event_type {
	MLD_EVENT_JOIN, /* of the group `address` */
	MLD_EVENT_LEAVE,
	MLD_EVENT_QUERIER, /* is now `address`, or nobody if that is :: */
	MLD_EVENT_OTHER_VERSION, /* used by querier `address`; once a minute */

	/* `address` is the group. Told again only once the port has halved. */
	MLD_EVENT_GROUPS_FULL,
	MLD_EVENT_SOURCES_FULL,
};

struct mld_event {
	enum mld_event_type type;
	unsigned port;
	struct ip6 address;
	bool self; /* we are that querier */
};

/* When the data plane last absorbed a Report of each version; 0 for never. */
struct mld_heard {
	msec_t v1;
	msec_t v2;
};

struct mld_ops {
	/* A whole IPv6 packet, always to a multicast address. */
	void (*send)(void *ctx, unsigned port, const uint8_t *packet,
		     size_t len);
	void (*count)(void *ctx, enum reason reason);
	void (*event)(void *ctx, const struct mld_event *event);
	void (*standing)(void *ctx, unsigned port, enum mld_standing standing);

	/*
	 * The ports that want `group` from `source`, or from any source without
	 * a route of its own if that is NULL. The set of a source is complete
	 * and may be empty; NULL deletes the route. Never for link scope.
	 * Optional.
	 */
	void (*route)(void *ctx, const struct ip6 *source,
		      const struct ip6 *group,
		      const struct port_set *listeners);

	/*
	 * The same for one port: `interest` in `source` (NULL for any) began or
	 * ceased to hold. What begins is told first, and replaces an earlier
	 * interest in that source without more words. Optional.
	 */
	void (*receiver)(void *ctx, unsigned port, const struct ip6 *source,
			 const struct ip6 *group, enum mld_interest interest,
			 bool holds);

	/*
	 * A plain membership is EXCLUDE({}) with no Query outstanding. Between
	 * plain_add() and plain_remove() the data plane may absorb valid
	 * version 1 Reports and IS_EX({}) and TO_EX({}) records for it, by
	 * noting their time. Both times start at 0, and plain_remove() returns
	 * the final ones. plain_add() returns false if there is no room.
	 * Optional as a set.
	 */
	bool (*plain_add)(void *ctx, unsigned port, const struct ip6 *group);
	struct mld_heard (*plain_read)(void *ctx, unsigned port,
				       const struct ip6 *group);
	struct mld_heard (*plain_remove)(void *ctx, unsigned port,
					 const struct ip6 *group);
};
