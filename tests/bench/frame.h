/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* What the rig's XDP programs have in common. */
#pragma once

#include <linux/bpf.h>
#include <linux/in.h>

#include <bpf/bpf_endian.h>
#include <bpf/bpf_helpers.h>

#include "ipv4.h"

enum { HOSTS_WORD = 0xa }; /* the fifth word of plan.HOSTS */

struct nd_packet {
	struct ip6_header ip;
	__u8 type;
	__u8 code;
	__u16 checksum;
	__u8 flags;
	__u8 reserved[3];
	struct ip6 target;
	__u8 option;
	__u8 option_len;
	struct mac lladdr;
};

/* The frame's payload, if it is of that type and has `size` octets or more. */
static __always_inline void *payload_of(const struct xdp_md *ctx, __u16 type,
					__u32 size)
{
	struct eth_header *eth = (void *)(long)ctx->data;
	void *packet;

	if ((void *)(eth + 1) + size > (void *)(long)ctx->data_end)
		return NULL;
	packet = eth->type == bpf_htons(type) ? eth + 1 : NULL;
	barrier_var(
		packet); /* so that callers test this, and not the type again */
	return packet;
}

static __always_inline void *packet_of(const struct xdp_md *ctx, __u32 size)
{
	return payload_of(ctx, ETH_TYPE_IP6, size);
}

static __always_inline struct eth_header *eth_of(struct ip6_header *ip)
{
	return (struct eth_header *)ip - 1;
}

static __always_inline struct nd_packet *nd_about_host(const struct xdp_md *ctx,
						       __u8 type)
{
	struct nd_packet *nd = packet_of(ctx, sizeof(*nd));

	if (!nd || nd->ip.next != NEXT_ICMP || nd->type != type ||
	    ((const wire_u16 *)&nd->target)[4] != bpf_htons(HOSTS_WORD))
		return NULL;
	return nd;
}
