/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The far end of a point-to-point port, which may never answer ND. */
#pragma once

#include "multicast/flood.h"
#include "nd/answer.h"

/*
 * The point-to-point port whose far end has this address according to the
 * routes: inside a route to a downstream port, as the peer of the port's own
 * address, or as the link's default gateway.
 */
static __noinline const struct dp_port *peer_by_route(__u32 link,
						      const struct ip6 *address)
{
	const struct dp_route *route = route_find(link, address);
	const struct dp_port *port;

	if (!route || !route->length || route->kind == ROUTE_KERNEL ||
	    (route->kind == ROUTE_ON_LINK ? route->length != 128 :
					    route->port == link))
		route = route_by_way_of(link, address);
	port = route ? port_get(route->port) : NULL;
	return port && port_is_point_to_point(port) ? port : NULL;
}

/* The port behind which a solicitation's target sits, never having answered. */
static __noinline const struct dp_port *peer_is_mute(const struct packet *p)
{
	const struct dp_port *port;
	struct dp_neighbor *n;

	if (!packet_is(p, ND_NS) || packet_is_dad(p) ||
	    port_is_point_to_point(p->port))
		return NULL;
	n = neighbor_find(p->port->link, &p->target);
	if (!n) {
		port = peer_by_route(p->port->link, &p->target);
		return port && port_forwards(port) ? port : NULL;
	}
	port = port_get(n->port);
	if (!port || !port_is_point_to_point(port) || n->confirmed)
		return NULL;
	neighbor_use(p, &p->target, n);
	return port;
}

/* The solicitation is relayed too, so that a peer that can answer does. */
static __always_inline enum reason peer_answer(struct packet *p,
					       const struct dp_port *peer)
{
	if (HOOK_IS_XDP)
		return PASS_TO_TC;
	if (p->from_box && packet_is_multicast(p))
		flood_copy(p, p->port, TAG_OURS);
	if (packet_is_multicast(p))
		flood_link(p, 0);
	else
		flood_copy(p, peer, output_tag(p));
	if (!answer_send(p, port_is_upstream(peer) ? NA_ROUTER : 0))
		return DROP_REWRITE_FAILED;
	return ANSWER_PEER;
}
