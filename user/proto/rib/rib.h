/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Where a proxied link sends a destination that is not in its neighbour cache.
 *
 * Routes come from the kernel and from RAs. For each prefix and link one of
 * them wins, and becomes an entry of the data plane's longest-match table. A
 * route that leads off the link wins only to say that the packet is the
 * kernel's.
 */
#pragma once

#include <stddef.h>

#include "lib/addr.h"
#include "maps.h"

enum { RIB_MAX_ROUTES = 500000 };

/* Among routes for one prefix that lead onto the link, the first kind wins. */
enum rib_origin {
	RIB_LOCAL, /* an address of the box */
	RIB_STATIC, /* the kernel's, but not from an RA */
	RIB_ADVERT, /* from an RA, as the proxy read it */
	RIB_KERNEL_ADVERT, /* from an RA, as the kernel read it */
};

struct rib_route {
	struct prefix prefix;
	struct prefix source; /* only tells routes apart */
	struct ip6 gateway; /* of an advert: the router that sent it */
	uint32_t ifindex;
	uint32_t metric;
	uint8_t origin;
	bool on_link;
	bool learn; /* adverts only */
};

struct rib_port {
	uint16_t id;
	uint16_t link;
	bool point_to_point;
	bool downstream;
};

struct rib_ops {
	/* False if the interface is no port of a proxied link. */
	bool (*port)(void *ctx, uint32_t ifindex, struct rib_port *port);
	/* `route` is NULL when the prefix has none any more. */
	void (*write)(void *ctx, uint16_t link, const struct prefix *prefix,
		      const struct dp_route *route);
};

struct rib {
	/* Set by the caller. */
	const struct rib_ops *ops;
	void *ctx;
	const uint16_t *links;
	size_t link_count;

	struct rib_node *nodes;
	size_t count;
};

/* Adds or renews a route. False if the table is full. */
bool rib_add(struct rib *rib, const struct rib_route *route);
void rib_remove(struct rib *rib, const struct rib_route *route);

/* Adds a kernel route in place of all with its prefix and metric. */
bool rib_replace(struct rib *rib, const struct rib_route *route);

/* Chooses again, after the interface became a port or ceased to be one. */
void rib_interface_changed(struct rib *rib, uint32_t ifindex);

/*
 * Writes all routes of a link that is new, or removes those of one that goes.
 */
void rib_link_changed(struct rib *rib, uint16_t link, bool present);

/* Kernel routes that are not added again between these two are removed. */
void rib_mark(struct rib *rib);
void rib_sweep(struct rib *rib);

void rib_free(struct rib *rib);
