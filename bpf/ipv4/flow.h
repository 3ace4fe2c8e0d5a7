/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* IPv4's way into the flow cache. */
#pragma once

#include "core/flow.h"
#include "ipv4/parse.h"

/* The entry for a frame that came by `ifindex`. DHCP needs a closer look. */
static __always_inline const struct dp_flow *flow_find_ip4(const ctx_t *ctx,
							   __u32 ifindex)
{
	const struct eth_header *eth = (void *)(long)ctx->data;
	const struct ip4_header *ip = (void *)(eth + 1);
	const struct udp_header *udp = (void *)(ip + 1);
	struct ip6_header view;
	__u32 len;

	if ((void *)(udp + 1) > (void *)(long)ctx->data_end ||
	    eth->type != bpf_htons(ETH_TYPE_IP4) ||
	    ip->version != (IP4_VERSION | IP4_LEN / 4) ||
	    (ip->protocol == NEXT_UDP && ip4_is_dhcp_port(udp->dst_port)))
		return NULL;
	len = bpf_ntohs(ip->len);
	if (len < IP4_LEN + sizeof(*udp) || ETH_LEN + len > ctx_len(ctx))
		return NULL;
	view.src = ip4_mapped(&ip->src);
	view.dst = ip4_mapped(&ip->dst);
	return flow_find(flow_arrival(ifindex, true), &view);
}

/* As flow_forward(), but short packets come padded. */
static __always_inline __u32 flow_forward_ip4(ctx_t *ctx,
					      const struct dp_flow **hit)
{
	const struct dp_flow *flow = flow_find_ip4(ctx, ctx_ifindex(ctx));
	struct eth_header *eth = (void *)(long)ctx->data;

	*hit = flow;
	if (!flow || (void *)(eth + 1) > (void *)(long)ctx->data_end)
		return 0;
	return flow_follow(flow, ctx, eth);
}
