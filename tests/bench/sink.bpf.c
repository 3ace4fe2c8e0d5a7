/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * A segment full of hosts. It counts and drops their traffic, and answers
 * solicitations for them so that they stay reachable.
 */
#include "frame.h"

enum { MAX_IFINDEX = 64, CORES = 2 };

#define HOST_MAC ((struct mac){ { 2, 0, 0, 0, 0, 0xa } }) /* as in plan.py */
enum { HOST_4_OCTET = 10 }; /* the last of plan.HOST_4 */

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
	if (!nd)
		return XDP_DROP;
	eth_of(&nd->ip)->dst = eth_of(&nd->ip)->src;
	eth_of(&nd->ip)->src = HOST_MAC;
	nd->ip.dst = nd->ip.src;
	nd->ip.src = nd->target;
	nd->type = ND_NA;
	nd->flags = NA_SOLICITED | NA_OVERRIDE;
	nd->option = ND_OPT_TLLA;
	nd->lladdr = HOST_MAC;
	nd->checksum = 0;
	nd->checksum = checksum(nd);
	return XDP_TX;
}

static __always_inline int answer_arp(struct arp_message *arp)
{
	struct eth_header *eth = (struct eth_header *)arp - 1;
	struct ip4 host = arp->target;

	if (arp->operation != bpf_htons(ARP_REQUEST) ||
	    host.b[3] != HOST_4_OCTET)
		return XDP_DROP;
	arp->operation = bpf_htons(ARP_REPLY);
	arp->target = arp->sender;
	arp->sender = host;
	arp->target_lladdr = eth->dst = eth->src;
	arp->sender_lladdr = eth->src = HOST_MAC;
	return XDP_TX;
}

static __always_inline bool is_udp(const struct xdp_md *ctx)
{
	const struct ip6_header *ip = packet_of(ctx, sizeof(*ip));
	const struct ip4_header *ip4;

	if (ip)
		return ip->next == IPPROTO_UDP;
	ip4 = payload_of(ctx, ETH_TYPE_IP4, sizeof(*ip4));
	return ip4 && ip4->protocol == IPPROTO_UDP;
}

SEC("xdp")
int sink(struct xdp_md *ctx)
{
	if (!is_udp(ctx)) {
		struct arp_message *arp = payload_of(ctx, ETH_TYPE_ARP,
						     sizeof(*arp));

		return arp ? answer_arp(arp) :
			     answer(nd_about_host(ctx, ND_NS));
	}
	arrived[bpf_get_smp_processor_id() % CORES]
	       [ctx->ingress_ifindex % MAX_IFINDEX]++;
	return XDP_DROP;
}
