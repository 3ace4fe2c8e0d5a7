/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* What the data plane tells the controller, through the `events` ring. */
#pragma once

#include "wire.h"

enum dp_event_type {
	EVENT_NEIGHBOR, /* the entry for `address` is worth another look */
	EVENT_CONTESTED, /* `address` sent data from a second port */
	EVENT_MISS, /* next hop `address` is unknown; has the packet */
	EVENT_TOO_BIG, /* has the start of the packet */
	EVENT_RA, /* valid, and holds nothing down; has the packet */
	EVENT_RA_GUARDED, /* ra-guard dropped an RA from `address` */
	EVENT_HELD, /* the port's hold-down began */
	EVENT_MLD, /* a message that the data plane could not absorb */
	EVENT_NO_ROUTE, /* these three have a multicast packet for PIM */
	EVENT_WRONG_PORT,
	EVENT_COPY,
	EVENT_ISMP, /* has the whole frame */
	EVENT_TRAFFIC, /* the first frame on a watched port */
	EVENT_LOST, /* a budget ran out: read the maps instead */
	EVENT_OWN_FRAME, /* from another port's address; has it if a probe */
	EVENT_STRANGER, /* a host sent from `address`, which is off the link */
	EVENT_DHCP, /* a DHCPv6 Reply to `address`; has the packet */
	EVENT_LEASE, /* a DHCPv4 reply to a host; has the packet */
	EVENT_DHCP_GUARDED, /* ra-guard dropped one from `address` */
	EVENT_FRAGMENT, /* has IPv4 to cut up, and send to `lladdr` by `out` */
	EVENT_RS, /* a valid one from `address`, where the box advertises */
	EVENT_TRACE, /* has a `struct dp_trace`, and nothing else */
};

/* Each port has its own budgets, so that no flood hides another port's news. */
enum dp_budget_type {
	BUDGET_NEIGHBOR,
	BUDGET_MISS,
	BUDGET_TOO_BIG,
	BUDGET_RA,
	BUDGET_LOOP,
	BUDGET_MLD,
	BUDGET_NO_ROUTE,
	BUDGET_WRONG_PORT,
	BUDGET_COPY,
	BUDGET_ISMP,
	BUDGET_OWN_FRAME,
	BUDGET_RETURN,
	BUDGET_FRAGMENT,
	BUDGET_COUNT,
};

enum {
	NEIGHBOR_EVENTS_PER_SECOND = 2000,
	MISS_EVENTS_PER_SECOND = 1000,
	TOO_BIG_EVENTS_PER_SECOND = 100,
	RA_EVENTS_PER_SECOND = 50,
	LOOP_EVENTS_PER_SECOND = 10,
	MLD_EVENTS_PER_SECOND = 20000,
	NO_ROUTE_EVENTS_PER_SECOND = 1000,
	WRONG_PORT_EVENTS_PER_SECOND = 1000,
	WRONG_PORT_EVENTS_PER_ROUTE = 10,
	COPY_EVENTS_PER_SECOND = 10000,
	ISMP_EVENTS_PER_SECOND = 500,
	OWN_FRAME_EVENTS_PER_SECOND = 1000,
	RETURN_EVENTS_PER_SECOND = 1000,
	FRAGMENT_EVENTS_PER_SECOND = 10000,
	TRACE_LINES_PER_SECOND = 500, /* for each tracer */

	DP_PACKET_MAX = 9216,
	DP_PROBE_LEN = IP6_LEN + 16, /* of the packet that looks for a loop */
};

/* `len` octets of the packet follow, from its IP header on. */
struct dp_event {
	__u64 time;
	struct ip6 address;
	struct mac lladdr; /* the frame's source */
	__u16 port;
	union {
		__u32 mtu;
		__u32 out; /* a port, or DP_ANY_PORT for all that need it */
	};
	__u16 len;
	__u8 type;
	bool from_box;
};
