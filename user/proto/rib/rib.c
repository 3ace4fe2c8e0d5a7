/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The routes as they were reported. */
#include <utlist.h>

#include "lib/alloc.h"
#include "proto/rib/internal.h"

/* Whether what wins for other prefixes may depend on the route. */
static void note_change(struct rib *rib, const struct rib_route *route)
{
	rib->outdated |= rib_table(route->table) ||
			 (route->origin == RIB_ADVERT && rib->source_count);
}

/* Drops the doomed entries, and writes what wins now. */
static void settle(struct rib *rib, struct rib_node *node, bool sweep)
{
	struct rib_entry **at = &node->entries, *entry;

	while (sweep && (entry = *at)) {
		if (!entry->doomed) {
			at = &entry->next;
			continue;
		}
		*at = entry->next;
		note_change(rib, &entry->route);
		free(entry);
		rib->count--;
	}
	rib_settle(rib, node);
}

/* Whether the kernel would keep both as next hops of one route. */
static bool is_sibling(const struct rib_route *a, const struct rib_route *b)
{
	return a->origin != RIB_ADVERT && b->origin != RIB_ADVERT &&
	       (a->origin == RIB_LOCAL) == (b->origin == RIB_LOCAL) &&
	       a->metric == b->metric &&
	       rib_table(a->table) == rib_table(b->table) &&
	       !prefix_compare(&a->source, &b->source);
}

static struct rib_entry *find_entry(const struct rib_node *node,
				    const struct rib_route *b)
{
	for (struct rib_entry *e = node ? node->entries : NULL; e;
	     e = e->next) {
		const struct rib_route *a = &e->route;

		if (a->ifindex != b->ifindex || a->on_link != b->on_link ||
		    !ip6_equal(&a->gateway, &b->gateway))
			continue;
		if (is_sibling(a, b) ||
		    (a->origin == RIB_ADVERT && b->origin == RIB_ADVERT &&
		     a->learn == b->learn))
			return e;
	}
	return NULL;
}

static bool add(struct rib *rib, const struct rib_route *route, bool sweep)
{
	struct rib_node *node = rib_node(rib, &route->prefix);
	struct rib_entry *entry = find_entry(node, route);
	bool changed = !entry || entry->route.metric != route->metric ||
		       entry->route.origin != route->origin ||
		       entry->route.throws != route->throws;

	if (!entry && rib->count >= RIB_MAX_ROUTES &&
	    route->origin != RIB_ADVERT)
		return false;
	node = rib_node_make(rib, &route->prefix);
	if (!entry) {
		entry = xcalloc(1, sizeof(*entry));
		LL_APPEND(node->entries, entry);
		rib->count++;
	}
	entry->route = *route;
	entry->doomed = entry->marked = false;
	if (changed)
		note_change(rib, route);
	if (changed || sweep)
		settle(rib, node, sweep);
	return true;
}

bool rib_add(struct rib *rib, const struct rib_route *route)
{
	return add(rib, route, false);
}

bool rib_replace(struct rib *rib, const struct rib_route *route)
{
	const struct rib_node *node = rib_node(rib, &route->prefix);

	for (struct rib_entry *e = node ? node->entries : NULL; e; e = e->next)
		e->doomed = is_sibling(&e->route, route);
	return add(rib, route, true);
}

void rib_remove(struct rib *rib, const struct rib_route *route)
{
	struct rib_node *node = rib_node(rib, &route->prefix);
	struct rib_entry *entry = find_entry(node, route);

	if (!entry)
		return;
	entry->doomed = true;
	settle(rib, node, true);
}

void rib_interface_changed(struct rib *rib, uint32_t ifindex)
{
	struct rib_node *node, *next;
	struct rib_entry *entry;

	rib->outdated |= rib->rule_count;
	HASH_ITER(hh, rib->nodes, node, next) {
		LL_SEARCH_SCALAR(node->entries, entry, route.ifindex, ifindex);
		if (entry)
			settle(rib, node, false);
	}
}

void rib_link_changed(struct rib *rib, uint16_t link, bool present)
{
	for (const struct rib_node *node = rib->nodes; node;
	     node = node->hh.next)
		rib_write(rib, node, link, present);
}

void rib_mark(struct rib *rib)
{
	for (struct rib_node *node = rib->nodes; node; node = node->hh.next)
		for (struct rib_entry *e = node->entries; e; e = e->next)
			e->marked = e->route.origin != RIB_ADVERT;
}

void rib_sweep(struct rib *rib)
{
	struct rib_node *node, *next;
	struct rib_entry *entry;

	HASH_ITER(hh, rib->nodes, node, next) {
		LL_FOREACH(node->entries, entry)
			entry->doomed |= entry->marked;
		LL_SEARCH_SCALAR(node->entries, entry, doomed, true);
		if (entry)
			settle(rib, node, true);
	}
}

void rib_free(struct rib *rib)
{
	struct rib_node *node = rib->nodes, *next_node;
	struct rib_entry *entry, *next;

	HASH_CLEAR(hh, rib->nodes);
	for (; node; node = next_node) {
		next_node = node->hh.next;
		LL_FOREACH_SAFE(node->entries, entry, next)
			free(entry);
		free(node);
	}
	rib->count = rib->rule_count = 0;
	memset(rib->lengths, 0, sizeof(rib->lengths));
}
