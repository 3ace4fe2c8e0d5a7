/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Layouts of the BPF maps.
 *
 * A port is an interface that seam6 is attached to, known by its index in the
 * `ports` array. A link is a set of ports that act as one IPv6 link. Times are
 * milliseconds of CLOCK_MONOTONIC. No field has two writers, except where its
 * comment says how they take turns.
 */
#pragma once

#include "events.h"
#include "wire.h"

enum {
	DP_MAX_PORTS = 1024,
	DP_MAX_LOCALS = 8192,
	DP_MAX_ROUTES = 1 << 20,
	DP_MAX_ANSWERS = 4096,
	DP_FLOW_BITS = 12,
	DP_ECHO_BITS = 10,
	DP_RING_BYTES = 1 << 20,

	DP_ANY_PORT = 0xffff,

	REACHABLE_TIME = 30000, /* RFC 4861 10 */
};

enum dp_port_flag {
	PORT_UPSTREAM = 1 << 0,
	PORT_HEADERLESS = 1 << 1, /* frames begin with the IPv6 header */
	PORT_XDP = 1 << 2, /* XDP may forward to and from it */
	PORT_RA_GUARD = 1 << 3,
	PORT_BEHIND_PROXY = 1 << 4,
	PORT_PROXY = 1 << 5, /* part of a proxied link */
	PORT_ANSWER = 1 << 6, /* has prefixes in `answers` */
};

enum dp_hold_cause {
	HOLD_DOWNSTREAM_RA = 1,
	HOLD_PROXY_RA,
	HOLD_OWN_FRAME,
	HOLD_ECHO, /* only for a moment */
};

struct dp_hold {
	__u64 until; /* set by BPF; cleared by compare-and-swap */
	struct ip6 sender;
	struct mac lladdr;
	__u8 cause;
};

struct dp_budget {
	__u32 second;
	__u32 spent;
};

struct dp_port {
	/* Written by the controller. */
	__u32 ifindex;
	__u32 mtu;
	struct mac lladdr;
	__u16 id;
	__u16 link;
	__u16 next; /* the ports of a link form a ring */
	__u16 flags;
	bool forwarding;
	__u64 hold_down;

	/* Written by BPF. */
	struct dp_hold hold;
	struct dp_budget budgets[BUDGET_COUNT];
};

struct dp_mac_key {
	__u16 link;
	struct mac lladdr;
};

struct dp_neighbor_key {
	__u32 link;
	struct ip6 address;
};

/* Written by BPF. The controller only deletes. */
struct dp_neighbor {
	__u16 port;
	struct mac lladdr;
	__u64 learnt;
	__u64 confirmed; /* last solicited advertisement, or 0 */
	__u64 used; /* last packet sent to it, to the second, or 0 */
};

/* An address of the box: once for each port that has it, once for the link. */
struct dp_local_key {
	__u16 link;
	__u16 port; /* or DP_ANY_PORT */
	struct ip6 address;
};

struct dp_local {
	__u16 port; /* DP_ANY_PORT for the controller's stand-in address */
	bool tentative;
};

/* `scope` is a link in `routes` and a port in `answers`. */
struct dp_prefix_key {
	__u32 bits; /* DP_SCOPE_BITS and the prefix length */
	__u32 scope;
	struct ip6 prefix;
};

enum { DP_SCOPE_BITS = 32 };

enum dp_route_kind {
	ROUTE_ON_LINK = 1,
	ROUTE_VIA, /* a gateway, or whoever is at the end of a headerless port
		    */
	ROUTE_KERNEL, /* leads off the link, so is not ours to forward */
};

struct dp_route {
	struct ip6 gateway;
	__u16 port;
	__u8 kind;
	__u8 length;
	bool learn; /* the prefix numbers the nodes of the link */
};

/* A cached unicast decision, one cache line long. */
struct dp_flow {
	struct ip6 src;
	struct ip6 dst;
	__u32 arrival; /* ifindex and hook */
	__u32 stamp;
	__u32 out_ifindex;
	struct mac in_lladdr;
	__u16 mtu;
	struct mac next_hop;
	struct mac out_lladdr;
};

/* A multicast packet that was flooded a moment ago. */
struct dp_echo {
	__u64 first_seen;
	__u32 hash;
	__u16 port;
	__u16 turns;
};

/* Both sides add to these atomically. */
struct dp_shared {
	__u32 generation; /* any change makes the flow cache void */
	__u32 lost_events;
};

/*
 * What is left to do to a frame when it reaches the TC hook of the port it was
 * sent to. BPF passes this in skb->cb, the controller in skb->mark.
 */
enum dp_tag {
	TAG_OURS = 1 << 0, /* always set; alone, it means nothing is left */
	TAG_FINISH = 1 << 1, /* put in this port's link-layer address */
	TAG_ADD_LLADDR = 1 << 2, /* came from a segment that has none */
	TAG_ALL_NODES = 1 << 3, /* readdress to ff02::1 */
	TAG_TO_TARGET = 1 << 4, /* readdress a solicitation to its target */
	TAG_TO_BOX = 1 << 5, /* for the box's own stack */

	TAG_MASK = 0xff,
	TAG_MAGIC = 0x5ea66500,
};

WIRE_INLINE bool dp_is_reachable(const struct dp_neighbor *n, __u64 now)
{
	return n->confirmed && now < n->confirmed + REACHABLE_TIME;
}
