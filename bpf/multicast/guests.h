/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Multicast for the devices on top of a port. A frame that leaves by the port
 * does not reach them, although they are nodes of its segment.
 */
#pragma once

#include <linux/if_packet.h>

#include "core/packet.h"

static __always_inline void guests_copy(ctx_t *ctx, bool solicitation)
{
	const struct dp_port *port = port_of_ifindex(ctx->ifindex);

	/* Only ipvlan's can answer, and a solicitation is how we find one. */
	if (port && (port->has_ipvlan || (port->has_guests && solicitation)) &&
	    ctx_copy_to(ctx, ctx->ifindex, TAG_OURS | TAG_TO_GUESTS))
		count(COPY_FAILED);
}

/* Takes any frame of ours that is ready to leave. */
static __always_inline void guests_overhear(ctx_t *ctx)
{
	const struct eth_header *eth = (void *)(long)ctx->data;

	if ((void *)(eth + 1) > (void *)(long)ctx->data_end ||
	    !mac_is_multicast(&eth->dst))
		return;
	if (eth->dst.b[0] == 0x33 && eth->dst.b[1] == 0x33)
		guests_copy(ctx, eth->dst.b[2] == 0xff);
	else if (eth->type == bpf_htons(ETH_TYPE_IP4) ||
		 eth->type == bpf_htons(ETH_TYPE_ARP))
		guests_copy(ctx, eth->type == bpf_htons(ETH_TYPE_ARP));
}

/*
 * The box drops a frame of this type, and ipvlan does not look at it. From the
 * port's own address, ipvlan would take a DAD probe for its guest's own.
 */
static __always_inline void guests_address(ctx_t *ctx)
{
	bpf_skb_change_type(ctx, PACKET_OTHERHOST);
	ctx_store(ctx, offsetof(struct eth_header, src), &(struct mac){},
		  sizeof(struct mac));
}
