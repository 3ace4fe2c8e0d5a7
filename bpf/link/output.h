/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Sending a packet to one other port.
 *
 * Under TC, what depends on the outgoing port and is more than a header is left
 * to our program on that port, by a tag. Copies for many ports then need no
 * rewriting in between, and the original stays as it came for the box itself.
 */
#pragma once

#include "firewall/enter.h"
#include "ipv4/arp.h"
#include "nd/rewrite.h"

/* Gives the frame an Ethernet header, whether it had one or not. */
static __noinline bool output_header(struct packet *p, const struct mac *dst,
				     const struct mac *src)
{
	struct eth_header eth = { *dst, *src,
				  p->is_ip4 ? p->eth.type :
					      bpf_htons(ETH_TYPE_IP6) };

	if (!p->l3) {
		if (ctx_push_eth(p->ctx))
			return false;
		p->l3 += ETH_LEN;
		p->l4 += ETH_LEN;
	}
	return !ctx_store(p->ctx, 0, &eth, sizeof(eth));
}

static __always_inline enum reason output_reason(const struct packet *p,
						 enum reason for_data)
{
	if (!p->is_nd)
		return for_data;
	return p->is_ip4 ? FORWARD_ARP : FORWARD_ND;
}

/* The tag for a frame that the outgoing port has to finish. */
static __always_inline __u32 output_tag(const struct packet *p)
{
	return TAG_OURS | TAG_FINISH |
	       (port_is_point_to_point(p->port) ? TAG_ADD_LLADDR : 0);
}

/* RFC 4389 4.1.1. The controller writes the Packet Too Big. */
static __noinline void output_report_mtu(const struct packet *p, __u32 mtu)
{
	struct dp_event *event = event_draft();

	if (!event || !event_begin(p, p->port, EVENT_TOO_BIG, &p->ip.src))
		return;
	event->mtu = mtu;
	event_send(p, p->len < IP6_MIN_MTU ? p->len : IP6_MIN_MTU);
}

static __always_inline bool output_fits(const struct packet *p,
					const struct dp_port *out)
{
	if (p->len <= out->mtu || ctx_segments_fit(p->ctx, out->ifindex))
		return true;
	output_report_mtu(p, out->mtu);
	return false;
}

/*
 * The controller cuts up IPv4 that allows it, since only there can an
 * unfinished checksum be finished first.
 */
static __noinline bool output_fragment(const struct packet *p, __u32 out,
				       const struct mac *next_hop)
{
	struct dp_event *event;

	if (HOOK_IS_XDP || !p->may_fragment || !event_can_carry(p) ||
	    !event_begin(p, p->port, EVENT_FRAGMENT, &p->ip.src) ||
	    !(event = event_draft()))
		return false;
	event->out = out;
	event->lladdr = *next_hop;
	return event_send(p, p->len);
}

static __always_inline bool output_rewrite(struct packet *p,
					   const struct dp_port *out, __u32 tag)
{
	return !p->is_nd ||
	       (p->is_ip4 ? arp_rewrite(p, out) : nd_rewrite(p, out, tag));
}

/* XDP's redirect drops a frame that padding takes past the MTU. */
static __always_inline bool output_frame_fits(const struct packet *p,
					      const struct dp_port *out)
{
	return ctx_len(p->ctx) <= ETH_LEN + out->mtu;
}

/*
 * A sender that takes a node of its own segment to be behind us is served too.
 * ND is not, so that the sender finds out in the end.
 */
static __always_inline bool output_may_turn_back(const struct packet *p,
						 const struct mac *next_hop)
{
	if (port_is_point_to_point(p->port))
		return !p->is_nd && !port_is_upstream(p->port);
	return !p->is_nd && !mac_equal(next_hop, &p->eth.src);
}

