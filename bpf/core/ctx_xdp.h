/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * The context layer for XDP. ctx_tc.h has the same names and says what they do.
 */
#pragma once

#include "core/tables.h"

#define HOOK_IS_XDP 1
#define HOOK_NAME(name) xdp_##name

typedef struct xdp_md ctx_t;

struct fan {
	__uint(type, BPF_MAP_TYPE_DEVMAP);
	__uint(max_entries, 1); /* each has its own size */
	__uint(key_size, sizeof(__u32));
	__uint(value_size, sizeof(struct bpf_devmap_val));
};

struct {
	__uint(type, BPF_MAP_TYPE_ARRAY_OF_MAPS);
	__uint(max_entries, DP_MAX_FANS);
	__type(key, __u32);
	__array(values, struct fan);
} fans SEC(".maps");

static __always_inline void *ctx_fan(__u32 index)
{
	return slot(&fans, index);
}

static __always_inline __u32 ctx_ifindex(const ctx_t *ctx)
{
	return ctx->ingress_ifindex;
}

/*
 * Of the first buffer only: a frame that has more looks short, and goes to TC.
 */
static __always_inline __u32 ctx_len(const ctx_t *ctx)
{
	__u64 len = (void *)(long)ctx->data_end - (void *)(long)ctx->data;

	barrier_var(len); /* the verifier refuses 32-bit pointer arithmetic */
	return len;
}

static __always_inline bool ctx_is_gso(const ctx_t *ctx)
{
	return false;
}

static __always_inline __u32 ctx_gso_size(const ctx_t *ctx)
{
	return 0;
}

static __always_inline bool ctx_segments_fit(ctx_t *ctx, __u32 ifindex)
{
	return false;
}

static __always_inline bool ctx_is_forwarded(const ctx_t *ctx)
{
	return true;
}

static __always_inline bool ctx_was_reassembled(const ctx_t *ctx)
{
	return false;
}

static __always_inline long ctx_load(ctx_t *ctx, __u32 off, void *to, __u32 len)
{
	return bpf_xdp_load_bytes(ctx, off, to, len);
}

static __always_inline long ctx_store(ctx_t *ctx, __u32 off, void *from,
				      __u32 len)
{
	return bpf_xdp_store_bytes(ctx, off, from, len);
}

static __always_inline long ctx_store_summed(ctx_t *ctx, __u32 off, void *from,
					     __u32 len)
{
	return ctx_store(ctx, off, from, len);
}

static __always_inline void ctx_sum(ctx_t *ctx, __be16 old, __be16 new)
{
}

static __always_inline long ctx_resize(ctx_t *ctx, __u32 len)
{
	return bpf_xdp_adjust_tail(ctx, (int)(len - bpf_xdp_get_buff_len(ctx)));
}

/* XDP leaves to TC every frame that needs one of the following. */

static __always_inline long ctx_store_udp(ctx_t *ctx, __u32 udp, __u32 off,
					  __be16 old, __be16 new)
{
	return -1;
}

static __always_inline long ctx_push_eth(ctx_t *ctx)
{
	return -1;
}

static __always_inline void ctx_tag(ctx_t *ctx, __u32 ifindex, __u32 tag)
{
}

static __always_inline long ctx_copy_to(ctx_t *ctx, __u32 ifindex, __u32 tag)
{
	return -1;
}

static __always_inline long ctx_copy_for_cut(ctx_t *ctx, __u16 offset,
					     __u16 size, __u32 id)
{
	return -1;
}
