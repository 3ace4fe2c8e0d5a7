/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * What the two halves agree on under `firewall = yes`. The mark of a packet
 * tells the kernel's policy rules by which ports it arrives and is to leave.
 *
 * Other programs give meaning to the low bits of a mark. So a small box uses
 * only the top octet, and ports beyond the fifteenth the next one too.
 */
#pragma once

#include "wire.h"

#define MARK_EXIT_MASK 0x0f0f0000U
#define MARK_ARRIVAL_MASK 0xf0f00000U
#define MARK_MASK (MARK_EXIT_MASK | MARK_ARRIVAL_MASK)

/* Later ports have no mark, and go by the routes to single hosts. */
enum { MARKED_PORTS = 255 };

WIRE_INLINE __u32 mark_of_exit(__u32 port)
{
	__u32 n = port < MARKED_PORTS ? port + 1 : 0;

	return (n & 0xf) << 24 | n >> 4 << 16;
}

WIRE_INLINE __u32 mark_of_arrival(__u32 port)
{
	return mark_of_exit(port) << 4;
}

/* The kernel routes no other unicast packet, so the rest stays with BPF. */
WIRE_INLINE bool firewall_can_see(const struct ip6_header *ip)
{
	return !ip6_is_link_local(&ip->src) && !ip6_is_link_local(&ip->dst);
}
