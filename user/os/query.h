/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Questions to the kernel whose answers are not kept. */
#pragma once

#include <netinet/in.h>

#include "lib/addr.h"

/*
 * Reports each group that the box listens to. False if the list was cut short.
 */
bool query_groups(void (*each)(void *ctx, uint32_t ifindex,
			       const struct ip6 *group),
		  void *ctx);

enum { QUERY_MAX_HOPS = 32 };

struct query_hop {
	uint32_t ifindex;
	struct ip6 gateway; /* :: on the link */
};

struct query_route {
	struct query_hop hop;
	uint32_t metric;
	uint32_t mtu; /* of the path; 0 if only the interface's is known */
	uint8_t protocol; /* RTPROT_ */
	bool local; /* the address is the box's */
	struct ip6 source;
};

/* The route that a packet of the box would take. False if there is none. */
bool query_route(const struct ip6 *destination, struct query_route *route);

/*
 * The live next hops among which that route was picked, up to QUERY_MAX_HOPS.
 * Returns their number, which is 0 unless the route has several.
 */
size_t query_next_hops(const struct ip6 *destination, struct query_hop *hops);

/* An IPv4 address of the box that others could reach, or 0.0.0.0. */
struct in_addr query_ip4(void);
