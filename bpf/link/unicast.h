/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Choosing the next hop of a unicast packet (RFC 4389 4.1).
 *
 * A frame sent to our link-layer address does not say which neighbour the
 * sender meant. A destination in the cache is its own next hop; for any other,
 * the routes decide.
 */
#pragma once

#include "link/output.h"

/*
 * The headerless port whose far end has this address according to the routes:
 * as the link's default gateway, or as the peer of a point-to-point address.
 */
static __noinline const struct dp_port *unicast_peer(__u32 link,
						     const struct ip6 *address)
{
	const struct dp_route *route = route_find(link, address);
	const struct dp_port *port;
	const struct ip6 any = {};

	if (!route || route->kind != ROUTE_ON_LINK || route->length != 128) {
		route = route_find(link, &any);
		if (!route || route->kind != ROUTE_VIA ||
		    !ip6_equal(&route->gateway, address))
			return NULL;
	}
	port = port_get(route->port);
	return port && port_is_headerless(port) ? port : NULL;
}

/* The box chose the right port itself, but perhaps not the right address. */
static __always_inline enum reason unicast_stay(struct packet *p,
						const struct mac *next_hop)
{
	if (!port_is_headerless(p->port) &&
	    mac_equal(&p->eth.dst, &p->port->lladdr) &&
	    !output_header(p, next_hop, &p->port->lladdr))
		return DROP_REWRITE_FAILED;
	return PASS_FROM_BOX;
}

static __always_inline enum reason unicast_send(struct packet *p,
						const struct dp_port *out,
						const struct mac *next_hop)
{
	if (p->from_box && out->id == p->port->id)
		return unicast_stay(p, next_hop);
	return output_unicast(p, out, next_hop);
}

struct hop {
	const struct ip6 *address;
	struct dp_neighbor *neighbor; /* if it is in the cache */
	const struct dp_port *peer; /* if it needs no resolving */
};

/* Fills in the hop for a destination that is not in the cache. */
static __always_inline enum reason unicast_route(const struct packet *p,
						 struct hop *hop)
{
	const struct dp_route *route = NULL;
	const struct dp_port *out;

	/* ND never passes a router, so its destination is on the link. */
	if (!p->is_nd && !ip6_is_link_local(&p->ip.dst)) {
		route = route_find(p->port->link, &p->ip.dst);
		/* A policy rule or a bound socket has chosen the port. */
		if (p->from_box && port_is_headerless(p->port) &&
		    (!route || route->kind == ROUTE_KERNEL))
			return PASS_FROM_BOX;
	}
	if (route && route->kind == ROUTE_KERNEL && !p->from_box)
		return PASS_KERNEL_ROUTE;

	/*
	 * If the route leads back to the sender, the sender knows better: it
	 * takes the destination to be behind us, as it may be after a restart.
	 */
	if (!route || route->kind != ROUTE_VIA ||
	    (route->port == p->port->id && (!p->from_box || route->learn))) {
		hop->peer = unicast_peer(p->port->link, &p->ip.dst);
		return REASON_NONE;
	}

	out = port_get(route->port);
	if (!out || !port_forwards(out))
		return DROP_PORT_DOWN;
	if (port_is_headerless(out)) {
		hop->peer = out;
		return REASON_NONE;
	}
	hop->address = &route->gateway;
	hop->neighbor = neighbor_find(p->port->link, hop->address);
	return REASON_NONE;
}

/* The controller solicits, and sends the packet on when the answer is in. */
static __always_inline enum reason unicast_miss(const struct packet *p,
						const struct ip6 *next_hop)
{
	bool whole = event_can_carry(p);

	if (!event_report(p, EVENT_MISS, next_hop, whole ? p->len : 0))
		return DROP_MISS;
	return whole ? QUEUE_MISS : DROP_MISS;
}

/* `n` is the cache entry of the destination, if it has one. */
static __noinline enum reason unicast_forward(struct packet *p,
					      struct dp_neighbor *n)
{
	struct hop hop = { .address = &p->ip.dst, .neighbor = n };
	const struct dp_port *out;
	struct mac next_hop = {};

	if (!n) {
		enum reason reason = unicast_route(p, &hop);

		if (reason)
			return reason;
	}
	out = hop.peer;
	if (hop.neighbor) {
		neighbor_use(p, hop.address, hop.neighbor);
		next_hop = hop.neighbor->lladdr;
		out = port_get(hop.neighbor->port);
	}
	return out ? unicast_send(p, out, &next_hop) :
		     unicast_miss(p, hop.address);
}
