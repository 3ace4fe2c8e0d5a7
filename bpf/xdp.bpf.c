/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The fast lane. What it cannot finish, it passes to TC unchanged. */
#include "ctx_xdp.h"

#include "link.h"

static __noinline int xdp_slow_path(ctx_t *ctx)
{
	struct packet p = { .ctx = ctx };
	enum reason reason = PASS_TO_TC;

	p.port = port_of_ifindex(ctx_ifindex(ctx));
	if (p.port && p.port->flags & PORT_XDP)
		reason = link_ingress(&p);

	/* TC comes to the same result, and counts it. */
	if (reason >= FIRST_PASS && reason < FIRST_TAKEN) {
		count(PASS_TO_TC);
		return XDP_PASS;
	}
	count(reason);
	if (reason >= FIRST_TAKEN)
		return XDP_DROP;
	if (p.redirect == ctx_ifindex(ctx))
		return XDP_TX;
	return (int)bpf_redirect(p.redirect, 0);
}

SEC("xdp.frags")
int seam6_xdp(ctx_t *ctx)
{
	__u32 ifindex = flow_forward(ctx);

	if (!ifindex)
		return xdp_slow_path(ctx);
	count(FORWARD_UNICAST);
	return (int)bpf_redirect(ifindex, 0);
}
