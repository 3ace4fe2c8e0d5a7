/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Sends every frame on to one interface. */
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
