/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Sends every frame on to one interface, with the least work that XDP can. */
#include "frame.h"

/* Set by the benchmark, in this order. */
struct {
	__u64 ifindex;
	__u64 destinations;
} settings;

SEC("xdp")
int redirect(struct xdp_md *ctx)
{
	return (int)bpf_redirect(settings.ifindex, 0);
}

struct next_hop {
	struct ip6 address;
	struct mac lladdr;
} __attribute__((aligned(64)));

struct {
	__uint(type, BPF_MAP_TYPE_ARRAY);
	__uint(map_flags, BPF_F_MMAPABLE); /* which aligns it */
	__uint(max_entries, 1 << 14);
	__type(key, __u32);
	__type(value, struct next_hop);
} next_hops SEC(".maps");

/* Reads one cache line for each destination, with no hash and no collisions. */
SEC("xdp")
int look_up(struct xdp_md *ctx)
{
	struct ip6_header *ip = packet_of(ctx, sizeof(*ip));
	const struct next_hop *hop;
	__u32 n;

	if (!ip)
		return XDP_PASS;
	n = bpf_ntohs(((wire_u16 *)&ip->dst)[6]);
	hop = bpf_map_lookup_elem(&next_hops, &n);
	if (!hop)
		return XDP_PASS;
	eth_of(ip)->dst = hop->lladdr;
	return (int)bpf_redirect(settings.ifindex, 0);
}

/*
 * The sender gives a whole burst one address, which would flatter any cache, so
 * each packet's is drawn here. The address ends in 0:ffff and comes to end in
 * n:~n, which leaves the checksum right.
 */
SEC("xdp")
int scatter(struct xdp_md *ctx)
{
	struct ip6_header *ip = packet_of(ctx, sizeof(*ip));

	if (ip && ip->next == IPPROTO_UDP) {
		__u16 n = bpf_get_prandom_u32() % settings.destinations;
		wire_u16 *words = (wire_u16 *)&ip->dst;

		words[6] ^= bpf_htons(n);
		words[7] ^= bpf_htons(n);
		if (ip6_is_multicast(&ip->dst))
			eth_of(ip)->dst = mac_of_group(&ip->dst);
	}
	return (int)bpf_redirect(settings.ifindex, 0);
}
