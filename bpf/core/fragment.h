/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Cutting a packet down to one of its fragments (RFC 8200 4.5). Only TC can.
 *
 * The whole packet arrives once for each fragment, and asks for the next turn
 * before it is cut. What is left then goes the way of any frame from the wire.
 */
#pragma once

#include "core/packet.h"

/* Makes `len` octets from offset `from` the end of the frame, at `to`. */
static __always_inline bool fragment_keep(ctx_t *ctx, __u32 from, __u32 to,
					  __u64 len)
{
	struct packet_event *scratch = slot(&event_scratch, 0);
	__u64 last = len - 1; /* as in event_close() */

	barrier_var(last);
	return scratch && last < DP_PACKET_MAX &&
	       !ctx_load(ctx, from, scratch->packet, last + 1) &&
	       !ctx_resize(ctx, to + last + 1) &&
	       !ctx_store_summed(ctx, to, scratch->packet, last + 1);
}

/* Takes up what ctx_copy_for_cut() has noted. A size of 0 leaves it whole. */
static __noinline bool fragment_cut(ctx_t *ctx)
{
	__u32 offset = ctx->cb[2] & 0xffff, size = ctx->cb[2] >> 16, len;
	struct ip6_fragment fragment = { .id = ctx->cb[3] };
	struct ip6_header ip;
	bool more;

	if (!size)
		return true;
	if (ctx_load(ctx, ETH_LEN, &ip, sizeof(ip)))
		return false;
	len = bpf_ntohs(ip.payload_len) - offset;
	more = len > size;
	if (more) {
		len = size;
		if (ctx_copy_for_cut(ctx, offset + size, size, fragment.id))
			count(COPY_FAILED);
	}
	fragment.next = ip.next;
	fragment.offset = bpf_htons(offset | (more ? IP6_MORE_FRAGMENTS : 0));
	ip.next = NEXT_FRAGMENT;
	ip.payload_len = bpf_htons(sizeof(fragment) + len);
	return fragment_keep(ctx, ETH_LEN + IP6_LEN + offset,
			     ETH_LEN + IP6_LEN + sizeof(fragment), len) &&
	       !ctx_store_summed(ctx, ETH_LEN, &ip, sizeof(ip)) &&
	       !ctx_store_summed(ctx, ETH_LEN + IP6_LEN, &fragment,
				 sizeof(fragment));
}
