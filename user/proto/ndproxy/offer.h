/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* What the box has to tell hosts, and what it has told them. */
#pragma once

#include "lib/addr.h"
#include "lib/timer.h"
#include "maps.h"

enum { OFFER_MAX_PREFIXES = 16 };

struct ndproxy_prefix {
	struct prefix prefix;
	msec_t preferred_until, valid_until; /* either may be NEVER */
};

struct ndproxy_offer {
	/* For relayed RAs too. The data plane puts them in. */
	struct ip6 resolvers[DP_MAX_RESOLVERS];
	size_t resolver_count;
	uint32_t mtu; /* the uplink's, or 0 to tell none */

	bool advertise;
	bool way_out; /* the kernel has a default route by the uplink */
	struct ndproxy_prefix prefixes[OFFER_MAX_PREFIXES];
	size_t prefix_count;
};

struct ndproxy_told {
	struct ndproxy_prefix own;
	bool gone; /* it is being withdrawn until `valid_until` */
};

/* The link's part of advertise.c. */
struct ndproxy_speaker {
	struct ndproxy_offer offer;
	struct timer review;
	msec_t listens_until; /* for a router; NEVER while the uplink is down */
	bool yields; /* to a default router */
	bool leaves_numbering; /* to that router too */
	bool is_router;
	struct ndproxy_told told[2 * OFFER_MAX_PREFIXES];
	size_t told_count;
};

/* A port's part. */
struct ndproxy_voice {
	struct timer next; /* multicast RA */
	msec_t last;
	unsigned repeats; /* of the news */
	struct ip6 router; /* whom hosts take for their router, or :: */
};
