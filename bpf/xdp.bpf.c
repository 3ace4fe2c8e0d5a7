/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The fast lane. What it cannot finish, it passes to TC unchanged. */
#include "core/ctx_xdp.h"

#include "ipv4/flow.h"
#include "link/link.h"

static __always_inline int xdp_verdict(ctx_t *ctx, enum reason reason,
				       __u32 redirect, void *fan)
{
	count(reason);
	if (reason == PASS_TO_TC)
		return XDP_PASS;
	if (reason >= FIRST_TAKEN)
		return XDP_DROP;
	if (fan)
		return (int)bpf_redirect_map(
			fan, 0, BPF_F_BROADCAST | BPF_F_EXCLUDE_INGRESS);
	if (redirect == ctx_ifindex(ctx))
		return XDP_TX;
	return (int)bpf_redirect(redirect, 0);
}

static __always_inline int xdp_slow_path(ctx_t *ctx)
{
	struct packet p = { .ctx = ctx };
	enum reason reason = PASS_TO_TC;

	p.port = port_of_ifindex(ctx_ifindex(ctx));
	if (p.port && p.port->flags & PORT_XDP && !p.port->watched)
		reason = link_ingress(&p);

	/* TC comes to the same result, and counts it. */
	if (reason >= FIRST_PASS && reason < FIRST_TAKEN)
		reason = PASS_TO_TC;
	trace_end(&p, reason);
	return xdp_verdict(ctx, reason, p.redirect, p.fan);
}

/* XDP_ABORTED if the frame needs the slow path. */
static __noinline int xdp_stream(ctx_t *ctx, const struct dp_flow *flow)
{
	struct stream s = {};
	enum reason reason = stream_forward(ctx, flow, &s);

	return reason ? xdp_verdict(ctx, reason, s.redirect, s.fan) :
			XDP_ABORTED;
}

SEC("xdp.frags")
int seam6_xdp(ctx_t *ctx)
{
	const struct eth_header *eth = (void *)(long)ctx->data;
	const struct dp_flow *flow = NULL;
	__u32 ifindex;

	if ((void *)(eth + 1) > (void *)(long)ctx->data_end)
		return XDP_PASS;
	if (eth->type == bpf_htons(ETH_TYPE_IP6))
		ifindex = flow_forward(ctx, &flow);
	else if (port_takes_ip4(port_of_ifindex(ctx_ifindex(ctx)), eth->type))
		ifindex = flow_forward_ip4(ctx, &flow);
	else
		return XDP_PASS; /* TC counts it */
	if (flow && ifindex == DP_TO_GROUP) {
		int verdict = xdp_stream(ctx, flow);

		if (verdict != XDP_ABORTED)
			return verdict;
		ifindex = 0;
	}
	if (!ifindex)
		return xdp_slow_path(ctx);
	if (ifindex == DP_TO_BOX) {
		count(PASS_TO_TC);
		return XDP_PASS;
	}
	count(FORWARD_UNICAST);
	return (int)bpf_redirect(ifindex, 0);
}

/* Runs on each copy of a broadcast, for the port that it leaves by. */
SEC("xdp.frags/devmap")
int seam6_copy(ctx_t *ctx)
{
	const struct dp_port *out = port_of_ifindex(ctx->egress_ifindex);
	struct eth_header *eth = (void *)(long)ctx->data;

	if (!out || !port_forwards(out) ||
	    (void *)(eth + 1) > (void *)(long)ctx->data_end)
		return XDP_DROP;
	eth->src = out->lladdr;
	return XDP_PASS;
}
