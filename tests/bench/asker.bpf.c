/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Puts bursts of solicitations on the box's wire, and times the answers there,
 * so that no system call of the benchmark's is in the figure.
 */
#include <linux/udp.h>

#include "frame.h"

/* The benchmark knows these by their order. */
struct {
	__u64 ifindex;
	__u64 answered;
	__u64 waited; /* from the end of each burst to its last answer */
	__u64 asked;
	__u64 asked_at;
} state;

/* Each datagram holds a frame. The box runs when the whole burst is queued. */
SEC("xdp")
int ask(struct xdp_md *ctx)
{
	const struct ip6_header *ip = packet_of(ctx, sizeof(*ip));

	if (!ip || ip->next != IPPROTO_UDP ||
	    bpf_xdp_adjust_head(ctx, ETH_LEN + IP6_LEN + sizeof(struct udphdr)))
		return XDP_DROP;
	state.asked++;
	state.asked_at = bpf_ktime_get_ns();
	return (int)bpf_redirect(state.ifindex, 0);
}

SEC("xdp")
int hear(struct xdp_md *ctx)
{
	const struct nd_packet *nd = nd_about_host(ctx, ND_NA);

	if (nd && nd->flags & NA_SOLICITED && ++state.answered == state.asked)
		state.waited += bpf_ktime_get_ns() - state.asked_at;
	return XDP_DROP;
}
