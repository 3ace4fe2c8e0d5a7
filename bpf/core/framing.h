/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* What drivers leave in front of a packet, which the logic is not to see. */
#pragma once

#include "core/packet.h"

static __always_inline bool framing_is_ours(const ctx_t *ctx)
{
	return ctx->protocol == bpf_htons(ETH_TYPE_IP6) ||
	       port_takes_ip4(port_of_ifindex(ctx->ifindex), ctx->protocol);
}

static __always_inline enum reason framing_check(const ctx_t *ctx)
{
	if (ctx->vlan_present)
		return PASS_VLAN;
	return framing_is_ours(ctx) ? REASON_NONE : PASS_NOT_IPV6;
}

static __always_inline bool framing_has_priority_tag(const ctx_t *ctx)
{
	return ctx->vlan_present && !(ctx->vlan_tci & VLAN_ID);
}

/*
 * VLAN 0 gives only a priority. The kernel takes such a frame
 * as untagged, however many tags it has, so a proxy's rules must hold for it.
 */
static __noinline enum reason framing_strip_priority_tag(ctx_t *ctx)
{
	const struct dp_port *port = port_of_ifindex(ctx->ifindex);
	__be16 inner = 0;

	if (!port || !(port->flags & PORT_PROXY))
		return PASS_VLAN;
	if (framing_is_ours(ctx))
		return bpf_skb_vlan_pop(ctx) ? DROP_REWRITE_FAILED :
					       REASON_NONE;
	if (ctx->protocol != bpf_htons(ETH_TYPE_VLAN) &&
	    ctx->protocol != bpf_htons(ETH_TYPE_SERVICE_VLAN))
		return PASS_VLAN;
	ctx_load(ctx, ETH_LEN, &inner, sizeof(inner));
	return inner & bpf_htons(VLAN_ID) ? PASS_VLAN : DROP_HEADER_CHAIN;
}

static __always_inline bool framing_has_at(struct packet *p, __u32 offset,
					   const struct ip6_header *ip)
{
	return !ctx_load(p->ctx, offset, &p->ip, IP6_LEN) &&
	       *(const wire_u32 *)&p->ip == *(const wire_u32 *)ip &&
	       p->ip.payload_len == ip->payload_len &&
	       ip6_equal(&p->ip.src, &ip->src) &&
	       ip6_equal(&p->ip.dst, &ip->dst);
}

/*
 * xfrm interfaces and PCIe modems have no header, and yet hand a packet over
 * with old octets in front. As many as an Ethernet header has serve as room for
 * one. False for any other number, which only a redirect can take off.
 */
static __noinline bool framing_find_packet(struct packet *p)
{
	struct ip6_header ip;

	if (bpf_skb_load_bytes_relative(p->ctx, 0, &ip, sizeof(ip),
					BPF_HDR_START_NET) ||
	    framing_has_at(p, 0, &ip))
		return true;
	p->l3 = ETH_LEN;
	return framing_has_at(p, ETH_LEN, &ip);
}
