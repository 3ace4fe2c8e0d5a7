/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * A segment full of hosts. It counts and drops their traffic, and answers
 * solicitations for them so that they stay reachable.
 */
#include "frame.h"

enum { MAX_IFINDEX = 64, CORES = 2 };

/* Traffic is on one core, or on two that are next to each other. */
__u64 arrived[CORES][MAX_IFINDEX];

static __always_inline __u16 checksum(const struct nd_packet *nd)
{
	const wire_u16 *words = (const wire_u16 *)&nd->ip.src;
	__u32 sum = nd->ip.payload_len + bpf_htons(NEXT_ICMP);

	for (__u32 i = 0; i < (__u32)((const wire_u16 *)(nd + 1) - words); i++)
		sum += words[i];
	sum = (sum & 0xffff) + (sum >> 16);
	return ~(sum + (sum >> 16));
}

static __always_inline int answer(struct nd_packet *nd)
{
	const struct mac host = { { 2, 0, 0, 0, 0, 0xa } }; /* plan.HOST_MAC */

	if (!nd)
		return XDP_DROP;
	eth_of(&nd->ip)->dst = eth_of(&nd->ip)->src;
	eth_of(&nd->ip)->src = host;
	nd->ip.dst = nd->ip.src;
	nd->ip.src = nd->target;
	nd->type = ND_NA;
	nd->flags = NA_SOLICITED | NA_OVERRIDE;
	nd->option = ND_OPT_TLLA;
	nd->lladdr = host;
	nd->checksum = 0;
	nd->checksum = checksum(nd);
	return XDP_TX;
}

SEC("xdp")
int sink(struct xdp_md *ctx)
{
	const struct ip6_header *ip = packet_of(ctx, sizeof(*ip));

	if (!ip || ip->next != IPPROTO_UDP)
		return answer(nd_about_host(ctx, ND_NS));
	arrived[bpf_get_smp_processor_id() % CORES]
	       [ctx->ingress_ifindex % MAX_IFINDEX]++;
	return XDP_DROP;
}
