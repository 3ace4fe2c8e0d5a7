/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* What the files of rib/ share. */
#pragma once

#include <uthash.h>

#include "proto/rib/rib.h"

struct rib_entry {
	struct rib_entry *next;
	struct rib_route route;
	bool doomed;
	bool marked; /* and not added again since */
	bool numbers; /* a default router that has advertised some prefix */
};

/* One for each prefix that a route or a rule names. */
struct rib_node {
	struct prefix prefix;
	struct rib_entry *entries;
	bool in_rule;
	UT_hash_handle hh;
};

static inline struct rib_node *rib_node(const struct rib *rib,
					const struct prefix *prefix)
{
	struct rib_node *node;

	HASH_FIND(hh, rib->nodes, prefix, sizeof(*prefix), node);
	return node;
}

/* Main and local are one table here, 0. */
static inline uint32_t rib_table(uint32_t table)
{
	return table == TABLE_MAIN || table == TABLE_LOCAL ? 0 : table;
}

/*
 * choice.c. The route for what is in the node's prefix and in no longer one,
 * from sources in `source`. False if the map needs none.
 */
bool rib_choose(const struct rib *rib, const struct rib_node *node,
		uint16_t link, const struct prefix *source,
		struct dp_route *route);

/* views.c. Writes the node's routes for a link, or removes them. */
void rib_write(const struct rib *rib, const struct rib_node *node,
	       uint16_t link, bool present);

/* Frees the node too, if nothing names it any more. */
void rib_settle(struct rib *rib, struct rib_node *node);
struct rib_node *rib_node_make(struct rib *rib, const struct prefix *prefix);
