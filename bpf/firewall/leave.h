/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * The second half of the firewall path: the kernel has routed a packet to a
 * port, and netfilter has let it pass.
 *
 * Its next hop is looked up again, so nothing that a rule could rewrite is
 * trusted. It leaves by the port that netfilter saw, or not at all.
 */
#pragma once

#include "core/trace.h"
#include "firewall/kernel.h"
#include "ipv4/flow.h"
#include "link/unicast.h"

static __always_inline const struct dp_flow *
firewall_find_flow(const ctx_t *ctx)
{
	const struct eth_header *eth = (void *)(long)ctx->data;
	const struct ip6_header *ip = (void *)(eth + 1);

	if (ctx_is_ip4(ctx))
		return flow_find_ip4(ctx, ctx->ingress_ifindex);
	if ((void *)(ip + 1) > (void *)(long)ctx->data_end ||
	    eth->type != bpf_htons(ETH_TYPE_IP6))
		return NULL;
	return flow_find(flow_arrival(ctx->ingress_ifindex, false), ip);
}

/*
 * True if the flow cache has addressed the frame. With one direct write in the
 * egress program, the kernel would unshare every clone before it runs.
 */
static __noinline bool firewall_leave_cached(ctx_t *ctx)
{
	const struct dp_flow *flow = firewall_find_flow(ctx);

	return flow && flow->out_ifindex == (DP_BY_KERNEL | ctx->ifindex) &&
	       !ctx->tc_index &&
	       !ctx_store(ctx, 0, (void *)&flow->next_hop,
			  sizeof(struct mac)) &&
	       kernel_take(ctx, ETH_LEN, flow->mark);
}

/* Whether a frame on its way out is such a packet. It is parsed then. */
static __always_inline bool firewall_has_passed(struct packet *p)
{
	return p->port->flags & PORT_FIREWALL && ctx_is_forwarded(p->ctx) &&
	       !parse_link(p) && !parse_packet(p) && !packet_is_multicast(p) &&
	       !port_disowns(p->port, &p->eth.src);
}

/* Takes a packet whose `port` is where it joined the link. */
static __always_inline enum reason firewall_address(struct packet *p,
						    const struct dp_port *out)
{
	struct hop hop = { .address = &p->ip.dst,
			   .neighbor = neighbor_find(out->link, &p->ip.dst) };
	bool bare = port_is_point_to_point(out);
	enum reason reason = REASON_NONE;

	if (!hop.neighbor && port_disowns(out, &p->eth.dst))
		return PASS_FROM_BOX; /* by a gateway of the kernel's own */
	if (!hop.neighbor)
		reason = unicast_route(p, &hop);
	if (reason)
		return reason == PASS_FROM_BOX ? reason : DROP_WRONG_EXIT;
	unicast_take_neighbor(p, &hop);
	if (!hop.port) {
		event_report(p, EVENT_MISS, hop.address, 0);
		return bare ? FORWARD_UNICAST : DROP_MISS;
	}
	if (hop.port->id != out->id)
		return DROP_WRONG_EXIT;
	if (port_owns(out, &hop.lladdr)) /* an ipvlan device */
		return output_to_box(p, out);
	return bare || output_header(p, &hop.lladdr, &out->lladdr) ?
		       FORWARD_UNICAST :
		       DROP_REWRITE_FAILED;
}

static __always_inline enum reason firewall_leave(struct packet *p)
{
	struct dp_port *in = port_of_ifindex(p->ctx->ingress_ifindex);
	const struct dp_port *out = p->port;

	if (!in || in->link != out->link) {
		p->from_box = true;
		if (!port_forwards(out))
			return PASS_FROM_BOX;
	} else {
		p->port = in;
		if (!port_forwards(in) || !port_forwards(out))
			return DROP_PORT_DOWN;
	}
	if (!kernel_take(p->ctx, p->l3,
			 mark_of_arrival(p->port->id) | mark_of_exit(out->id)))
		return DROP_REWRITE_FAILED;
	packet_blur(p);
	trace_begin(p);
	packet_blur(p);
	return firewall_address(p, out);
}
