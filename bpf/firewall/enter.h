/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * The first half of the firewall path: a packet whose next hop is known is not
 * redirected, but marked and passed up. The kernel routes it by the mark, so
 * that netfilter and the qdiscs see its true ports. firewall/leave.h then
 * addresses it.
 */
#pragma once

#include "core/flow.h"
#include "firewall.h"
#include "mld.h"

static __always_inline bool firewall_covers(const struct packet *p)
{
	return p->port->flags & PORT_FIREWALL && !p->from_box && !p->is_nd &&
	       !p->to_all && firewall_can_see(&p->ip);
}

static __always_inline enum reason firewall_enter(struct packet *p,
						  const struct dp_port *out,
						  const struct mac *next_hop)
{
	struct dp_flow *flow = out->id == p->port->id ? NULL : flow_begin(p);

	p->mark = mark_of_arrival(p->port->id) | mark_of_exit(out->id);
	if (flow) {
		flow_aim(flow, p, out, next_hop);
		flow->out_ifindex = HOOK_IS_XDP ? DP_TO_BOX :
						  DP_BY_KERNEL | out->ifindex;
		flow->mark = p->mark;
	}
	return PASS_FIREWALL;
}

/*
 * The input chain takes a packet that is handed over on a port to come from
 * there. That may lower the trust in it, but must not raise it.
 */
static __always_inline bool firewall_forbids_handing(const struct packet *p,
						     const struct dp_port *to)
{
	return p->port->flags & PORT_FIREWALL && !p->is_nd &&
	       !port_is_upstream(to);
}

/* Errors and DHCPv6 come from the router's link-local address. */
static __noinline bool firewall_hosts_need(const struct packet *p)
{
	struct udp_header udp;

	if (p->is_nd || icmp_is_mld(p->icmp.type))
		return true;
	if (p->is_ip4)
		return p->is_dhcp || p->protocol == NEXT_IGMP;
	if (packet_is_multicast(p))
		return false;
	if (p->protocol == NEXT_ICMP)
		return p->icmp.type < ICMP_FIRST_INFO;
	return p->protocol == NEXT_UDP && ip6_is_link_local(&p->ip.dst) &&
	       !ctx_load(p->ctx, p->l4, &udp, sizeof(udp)) &&
	       udp.dst_port == bpf_htons(DHCP6_CLIENT_PORT);
}

/* `link-guard`, which is for all that netfilter cannot see. */
static __always_inline bool firewall_keeps_out(const struct packet *p)
{
	return p->port->flags & PORT_LINK_GUARD && !p->from_box &&
	       (packet_is_multicast(p) || !firewall_can_see(&p->ip)) &&
	       !firewall_hosts_need(p);
}
