/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* What the data plane tells the controller, through the `events` ring. */
#pragma once

#include "wire.h"

enum dp_event_type {
	EVENT_NEIGHBOR, /* the entry for `address` is worth another look */
	EVENT_CONTESTED, /* `address` sent data from a second port */
	EVENT_MISS, /* next hop `address` is unknown; has the packet */
	EVENT_TOO_BIG, /* has the start of the packet */
	EVENT_RA, /* valid, from upstream; has the packet */
	EVENT_RA_GUARDED, /* ra-guard dropped an RA from `address` */
	EVENT_HELD, /* the port's hold-down began */
	EVENT_LOST, /* a budget ran out: read the maps instead */
};

/* Each port has its own budgets, so that no flood hides another port's news. */
enum dp_budget_type {
	BUDGET_NEIGHBOR,
	BUDGET_MISS,
	BUDGET_TOO_BIG,
	BUDGET_RA,
	BUDGET_LOOP,
	BUDGET_COUNT,
};

enum {
	NEIGHBOR_EVENTS_PER_SECOND = 2000,
	MISS_EVENTS_PER_SECOND = 1000,
	TOO_BIG_EVENTS_PER_SECOND = 100,
	RA_EVENTS_PER_SECOND = 50,
	LOOP_EVENTS_PER_SECOND = 10,

	DP_PACKET_MAX = 9216,
};

/* `len` octets of the packet follow, from its IPv6 header on. */
struct dp_event {
	struct ip6 address;
	struct mac lladdr; /* the frame's source */
	__u16 port;
	__u32 mtu;
	__u16 len;
	__u8 type;
	bool from_box;
};
