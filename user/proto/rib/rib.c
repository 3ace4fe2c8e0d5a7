/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "proto/rib/rib.h"

#include <uthash.h>
#include <utlist.h>

#include "lib/alloc.h"

/* A shorter prefix without a gateway is a route to the world, not a subnet. */
enum { MIN_SUBNET_LEN = 48 };

struct rib_entry {
	struct rib_entry *next;
	struct rib_route route;
	bool doomed;
	bool marked; /* and not added again since */
};

struct rib_node {
	struct prefix prefix;
	struct rib_entry *entries;
	UT_hash_handle hh;
};

static struct dp_route translate(const struct rib_route *route,
				 const struct rib_port *port)
{
	struct dp_route result = { .port = port->id,
				   .kind = ROUTE_VIA,
				   .length = route->prefix.len };
	bool advert = route->origin == RIB_ADVERT;
	bool subnet = route->prefix.len >= MIN_SUBNET_LEN;

	result.advert = advert;
	result.learn = advert ? route->learn : route->on_link && subnet;
	if (!route->on_link)
		result.gateway = route->gateway;
	else if (result.learn || !port->point_to_point)
		result.kind = ROUTE_ON_LINK;
	return result;
}

static bool is_better(const struct rib_route *a, const struct rib_route *b)
{
	if (a->origin != b->origin)
		return a->origin < b->origin;
	if (a->origin == RIB_ADVERT && a->on_link != b->on_link)
		return a->on_link;
	return a->metric < b->metric;
}

/* False if the prefix means nothing to the link. */
static bool choose(const struct rib *rib, const struct rib_node *node,
		   uint16_t link, struct dp_route *result)
{
	const struct dp_route kernel = { .kind = ROUTE_KERNEL,
					 .length = node->prefix.len };
	const struct rib_route *best = NULL;
	const struct rib_entry *entry;
	bool any = false, learn = false, shared = false, tunnel = false;

	*result = kernel;
	LL_FOREACH(node->entries, entry) {
		const struct rib_route *route = &entry->route;
		struct rib_port port;

		if (route->origin == RIB_LOCAL) {
			*result = kernel;
			return true;
		}
		any |= route->origin != RIB_ADVERT;
		if (!rib->ops->port(rib->ctx, route->ifindex, &port) ||
		    port.link != link)
			continue;
		learn |= translate(route, &port).learn;
		shared |= best && best->ifindex != route->ifindex;
		if (!best || is_better(route, best)) {
			best = route;
			tunnel = port.point_to_point && port.downstream;
			*result = translate(route, &port);
		}
	}
	result->learn = learn;
	/* A prefix that only a tunnel has needs no search for its nodes. */
	if (tunnel && !shared)
		result->kind = ROUTE_VIA;
	return any || best;
}

/* Drops the doomed entries, and writes what wins now. */
static void settle(struct rib *rib, struct rib_node *node, bool sweep)
{
	struct rib_entry **at = &node->entries, *entry;
	struct dp_route route;

	while (sweep && (entry = *at)) {
		if (!entry->doomed) {
			at = &entry->next;
			continue;
		}
		*at = entry->next;
		free(entry);
		rib->count--;
	}
	FOR_EACH(link, rib->links, rib->link_count)
		rib->ops->write(rib->ctx, *link, &node->prefix,
				choose(rib, node, *link, &route) ? &route :
								   NULL);
	if (!node->entries) {
		HASH_DEL(rib->nodes, node);
		free(node);
	}
}

static struct rib_node *find_node(const struct rib *rib,
				  const struct prefix *prefix)
{
	struct rib_node *node;

	HASH_FIND(hh, rib->nodes, prefix, sizeof(*prefix), node);
	return node;
}

/* Whether the kernel would keep both as next hops of one route. */
static bool is_sibling(const struct rib_route *a, const struct rib_route *b)
{
	return a->origin != RIB_ADVERT && b->origin != RIB_ADVERT &&
	       (a->origin == RIB_LOCAL) == (b->origin == RIB_LOCAL) &&
	       a->metric == b->metric &&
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
	struct rib_node *node = find_node(rib, &route->prefix);
	struct rib_entry *entry = find_entry(node, route);
	bool changed = !entry || entry->route.metric != route->metric ||
		       entry->route.origin != route->origin;

	if (!entry && rib->count >= RIB_MAX_ROUTES &&
	    route->origin != RIB_ADVERT)
		return false;
	if (!node) {
		node = xcalloc(1, sizeof(*node));
		node->prefix = route->prefix;
		HASH_ADD(hh, rib->nodes, prefix, sizeof(node->prefix), node);
	}
	if (!entry) {
		entry = xcalloc(1, sizeof(*entry));
		LL_APPEND(node->entries, entry);
		rib->count++;
	}
	entry->route = *route;
	entry->doomed = entry->marked = false;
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
	const struct rib_node *node = find_node(rib, &route->prefix);

	for (struct rib_entry *e = node ? node->entries : NULL; e; e = e->next)
		e->doomed = is_sibling(&e->route, route);
	return add(rib, route, true);
}

void rib_remove(struct rib *rib, const struct rib_route *route)
{
	struct rib_node *node = find_node(rib, &route->prefix);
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

	HASH_ITER(hh, rib->nodes, node, next) {
		LL_SEARCH_SCALAR(node->entries, entry, route.ifindex, ifindex);
		if (entry)
			settle(rib, node, false);
	}
}

void rib_link_changed(struct rib *rib, uint16_t link, bool present)
{
	struct dp_route route;

	for (const struct rib_node *node = rib->nodes; node;
	     node = node->hh.next)
		rib->ops->write(rib->ctx, link, &node->prefix,
				present && choose(rib, node, link, &route) ?
					&route :
					NULL);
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
	rib->count = 0;
}
