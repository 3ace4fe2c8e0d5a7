/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Return routes: prefixes that the router sends to a host behind us, without
 * telling us which. The controller keeps them; this tells it what it needs.
 */
#pragma once

#include "core/event.h"

/* Whether the address is for the routers upstream, as far as the routes say. */
static __always_inline bool returns_may_cover(const struct dp_port *port,
					      const struct dp_route *route)
{
	return !route || !route->length ||
	       (route->kind != ROUTE_KERNEL && !route->learn &&
		route->port == port->link);
}

/* Nothing that a host sends is steered, so none can draw off another's. */
static __always_inline const struct dp_return *
returns_find(const struct packet *p, const struct dp_route *route)
{
	if (!port_is_upstream(p->port) || p->from_box ||
	    !returns_may_cover(p->port, route))
		return NULL;
	return longest_match(&returns, p->port->link, &p->ip.dst);
}

/* Takes a packet from downstream whose source is no neighbour. */
static __always_inline void returns_learn(const struct packet *p)
{
	const struct dp_return *known;

	if (packet_is_reserved(p, &p->ip.src) || ip_is_link_local(&p->ip.src) ||
	    !returns_may_cover(p->port, route_find(p->port->link, &p->ip.src)))
		return;
	known = longest_match(&returns, p->port->link, &p->ip.src);
	if (known && mac_equal(&known->lladdr, &p->eth.src) &&
	    known->port == p->port->id &&
	    (known->delegated || now_ms() < known->heard + DP_RETURN_RENEWAL))
		return;
	event_report(p, EVENT_STRANGER, &p->ip.src, 0);
}

/* Takes any unicast packet from upstream. */
static __noinline void returns_hear_dhcp(const struct packet *p)
{
	struct {
		struct udp_header udp;
		__u8 type;
	} start;

	if (!p->is_ip4 && p->protocol == NEXT_UDP &&
	    !ctx_load(p->ctx, p->l4, &start, sizeof(start)) &&
	    start.udp.dst_port == bpf_htons(DHCP6_CLIENT_PORT) &&
	    start.type == DHCP6_REPLY && event_can_carry(p))
		event_report(p, EVENT_DHCP, &p->ip.dst, p->len);
}