/* REASON_NONE if the packet goes on whole. */
static __always_inline enum reason output_check_len(const struct packet *p,
						    const struct dp_port *out,
						    const struct mac *next_hop)
{
	if (firewall_covers(p) && p->may_fragment)
		return REASON_NONE; /* the kernel cuts it up */
	if (p->len > out->mtu && output_fragment(p, out->id, next_hop))
		return QUEUE_FRAGMENTS;
	return output_fits(p, out) ? REASON_NONE : DROP_TOO_BIG;
}

static __noinline enum reason output_unicast(struct packet *p,
					     const struct dp_port *out,
					     const struct mac *lladdr)
{
	const struct mac hop = *port_next_hop(out, lladdr), *next_hop = &hop;
	enum reason reason;

	if (out->id == p->port->id && !output_may_turn_back(p, next_hop))
		return DROP_SAME_PORT;
	if (!port_forwards(out))
		return DROP_PORT_DOWN;
	if (HOOK_IS_XDP &&
	    (!(out->flags & PORT_XDP) || !output_frame_fits(p, out)))
		return PASS_TO_TC;
	packet_blur(p);
	reason = output_check_len(p, out, next_hop);
	if (reason)
		return reason;
	packet_blur(p);
	if (firewall_covers(p))
		return firewall_enter(p, out, next_hop);
	if (!output_header(p, next_hop, &out->lladdr))
		return DROP_REWRITE_FAILED;
	if (HOOK_IS_XDP && !output_rewrite(p, out, output_tag(p)))
		return DROP_REWRITE_FAILED;

	packet_blur(p);
	flow_store(p, out, next_hop);
	ctx_tag(p->ctx, out->ifindex, p->is_nd ? output_tag(p) : TAG_OURS);
	p->redirect = out->ifindex;
	return output_reason(p, FORWARD_UNICAST);
}

/*
 * Hands a packet to the kernel as if it had come in on `owner`, the port that
 * has the address. ND is rewritten as for a node on that segment, so the kernel
 * learns the port's own link-layer address for nodes on the other segments.
 */
static __always_inline enum reason output_to_box(struct packet *p,
						 const struct dp_port *owner)
{
	if (HOOK_IS_XDP)
		return PASS_TO_TC;
	if (!output_header(p, &owner->lladdr, &owner->lladdr))
		return DROP_REWRITE_FAILED;
	ctx_tag(p->ctx, owner->ifindex, output_tag(p) | TAG_TO_BOX);
	p->redirect = owner->ifindex;
	p->to_box = true;
	return FORWARD_TO_BOX;
}

/*
 * br_netfilter reassembles what a bridge hands up. The fragments' size is lost,
 * but the least MTU suits every path. Headers for routers are rare, and left.
 */
static __noinline enum reason output_refragment(const struct packet *p)
{
	const __u16 size = IP6_MIN_MTU - IP6_LEN - sizeof(struct ip6_fragment);

	if (!(p->port->flags & PORT_BRIDGE) || p->from_box || p->is_ip4 ||
	    p->len <= IP6_MIN_MTU || ctx_is_gso(p->ctx) ||
	    p->ip.next == NEXT_HOP_BY_HOP || p->ip.next == NEXT_ROUTING ||
	    p->ip.next == NEXT_FRAGMENT ||
	    (p->len <= p->port->mtu && !ctx_was_reassembled(p->ctx)))
		return REASON_NONE;
	return ctx_copy_for_cut(p->ctx, 0, size, bpf_get_prandom_u32()) ?
		       DROP_REWRITE_FAILED :
		       QUEUE_FRAGMENTS;
}

/* The other half: a tagged frame has reached p->port. */
static __always_inline bool output_finish(struct packet *p, __u32 tag)
{
	if (parse_link(p) || parse_packet(p))
		return false;
	packet_blur(p);
	if (!output_rewrite(p, p->port, tag))
		return false;
	packet_blur(p);
	if (port_is_headerless(p->port))
		return true;
	if (packet_is_multicast(p))
		p->eth.dst = mac_of_group(&p->ip.dst);
	else if (port_is_point_to_point(p->port))
		p->eth.dst = p->port->lladdr;
	return output_header(p, &p->eth.dst, &p->port->lladdr);
}
