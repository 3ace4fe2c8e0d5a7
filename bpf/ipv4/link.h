/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Where IPv4's way through a port differs from IPv6's. Broadcast and multicast
 * go to every segment, as through a switch that does not snoop.
 */
#pragma once

#include "ipv4/dhcp.h"
#include "link/unicast.h"

static __always_inline bool ip4_is_subnet_broadcast(const struct packet *p)
{
	__u32 address = bpf_ntohl(ip6_word(&p->ip.dst, 3));
	const struct dp_route *route;

	if (~address & 3)
		return false;
	route = route_find(p->port->link, &p->ip.dst);
	return route && route->learn && route->length < 31 &&
	       !(~address << route->length);
}

/* The frame does not always say: access points turn broadcast into unicast. */
static __noinline bool ip4_is_for_all(const struct packet *p)
{
	bool to_group = mac_is_multicast(&p->eth.dst);
	bool to_port = port_owns(p->port, &p->eth.dst);

	if (packet_is_wake(p))
		return !to_port;
	if (!to_group && !to_port)
		return false;
	if (p->is_nd)
		return arp_is_for_all(p);
	/* A host may take unicast from such a frame, past the firewall. */
	if (to_group && (p->is_dhcp || !(p->port->flags & PORT_FIREWALL)))
		return true;
	return ip4_is_multicast(&p->ip.dst) || ip4_is_broadcast(&p->ip.dst) ||
	       ip4_is_subnet_broadcast(p);
}

/*
 * Wake-on-LAN is sent to the sleeper's address. So is DHCP to the client's, by
 * a server that ignores the broadcast flag.
 */
static __always_inline bool ip4_is_astray(const struct packet *p)
{
	const struct dp_client *client = p->is_dhcp ? dhcp_client(p) : NULL;

	return p->to_all || (client && client->port != p->port->id);
}

static __noinline enum reason ip4_admit(struct packet *p)
{
	if (p->is_dhcp)
		return HOOK_IS_XDP ? PASS_TO_TC : dhcp_admit(p);
	return p->is_nd ? arp_admit(p) : REASON_NONE;
}

/*
 * The box hears each packet once, on a port where it has an address. There it
 * has joined its groups, and there its reverse-path filter expects the sender.
 */
static __noinline void ip4_flood_to_box(struct packet *p)
{
	const struct dp_local *local;
	const struct dp_port *owner;

	if (p->is_nd) {
		box_hear_nd(p);
		return;
	}
	local = local_find(p->port, &IP4_BROADCAST);
	owner = local ? box_other_owner(p, local) : NULL;
	if (!owner || firewall_forbids_handing(p, owner))
		return;
	flood_copy(p, owner, TAG_OURS | TAG_TO_BOX);
	p->spent = !p->port->has_guests;
}

static __noinline enum reason ip4_flood(struct packet *p)
{
	struct mac group = mac_of_ip4_group(&p->ip.dst);
	enum reason reason;

	if (firewall_keeps_out(p))
		return DROP_LINK_GUARD;
	if (!mac_is_multicast(&p->eth.dst) && !packet_is_wake(p) &&
	    ctx_store(p->ctx, 0, &group, sizeof(group)))
		return DROP_REWRITE_FAILED;
	packet_blur(p);
	reason = blur(flood_link(p, 0));
	packet_blur(p);
	if (p->from_box || packet_is_wake(p))
		return reason;
	ip4_flood_to_box(p);
	if (ctx_store(p->ctx, 0, &p->eth.dst, sizeof(p->eth.dst)))
		return DROP_REWRITE_FAILED;
	return reason;
}

/* REASON_NONE if the message is not for a known client. */
static __noinline enum reason ip4_forward_dhcp(struct packet *p)
{
	struct dp_client client = {};
	const struct dp_port *out;
	enum reason reason;

	client.port = DP_ANY_PORT;
	reason = dhcp_relay(p, &client);
	out = port_get(client.port);
	if (reason || !out || out->link != p->port->link ||
	    !(out->flags & PORT_IPV4))
		return reason;
	packet_blur(p);
	p->to_all = true; /* nothing that the kernel could route */
	return unicast_send(p, out, &client.lladdr);
}

/* Leaves plain unicast to the caller. */
static __always_inline enum reason ip4_forward(struct packet *p)
{
	enum reason reason;

	if (HOOK_IS_XDP)
		return REASON_NONE;
	reason = p->is_dhcp ? ip4_forward_dhcp(p) : REASON_NONE;
	if (reason)
		return reason;
	packet_blur(p);
	return p->to_all ? ip4_flood(p) : REASON_NONE;
}
