/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * The box as a node of the link. To the kernel each port is a link of its own,
 * so a packet is handed over on the port where the kernel expects it.
 */
#pragma once

#include "multicast/flood.h"
#include "nd/answer.h"

/* The port that has this address of the box, unless it is p's or is shut. */
static __always_inline const struct dp_port *
box_other_owner(const struct packet *p, const struct dp_local *local)
{
	const struct dp_port *owner = port_get(local->port);

	if (!owner || owner->id == p->port->id || !flood_crosses(p, owner))
		return NULL;
	return owner;
}

/* Notes a DAD probe of the box's, or finds the note for a message's target. */
static __noinline const struct dp_local *box_probe(const struct packet *p)
{
	struct dp_neighbor_key key = { p->port->link, p->target };
	struct dp_local local = { .port = p->port->id, .tentative = true };

	if (p->from_box)
		bpf_map_update_elem(&box_probes, &key, &local, BPF_ANY);
	return bpf_map_lookup_elem(&box_probes, &key);
}

/*
 * Takes a multicast solicitation or advertisement that has been flooded. The
 * kernel answers for an address, and defends it, on its own port only.
 */
static __always_inline enum reason box_hear_nd(struct packet *p)
{
	const struct dp_local *local = local_claim(p->port, &p->target);
	__u32 tag = output_tag(p) | TAG_TO_BOX;
	const struct dp_port *owner;

	if (!local && local_find(p->port, &p->target)) {
		p->spent =
			true; /* its answer would deny that this is a router */
		return FORWARD_ND;
	}
	if (!local)
		local = box_probe(p);
	owner = local ? box_other_owner(p, local) : NULL;
	if (!owner)
		return FORWARD_ND;
	/* There it joins no solicited-node group, and hears no probe. */
	if (port_is_point_to_point(owner) && packet_is(p, ND_NS)) {
		if (packet_is_dad(p) && !local->tentative)
			return answer_send(p, NA_OVERRIDE) ?
				       ANSWER_PEER :
				       DROP_REWRITE_FAILED;
		tag |= TAG_TO_TARGET;
	}
	flood_copy(p, owner, tag);
	return FORWARD_ND;
}

/*
 * Where the kernel would refuse a packet on the port that it came by: the port
 * that the kernel expects the sender on. NULL for no better one.
 */
static __always_inline const struct dp_port *
box_expected_port(const struct packet *p, const struct dp_port *owner)
{
	const struct dp_route *route = route_find(p->port->link, &p->ip.src);
	const struct dp_port *port =
		route && route->kind != ROUTE_KERNEL &&
				!ip6_is_link_local(&p->ip.src) ?
			port_get(route->port) :
			NULL;

	if (port && !(port->flags & PORT_NO_IPV6))
		return port;
	if (!(p->port->flags & PORT_NO_IPV6))
		return NULL;
	return owner ? owner : port_get(p->port->link);
}

/* For IPv4 that is the rule: most boxes filter, and have one address. */
static __always_inline const struct dp_port *
box_expected_port_ip4(const struct packet *p, const struct dp_port *owner)
{
	const struct dp_route *route = route_find(p->port->link, &p->ip.src);

	return route && route->kind != ROUTE_KERNEL && !route->advert ?
		       port_get(route->port) :
		       owner;
}

/* Unicast for the kernel. `owner` is the other port that has its address. */
static __noinline enum reason
box_deliver(struct packet *p, const struct dp_port *owner, enum reason reason)
{
	const struct dp_port *port = NULL;

	if (p->is_nd || ip6_is_link_local(&p->ip.dst))
		port = owner;
	else if (p->is_ip4 && !(p->port->flags & PORT_FIREWALL))
		port = box_expected_port_ip4(p, owner);
	else if (p->port->flags & (PORT_NO_IPV6 | PORT_STRICT_PATH) &&
		 !(p->port->flags & PORT_FIREWALL))
		port = box_expected_port(p, owner);
	if (port && port->id != p->port->id &&
	    !firewall_forbids_handing(p, port))
		return output_to_box(p, port);
	if (p->astray)
		return output_to_box(p, p->port);
	/* The mark tells a reverse-path filter that the sender is here. */
	if (firewall_covers(p) && !port_is_upstream(p->port))
		p->mark = mark_of_arrival(p->port->id);
	else if (reason == PASS_LOCAL)
		flow_store_local(p);
	return reason;
}

static __always_inline enum reason box_receive(struct packet *p,
					       const struct dp_local *local)
{
	/* The answer to our own solicitation is news for every segment. */
	if (packet_is(p, ND_RA))
		return flood_link(p, TAG_ALL_NODES);
	return box_deliver(p, box_other_owner(p, local), PASS_LOCAL);
}

/*
 * For what it forwards, the kernel solicits from its link-local address, which
 * some providers drop. So a copy goes out from a global one.
 */
static __always_inline void box_solicit_globally(const struct packet *p)
{
	if (packet_is(p, ND_NS) && ip6_is_link_local(&p->ip.src) &&
	    !ip6_is_unspecified(&p->port->address))
		flood_copy(p, p->port, TAG_OURS | TAG_FINISH | TAG_FROM_GLOBAL);
}
