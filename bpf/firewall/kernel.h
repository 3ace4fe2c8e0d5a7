/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Making the kernel's forwarding look like a switch's. Only TC can.
 *
 * The hop that the kernel takes off is added beforehand, so that a hop limit of
 * 1 passes and a rule that sets the hop limit has the last word.
 */
#pragma once

#include <linux/if_packet.h>

#include "core/packet.h"
#include "firewall.h"

/* In skb->tc_index: the hop limit was too high to add to. */
enum { HOP_IS_OWED = 0x5ea6, MAX_HOP_LIMIT = 255 };

/* RFC 1624. The sum of the header stays as it is. */
static __always_inline void kernel_raise_ttl(struct ip4_header *ip)
{
	ip->ttl++;
	ip->checksum = ~checksum_fold((__u16)~ip->checksum + bpf_htons(1 << 8));
}

static __always_inline bool kernel_add_ttl(ctx_t *ctx)
{
	struct ip4_header ip;

	if (ctx_load(ctx, ETH_LEN, &ip, sizeof(ip)))
		return false;
	if (ip.ttl == MAX_HOP_LIMIT) {
		ctx->tc_index = HOP_IS_OWED;
		return true;
	}
	kernel_raise_ttl(&ip);
	return !ctx_store(ctx, ETH_LEN, &ip, sizeof(ip));
}

static __noinline bool kernel_add_hop(ctx_t *ctx, __u32 l3)
{
	const __u32 at = l3 + offsetof(struct ip6_header, next);
	__u8 word[2];

	if (ctx_is_ip4(ctx))
		return kernel_add_ttl(ctx);
	if (ctx_load(ctx, at, word, sizeof(word)))
		return false;
	if (word[1]++ < MAX_HOP_LIMIT)
		return !ctx_store_summed(ctx, at, word, sizeof(word));
	ctx->tc_index = HOP_IS_OWED;
	return true;
}

static __always_inline void kernel_mark(ctx_t *ctx, __u32 mark)
{
	ctx->mark = (ctx->mark & ~MARK_MASK) | mark;
	if (ctx->pkt_type != PACKET_HOST)
		bpf_skb_change_type(ctx, PACKET_HOST);
}

static __always_inline bool kernel_give(ctx_t *ctx, __u32 l3, __u32 mark)
{
	kernel_mark(ctx, mark);
	return kernel_add_hop(ctx, l3);
}

/* The same without a helper's copies, for a frame in the flow cache. */
static __always_inline bool kernel_give_frame(ctx_t *ctx, __u32 mark)
{
	struct ip6_header *ip = (void *)(long)ctx->data + ETH_LEN;
	struct ip4_header *ip4 = (void *)ip;
	bool is_ip4 = ctx_is_ip4(ctx);

	/* Either header has what is needed within the shorter one's length. */
	if ((void *)(ip4 + 1) > (void *)(long)ctx->data_end ||
	    (is_ip4 ? ip4->ttl : ip->hop_limit) == MAX_HOP_LIMIT)
		return kernel_give(ctx, ETH_LEN, mark);
	if (is_ip4) {
		kernel_raise_ttl(ip4);
	} else {
		ip->hop_limit++;
		bpf_csum_update(ctx, bpf_htons(1));
	}
	kernel_mark(ctx, mark);
	return true;
}

/* A tunnel would route its own packet by our mark. */
static __always_inline bool kernel_take(ctx_t *ctx, __u32 l3, __u32 mark)
{
	bool done;

	if ((ctx->mark & MARK_MASK) == mark)
		ctx->mark &= ~MARK_MASK;
	if (ctx->tc_index != HOP_IS_OWED)
		return true;
	done = kernel_add_hop(ctx, l3);
	ctx->tc_index = 0;
	return done;
}
