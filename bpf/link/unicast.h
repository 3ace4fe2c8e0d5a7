/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Choosing the next hop of a unicast packet (RFC 4389 4.1).
 *
 * A frame sent to our link-layer address does not say which neighbour the
 * sender meant. A destination in the cache is its own next hop; for any other,
 * the routes decide.
 */
#pragma once

#include "link/box.h"
#include "link/peer.h"

struct hop {
	const struct ip6 *address;
	struct dp_neighbor *neighbor; /* if it is in the cache */
	const struct dp_port *port; /* if it needs no resolving */
	struct mac lladdr;
};

/*
 * If the route leads back upstream, the sender knows better: it takes the
 * destination to be behind us, as it may be after a restart.
 */
static __always_inline bool unicast_leads_back(const struct packet *p,
					       const struct dp_route *route)
{
	return route->port == p->port->id &&
	       (route->learn || (port_is_upstream(p->port) && !p->from_box));
}

/* Fills in the hop for a destination that is not in the cache. */
static __noinline enum reason unicast_route(const struct packet *p,
					    struct hop *hop)
{
	const struct dp_return *back = NULL;
	const struct dp_route *route = NULL;
	const struct dp_port *out;

	/* ND never passes a router, so its destination is on the link. */
	if (!p->is_nd && !ip_is_link_local(&p->ip.dst)) {
		route = route_find_for(p->port->link, &p->ip);
		back = returns_find(p, route);
		/* A policy rule or a bound socket has chosen the port. */
		if (p->from_box && port_is_point_to_point(p->port) &&
		    (!route || route->kind == ROUTE_KERNEL))
			return PASS_FROM_BOX;
	}
	out = back ? port_get(back->port) : NULL;
	if (out && port_forwards(out)) {
		hop->port = out;
		hop->lladdr = back->lladdr;
		return REASON_NONE;
	}
	if (route && route->kind == ROUTE_KERNEL && !p->from_box)
		return PASS_KERNEL_ROUTE;
	if (!route || route->kind != ROUTE_VIA ||
	    unicast_leads_back(p, route)) {
		hop->port = peer_by_route(p->port->link, &p->ip.dst);
		return REASON_NONE;
	}

	out = port_get(route->port);
	if (!out || !port_forwards(out))
		return DROP_PORT_DOWN;
	if (port_is_point_to_point(out)) {
		hop->port = out;
		return REASON_NONE;
	}
	hop->address = &route->gateway;
	hop->neighbor = neighbor_find(p->port->link, hop->address);
	return REASON_NONE;
}

/* For as long as it may believe what it has learnt on its old segment. */
static __always_inline bool unicast_may_have_moved(const struct packet *p)
{
	const struct dp_neighbor *n = neighbor_find(p->port->link, &p->ip.src);

	return n && mac_equal(&n->lladdr, &p->eth.src) &&
	       (n->port != p->port->id ||
		now_ms() < n->learnt + 2 * REACHABLE_TIME);
}

/*
 * A host that has moved goes on using the link-layer addresses of its old
 * segment, and so do the nodes that it left. A bridge would carry those frames.
 */
static __noinline bool unicast_is_astray(const struct packet *p)
{
	struct hop hop = {};

	if (packet_is_multicast(p))
		return false;
	if (port_of_lladdr(p->port->link, &p->eth.dst))
		return true;
	hop.neighbor = neighbor_find(p->port->link, &p->ip.dst);
	if (!hop.neighbor && unicast_route(p, &hop))
		return false;
	if (hop.neighbor)
		return hop.neighbor->port != p->port->id &&
		       mac_equal(&hop.neighbor->lladdr, &p->eth.dst);
	/* Two nodes of one segment may have talked without our hearing it. */
	if (hop.port)
		return false;
	barrier_var(hop.address); /* clang 19 would OR the two pointers */
	return !hop.address && !p->is_nd && !p->port->has_guests &&
	       !local_find(p->port, &p->ip.dst) && unicast_may_have_moved(p);
}

/* The box chose the right port itself, but perhaps not the right address. */
static __always_inline enum reason unicast_stay(struct packet *p,
						const struct mac *next_hop)
{
	if (port_owns(p->port, &p->eth.dst) &&
	    !output_header(p, next_hop, &p->port->lladdr))
		return DROP_REWRITE_FAILED;
	return PASS_FROM_BOX;
}

static __always_inline enum reason unicast_send(struct packet *p,
						const struct dp_port *out,
						const struct mac *next_hop)
{
	bool here = out->id == p->port->id;

	if (port_owns(out, next_hop)) { /* an ipvlan device */
		if (here && !p->from_box && !p->astray)
			return PASS_LOCAL;
		if (!firewall_covers(p))
			return output_to_box(p, out);
	}
	if (here && p->from_box)
		return unicast_stay(p, next_hop);
	return output_unicast(p, out, next_hop);
}

/* The controller solicits, and sends the packet on when the answer is in. */
static __always_inline enum reason unicast_miss(const struct packet *p,
						const struct ip6 *next_hop)
{
	/* It may also be for an ipvlan device that does no ND. */
	bool goes_up = p->port->has_guests && !p->from_box && !p->is_nd &&
		       ip6_equal(next_hop, &p->ip.dst);
	bool whole = event_can_carry(p), queued;

	/* It does not wait twice. The kernel offers it to a mute uplink. */
	if (p->released)
		return port_is_upstream(p->port) ? DROP_MISS : PASS_FIREWALL;
	if (HOOK_IS_XDP && goes_up)
		return PASS_TO_TC;
	queued = event_report(p, EVENT_MISS, next_hop, whole ? p->len : 0);
	if (goes_up)
		return PASS_OTHER_HOST;
	return queued && whole ? QUEUE_MISS : DROP_MISS;
}

static __always_inline void unicast_take_neighbor(const struct packet *p,
						  struct hop *hop)
{
	if (!hop->neighbor)
		return;
	neighbor_use(p, hop->address, hop->neighbor);
	hop->lladdr = hop->neighbor->lladdr;
	hop->port = port_get(hop->neighbor->port);
}

/* `n` is the cache entry of the destination, if it has one. */
static __noinline enum reason unicast_forward(struct packet *p,
					      struct dp_neighbor *n)
{
	struct hop hop = { .address = &p->ip.dst, .neighbor = n };
	enum reason reason = n ? REASON_NONE : unicast_route(p, &hop);

	if (reason == PASS_KERNEL_ROUTE)
		return box_deliver(p, NULL, reason);
	if (!reason)
		reason = output_refragment(p);
	if (reason)
		return reason;
	unicast_take_neighbor(p, &hop);
	return hop.port ? unicast_send(p, hop.port, &hop.lladdr) :
			  unicast_miss(p, hop.address);
}
