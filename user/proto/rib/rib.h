/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Where a proxied link sends a destination that is not in its neighbour cache.
 *
 * Routes come from the kernel and from RAs. For each prefix and link one of
 * them wins, and becomes an entry of the data plane's longest-match table. A
 * route that leads off the link wins only to say that the packet is the
 * kernel's.
 *
 * A change is written at once for its own prefix. What it means for others, by
 * way of rules or sources, waits for rib_refresh().
 */
#pragma once

#include <stddef.h>

#include "lib/addr.h"
#include "lib/rule.h"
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
	struct prefix source;
	struct ip6 gateway; /* of an advert: the router that sent it */
	uint32_t ifindex;
	uint32_t metric;
	uint32_t table; /* 0 is main too */
	uint8_t origin;
	bool throws;
	bool on_link;

	/* Adverts only. */
	bool learn;
	bool failed; /* its router does not answer */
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
	void (*write)(void *ctx, uint32_t scope, const struct prefix *prefix,
		      const struct dp_route *route);
	/* For that source, `view` is added to the scope. 0 ends that. */
	void (*source)(void *ctx, const struct prefix *source, uint32_t view);
	bool (*is_downstream)(void *ctx, const char *name, uint16_t link);
};

struct rib {
	/* Set by the caller. */
	const struct rib_ops *ops;
	void *ctx;
	const uint16_t *links;
	size_t link_count;

	struct rib_node *nodes;
	size_t count;
	size_t lengths[129]; /* how many nodes have each */

	struct rule rules[MAX_RULES];
	size_t rule_count;
	struct prefix sources[DP_MAX_SOURCES]; /* length 0 for a free place */
	size_t source_count;
	bool outdated; /* anything may be */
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

/*
 * Takes up to MAX_RULES, in order. The caller adds only routes of used tables.
 */
void rib_set_rules(struct rib *rib, const struct rule *rules, size_t count);
bool rib_uses_table(const struct rib *rib, uint32_t table);

/* Call it after each burst of changes. False if there are too many sources. */
bool rib_refresh(struct rib *rib);

/* Whether the link's upstream port is that source's way to the Internet. */
bool rib_leads_out(const struct rib *rib, uint16_t link,
		   const struct prefix *source);

/* Leaves the maps as they are. */
void rib_free(struct rib *rib);
