/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Which route wins.
 *
 * The rules are walked as the kernel would for a packet that it forwards from
 * downstream, with two exceptions. Both keep the hosts as a switch would have
 * them, whatever the box does for its own traffic:
 *
 * - A route onto the link beats one that leads off it and is no longer, unless
 *   a rule has picked that one for this source or port.
 * - No rule overrides the link's own subnets, or what its routers advertise
 *   other than the default route.
 */
#include <utlist.h>

#include "ipv4.h"
#include "lib/macros.h"
#include "proto/rib/internal.h"

/* A shorter prefix without a gateway is a route to the world, not a subnet. */
enum { MIN_SUBNET_LEN = 48, MIN_IP4_SUBNET_LEN = IP4_MAPPED_BITS + 8 };

struct search {
	const struct rib *rib;
	uint16_t link;
	struct prefix from, to;
	bool any_source; /* a route for other sources will do */
};

enum match { MATCH_NONE, MATCH_THROW, MATCH_ROUTE };

static bool covers(const struct prefix *outer, const struct prefix *inner)
{
	return outer->len <= inner->len &&
	       prefix_contains(outer, &inner->address);
}

/* The length of its family's default route. */
static unsigned root_len(const struct prefix *prefix)
{
	return ip_is_ip4(&prefix->address) ? IP4_MAPPED_BITS : 0;
}

static bool numbers_nodes(const struct rib_route *route)
{
	if (root_len(&route->prefix) && route->prefix.len < MIN_IP4_SUBNET_LEN)
		return false;
	if (route->origin == RIB_ADVERT)
		return route->learn;
	return route->on_link && route->prefix.len >= MIN_SUBNET_LEN;
}

static struct dp_route translate(const struct rib_route *route,
				 const struct rib_port *port)
{
	struct dp_route result = { .port = port->id,
				   .kind = ROUTE_VIA,
				   .length = route->prefix.len };

	result.advert = route->origin == RIB_ADVERT;
	result.learn = numbers_nodes(route);
	if (!route->on_link)
		result.gateway = route->gateway;
	else if (result.learn || !port->point_to_point)
		result.kind = ROUTE_ON_LINK;
	return result;
}

static bool is_on_link(const struct search *s, const struct rib_route *route,
		       struct rib_port *port)
{
	return s->rib->ops->port(s->rib->ctx, route->ifindex, port) &&
	       port->link == s->link;
}

/* RFC 8028 3.2: a default router that has advertised the source's prefix. */
static bool owns_source(const struct search *s, const struct rib_route *route)
{
	const struct rib_entry *entry;
	struct rib_port port;

	if (route->origin != RIB_ADVERT || route->prefix.len || route->failed ||
	    !is_on_link(s, route, &port))
		return false;
	for (unsigned len = s->from.len; len; len--) {
		struct prefix prefix = prefix_of(&s->from.address, len);
		const struct rib_node *node = rib_node(s->rib, &prefix);

		LL_FOREACH(node ? node->entries : NULL, entry)
			if (entry->route.learn &&
			    entry->route.ifindex == route->ifindex &&
			    ip6_equal(&entry->route.gateway, &route->gateway))
				return true;
	}
	return false;
}

static bool is_better(const struct rib_route *a, const struct rib_route *b)
{
	if (a->source.len != b->source.len)
		return a->source.len > b->source.len;
	if (a->origin != b->origin)
		return a->origin < b->origin;
	if (a->origin == RIB_ADVERT && a->on_link != b->on_link)
		return a->on_link;
	return a->metric < b->metric;
}

static bool has_owner(const struct search *s, const struct rib_node *node)
{
	const struct rib_entry *entry;

	LL_FOREACH(node->entries, entry)
		if (owns_source(s, &entry->route))
			return true;
	return false;
}

/* Among one table's routes for one prefix. */
static enum match match_node(const struct search *s,
			     const struct rib_node *node, uint32_t table,
			     struct dp_route *result)
{
	const struct dp_route kernel = { .kind = ROUTE_KERNEL,
					 .length = node->prefix.len };
	bool learn = false, shared = false, tunnel = false;
	bool owned = has_owner(s, node);
	const struct rib_route *best = NULL;
	const struct rib_entry *entry;
	enum match match = MATCH_NONE;

