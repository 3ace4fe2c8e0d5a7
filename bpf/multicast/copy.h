/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Copies of a packet. In a walk over ports, one function without the context
 * decides on each copy and another makes it: see core/walk.h.
 */
#pragma once

#include "core/trace.h"

/* The loader lowers this where each round costs the verifier: see load.c. */
const volatile __u32 max_ports __weak = DP_MAX_PORTS;

struct copy {
	__u32 len;
	__u32 mtu; /* the least that it exceeded, or 0 */
	__u32 ifindex; /* for the next copy, or 0 for none */
	__s32 error; /* of making it */
	__u16 port;
};

/* Of what goes on the wire. Only UDP sends segments to a group. */
static __always_inline __u32 copy_len(const struct packet *p)
{
	__u32 segment = ctx_gso_size(p->ctx);

	return segment ? p->l4 - p->l3 + sizeof(struct udp_header) + segment :
			 p->len;
}

static __always_inline bool copy_fits(struct copy *copy,
				      const struct dp_port *out)
{
	if (copy->len <= out->mtu)
		return true;
	count(COPY_TOO_BIG);
	if (!copy->mtu || out->mtu < copy->mtu)
		copy->mtu = out->mtu;
	return false;
}

static __always_inline void copy_aim(struct copy *copy,
				     const struct dp_port *out)
{
	copy->ifindex = out->ifindex;
	copy->port = out->id;
}

/* Accounts for the copy that was just made, if any. */
static __always_inline void copy_settle(struct copy *copy)
{
	const struct dp_port *out = copy->ifindex ? port_get(copy->port) : NULL;

	if (out && copy->error && out->forwarding)
		count(COPY_FAILED);
	else if (out)
		trace_copy(out);
	copy->ifindex = 0;
}
