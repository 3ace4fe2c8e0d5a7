/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The context layer for TC: all that the shared logic knows of its hook. */
#pragma once

#include "core/tables.h"

#define HOOK_IS_XDP 0
#define HOOK_NAME(name) tc_##name /* for a global function */

typedef struct __sk_buff ctx_t;

static __always_inline __u32 ctx_ifindex(const ctx_t *ctx)
{
	return ctx->ifindex;
}

static __always_inline __u32 ctx_len(const ctx_t *ctx)
{
	return ctx->len;
}

static __always_inline bool ctx_is_gso(const ctx_t *ctx)
{
	return ctx->gso_size;
}

static __always_inline bool ctx_is_ip4(const ctx_t *ctx)
{
	return ctx->protocol == bpf_htons(ETH_TYPE_IP4);
}

static __always_inline __u32 ctx_gso_size(const ctx_t *ctx)
{
	return ctx->gso_size;
}

/* Whether each segment of a GSO packet fits the interface's MTU. */
static __always_inline bool ctx_segments_fit(ctx_t *ctx, __u32 ifindex)
{
	__u32 mtu = 0;

	return ctx_is_gso(ctx) &&
	       !bpf_check_mtu(ctx, ifindex, &mtu, 0, BPF_MTU_CHK_SEGS);
}

/* Of a frame on the way out: whether it came in by some interface. */
static __always_inline bool ctx_is_forwarded(const ctx_t *ctx)
{
	return ctx->ingress_ifindex;
}

/*
 * Whether netfilter has put the packet together from fragments. It notes that
 * in the flags of its inet6_skb_parm, which lie under skb->cb[2].
 */
static __always_inline bool ctx_was_reassembled(const ctx_t *ctx)
{
	enum { IP6SKB_FRAGMENTED = 16 };

	return *(const wire_u16 *)&ctx->cb[2] == IP6SKB_FRAGMENTED;
}

static __always_inline long ctx_load(ctx_t *ctx, __u32 off, void *to, __u32 len)
{
	return bpf_skb_load_bytes(ctx, off, to, len);
}

/*
 * skb->csum needs no care: it leaves out the Ethernet header, and every other
 * change is balanced by a change of the ICMPv6 checksum.
 */
static __always_inline long ctx_store(ctx_t *ctx, __u32 off, void *from,
				      __u32 len)
{
	return bpf_skb_store_bytes(ctx, off, from, len, 0);
}

/* For a change that nothing balances. */
static __always_inline long ctx_store_summed(ctx_t *ctx, __u32 off, void *from,
					     __u32 len)
{
	return bpf_skb_store_bytes(ctx, off, from, len, BPF_F_RECOMPUTE_CSUM);
}

/* After writing to the frame directly: the change of a 16-bit word. */
static __always_inline void ctx_sum(ctx_t *ctx, __be16 old, __be16 new)
{
	bpf_csum_update(ctx, (__u16)~old + new);
}

/*
 * Changes a word of a UDP datagram, whose checksum may be zero or unfinished.
 */
static __always_inline long ctx_store_udp(ctx_t *ctx, __u32 udp, __u32 off,
					  __be16 old, __be16 new)
{
	return bpf_l4_csum_replace(
		       ctx, udp + offsetof(struct udp_header, checksum), old,
		       new, sizeof(new) | BPF_F_MARK_MANGLED_0) ||
	       ctx_store(ctx, udp + off, &new, sizeof(new));
}

static __always_inline long ctx_resize(ctx_t *ctx, __u32 len)
{
	return bpf_skb_change_tail(ctx, len, 0);
}

/* Makes room for an Ethernet header. The kernel takes it off where unwanted. */
static __always_inline long ctx_push_eth(ctx_t *ctx)
{
	return bpf_skb_change_head(ctx, ETH_LEN, 0);
}

/*
 * Leaves a note for our program on the interface that the frame goes to next.
 * skb->cb starts out with whatever the last layer left, hence magic and
 * ifindex.
 */
static __always_inline void ctx_tag(ctx_t *ctx, __u32 ifindex, __u32 tag)
{
	ctx->cb[0] = TAG_MAGIC | tag;
	ctx->cb[1] = TAG_MAGIC ^ ifindex;
}

/*
 * Removes the note, lest it follow the frame through a veth to another seam6.
 */
static __always_inline __u32 ctx_take_tag(ctx_t *ctx)
{
	__u32 tag = ctx->cb[0];

	if ((tag & ~TAG_MASK) != TAG_MAGIC ||
	    ctx->cb[1] != (TAG_MAGIC ^ ctx->ifindex))
		return 0;
	ctx->cb[0] = 0;
	return tag & TAG_MASK;
}

static __always_inline long ctx_copy_to(ctx_t *ctx, __u32 ifindex, __u32 tag)
{
	long err;

	ctx_tag(ctx, ifindex, tag);
	err = bpf_clone_redirect(ctx, ifindex,
				 tag & TAG_INWARDS ? BPF_F_INGRESS : 0);
	ctx->cb[0] = 0;
	return err;
}

/* Makes the frame arrive again, to be cut down to one of its fragments. */
static __always_inline long ctx_copy_for_cut(ctx_t *ctx, __u16 offset,
					     __u16 size, __u32 id)
{
	ctx->cb[2] = size << 16 | offset;
	ctx->cb[3] = id;
	return ctx_copy_to(ctx, ctx->ifindex, TAG_OURS | TAG_AGAIN);
}

/* XDP's way to make copies. */
static __always_inline void *ctx_fan(__u32 index)
{
	return NULL;
}