	*result = kernel;
	LL_FOREACH(node->entries, entry) {
		const struct rib_route *route = &entry->route;
		struct rib_port port;

		if (rib_table(route->table) != table ||
		    !(s->any_source || covers(&route->source, &s->from)))
			continue;
		if (route->origin == RIB_LOCAL) {
			*result = kernel;
			return MATCH_ROUTE;
		}
		if (route->origin != RIB_ADVERT && match != MATCH_ROUTE)
			match = route->throws ? MATCH_THROW : MATCH_ROUTE;
		if (!is_on_link(s, route, &port))
			continue;
		/* One without prefixes is as good for all sources. */
		if (owned && entry->numbers && !owns_source(s, route))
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
	return best ? MATCH_ROUTE : match;
}

/* The longest match in one table. */
static bool look_up(const struct search *s, uint32_t table,
		    struct dp_route *result)
{
	enum match match = MATCH_NONE;

	for (int len = (int)s->to.len; len >= (int)root_len(&s->to) && !match;
	     len--) {
		struct prefix prefix = prefix_of(&s->to.address, len);
		const struct rib_node *node =
			s->rib->lengths[len] ? rib_node(s->rib, &prefix) : NULL;

		if (node)
			match = match_node(s, node, table, result);
	}
	return match == MATCH_ROUTE;
}

static bool applies(const struct search *s, const struct rule *rule)
{
	const struct rib *rib = s->rib;

	if (root_len(&rule->to) != root_len(&s->to))
		return false;
	return rule->inverted !=
	       (covers(&rule->from, &s->from) && covers(&rule->to, &s->to) &&
		(!*rule->iif ||
		 rib->ops->is_downstream(rib->ctx, rule->iif, s->link)));
}

static bool follow(const struct search *s, const struct rule *rule,
		   struct dp_route *route)
{
	if (rule->action == RULE_LOOKUP)
		return look_up(s, rib_table(rule->target), route) &&
		       route->length >= rule->min_len;
	*route = (struct dp_route){ .kind = ROUTE_KERNEL,
				    .length = rule->inverted ?
						      root_len(&s->to) :
						      rule->to.len };
	return true;
}

static bool is_links_own(const struct search *s, const struct dp_route *route)
{
	return route->learn ||
	       (route->advert && route->length > root_len(&s->to));
}

/* After the rules comes the main table, whether they name it or not. */
static bool walk_rules(const struct search *s, struct dp_route *best)
{
	const struct rule last = { .action = RULE_LOOKUP };
	bool found = false, firm = false;
	uint32_t skip_to = 0;

	for (size_t i = 0; i <= s->rib->rule_count; i++) {
		const struct rule *rule = i < s->rib->rule_count ?
						  &s->rib->rules[i] :
						  &last;
		struct dp_route route;

		if (rule != &last &&
		    (rule->priority < skip_to || !applies(s, rule)))
			continue;
		if (rule->action == RULE_GOTO)
			skip_to = rule->target;
		if (rule->action == RULE_GOTO || !follow(s, rule, &route))
			continue;
		if (found && (route.kind == ROUTE_KERNEL ||
			      route.length < best->length ||
			      (firm && !is_links_own(s, &route))))
			continue;
		*best = route;
		found = true;
		firm = route.kind != ROUTE_KERNEL ||
		       (!rule->inverted && (rule->from.len || *rule->iif));
	}
	return found;
}

/* OpenWrt ties even its only default route to the sources that it knows. */
static bool resolve(struct search s, struct dp_route *route)
{
	if (walk_rules(&s, route))
		return true;
	s.any_source = true;
	return walk_rules(&s, route);
}

bool rib_choose(const struct rib *rib, const struct rib_node *node,
		uint16_t link, const struct prefix *source,
		struct dp_route *route)
{
	const struct dp_route kernel = { .kind = ROUTE_KERNEL,
					 .length = node->prefix.len,
					 .key_length = node->prefix.len };
	struct search s = { rib, link, *source, node->prefix, false };
	const struct rib_entry *entry;
	bool matters = node->in_rule;
	struct rib_port port;

	LL_FOREACH(node->entries, entry) {
		if (entry->route.origin == RIB_LOCAL &&
		    !rib_table(entry->route.table)) {
			*route = kernel;
			return true;
		}
		matters |= entry->route.origin != RIB_ADVERT ||
			   is_on_link(&s, &entry->route, &port);
	}
	if (!matters)
		return false;
	if (resolve(s, route)) {
		route->key_length = node->prefix.len;
		return true;
	}
	if (node->prefix.len == root_len(&node->prefix))
		return false;
	/* It may be a hole in a shorter route. */
	s.to = prefix_of(&s.to.address, s.to.len - 1);
	matters = resolve(s, route);
	*route = kernel;
	return matters;
}

bool rib_leads_out(const struct rib *rib, uint16_t link,
		   const struct prefix *source)
{
	const struct prefix world = { { { 0x20 } }, 4 };
	struct dp_route route;

	return resolve((struct search){ rib, link, *source, world, false },
		       &route) &&
	       route.kind != ROUTE_KERNEL && route.port == link;
}
