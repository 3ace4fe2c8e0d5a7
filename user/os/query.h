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

struct query_route {
	uint32_t ifindex;
	uint32_t metric;
	uint8_t protocol; /* RTPROT_ */
	bool local; /* the address is the box's */
	struct ip6 gateway; /* :: on the link */
	struct ip6 source;
};

/* The route that a packet of the box would take. False if there is none. */
bool query_route(const struct ip6 *destination, struct query_route *route);

/* An IPv4 address of the box that others could reach, or 0.0.0.0. */
struct in_addr query_ip4(void);
