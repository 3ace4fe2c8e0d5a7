/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Layouts of the BPF maps.
 *
 * A port is an interface that seam6 is attached to, known by its index in the
 * `ports` array. A link is a set of ports that act as one IPv6 link, and a
 * domain one among which multicast is forwarded. Times are
 * milliseconds of CLOCK_MONOTONIC. No field has two writers, except where its
 * comment says how they take turns.
 */
#pragma once

#include "events.h"
#include "ipv4.h"

enum {
	/* Of all that heritage.c reads. Later ones must read this one too. */
	DP_LAYOUT = 2,

	DP_MAX_PORTS = 1024,
	DP_MAX_LOCALS = 8192,
	DP_MAX_ROUTES = 1 << 20,
	DP_MAX_ANSWERS = 4096,
	DP_MAX_RETURNS = 16384,
	DP_ECHO_BITS = 10,
	DP_RING_BYTES = 1 << 21,
	DP_MAX_FANS = 128,
	DP_TALLY_GROUPS = 64,
	DP_MAX_CLIENTS = 1024,
	DP_MAX_SOURCES = 64,
	DP_MAX_RESOLVERS = 8,
	DP_MAX_TRACERS = 4,

	DP_ANY_PORT = 0xffff,
	DP_ROUTED_DOMAIN = DP_MAX_PORTS,

	/*
	 * A port may hold this many times the neighbours that it leaves room
	 * for.
	 */
	DP_NEIGHBOR_SHARE = 63,

	REACHABLE_TIME = 30000, /* RFC 4861 10 */

	/* How often a source that has a return route is reported again. */
	DP_RETURN_RENEWAL = 10000,

	/* In seconds: three of the longest usual gaps between RAs. */
	DP_RESOLVER_LIFETIME = 1800,
};

enum dp_port_flag {
	PORT_UPSTREAM = 1 << 0,
	PORT_HEADERLESS = 1 << 1, /* frames begin with the IPv6 header */
	PORT_XDP = 1 << 2, /* XDP may forward to and from it */
	PORT_RA_GUARD = 1 << 3,
	PORT_BEHIND_PROXY = 1 << 4,
	PORT_PROXY = 1 << 5, /* part of a proxied link */
	PORT_ANSWER = 1 << 6, /* has prefixes in `answers` */
	PORT_MLD = 1 << 7, /* the controller listens to MLD here */
	PORT_MROUTER = 1 << 8, /* of a snooped link: gets the Reports */
	PORT_MULTICAST = 1 << 9, /* routes the multicast that arrives */
	PORT_VLANHELLO = 1 << 10,
	PORT_BLOCKED = 1 << 11,
	PORT_KEEPALIVES = 1 << 12, /* sends them, so VlanHello sees a loop */
	PORT_NO_ARP = 1 << 13, /* its headers' addresses mean nothing */
	PORT_STUB_ROUTERS = 1 << 14, /* relays RAs that offer no way out */
	PORT_BRIDGE = 1 << 15, /* may hand over reassembled packets */

	/* What keeps the kernel from taking packets that arrive here. */
	PORT_NO_IPV6 = 1 << 16,
	PORT_STRICT_PATH = 1 << 17, /* a reverse-path filter */

	PORT_ADVERTISES = 1 << 18, /* the box is a router to its hosts */
	PORT_FIREWALL = 1 << 19, /* the kernel forwards its unicast */
	PORT_LINK_GUARD = 1 << 20,
	PORT_IPV4 = 1 << 22, /* IPv4, ARP and Wake-on-LAN cross it */
};

enum dp_hold_cause {
	HOLD_DOWNSTREAM_RA = 1,
	HOLD_PROXY_RA,
	HOLD_OWN_FRAME,

	/* These last only a moment. */
	HOLD_ECHO,
	HOLD_FOR_VLANHELLO,
	HOLD_FOR_PROBE,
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
	__u16 domain;
	bool forwarding;
	__u8 boundary; /* groups of this scope or less are not routed */
	__u32 flags;
	__u64 hold_down;
	struct ip6 address; /* a global source for the box's solicitations */

	/* Written by BPF, unless noted. */
	struct dp_hold hold;
	struct dp_budget budgets[BUDGET_COUNT];
	__s32 neighbors; /* both sides add atomically; a race may skew it */
	bool has_guests; /* set by the controller: a device on top listens */
	bool has_ipvlan; /* a guest has spoken with the port's own address */
	bool watched; /* set by the controller, and cleared by the next frame */
};

struct dp_mac_key {
	__u16 link;
	struct mac lladdr;
};

struct dp_neighbor_key {
	__u32 link;
	struct ip6 address;
};

/*
 * Written by BPF. The controller deletes, and adds what it inherits. One with
 * its port's own link-layer address is an ipvlan device on top of that port.
 */
struct dp_neighbor {
	__u16 port;
	struct mac lladdr;
	__u64 learnt;
	__u64 confirmed; /* last solicited advertisement, or 0 */
	__u64 used; /* last uncached packet to it, to the second, or 0 */
};

/*
 * An address of the box, or a group that it listens to: once for each port that
 * has it, and once for the link or, if it is a group, for the domain.
 */
struct dp_local_key {
	__u16 link;
	__u16 port; /* or DP_ANY_PORT */
	struct ip6 address;
};

struct dp_local {
	__u16 port; /* DP_ANY_PORT for the controller's stand-in address */
	bool tentative;
};

/*
 * `scope` is a link in `routes` and `returns`, a port in `answers`, and 0 in
 * `sources`. Routes for some sources only have the link plus what `sources`
 * gives, and are there only where they differ from the link's.
 */
struct dp_prefix_key {
	__u32 bits; /* DP_SCOPE_BITS and the prefix length */
	__u32 scope;
	struct ip6 prefix;
};

enum {
	DP_SCOPE_BITS = 32,
	DP_SCOPE_IP4 = 1 << 30, /* in `routes`, lest ::/0 cover IPv4 */
};

enum dp_route_kind {
	ROUTE_ON_LINK = 1,
	/* A gateway, or whoever is at the end of a headerless port. */
	ROUTE_VIA,
	ROUTE_KERNEL, /* leads off the link, so is not ours to forward */
};

struct dp_route {
	struct ip6 gateway;
	__u16 port;
	__u8 kind;
	__u8 length; /* as its own family counts */
	bool learn; /* the prefix numbers the nodes of the link */
	bool advert; /* from an RA, so the kernel may not have it */
	__u8 key_length; /* more than `length` where a rule splits the route */
};

/* What a downstream port puts into the RAs that it relays. */
struct dp_ra_options {
	__u32 mtu; /* the most that hosts are told, or 0 */
	__u32 resolver_count; /* 0 leaves the router's */
	struct ip6 resolvers[DP_MAX_RESOLVERS]; /* the rest are zero */
};

/* The host behind which a prefix lies, for packets from upstream only. */
struct dp_return {
	__u16 port;
	struct mac lladdr;
	__u64 heard;
	__u64 expires;
	__u8 length;
	bool delegated; /* by DHCPv6; else the host has sent from the address */
};

struct dp_client_key {
	__be32 xid;
	__u16 link;
	struct mac chaddr;
};

/* Where a DHCPv4 request came from. */
struct dp_client {
	__u16 port;
	struct mac lladdr;
	__be16 flags; /* as it had them */
};

/* What the packets of one stream need to know of their set of ports. */
struct dp_spread {
	__u32 targets; /* a bit for each port, from `first` on */
	__u16 first; /* under XDP and without targets: the fan */
	__u16 mtu; /* the least, or 0 if the hook has no quick way */
};

/* A cached decision, one cache line long. */
struct dp_flow {
	struct ip6 src;
	struct ip6 dst;
	__u32 arrival; /* ifindex, family and hook */
	__u32 stamp;
	union {
		struct { /* to a unicast address */
			__u32 out_ifindex; /* or DP_TO_BOX */
			struct mac in_lladdr;
			__u16 mtu;
			struct mac next_hop;
			struct mac out_lladdr;
		};
		struct { /* the same with DP_BY_KERNEL, but for its end */
			__u32 same[5];
			__u32 mark;
		};
		struct { /* to a group */
			__u32 group; /* its index in `groups`, or DP_NO_GROUP */
			struct dp_spread spread;
			struct mac sender;
			bool box_listens;
		};
	};
};

#define DP_BY_KERNEL 0x80000000U /* beside an ifindex: see bpf/firewall/ */
#define DP_TO_GROUP 0xfffffffeU
#define DP_TO_BOX 0xffffffffU
#define DP_NO_GROUP 0xffffffffU

/* A multicast packet that was flooded a moment ago. */
struct dp_echo {
	__u64 first_seen; /* 0 if the box sent it, and it has not come back */
	__u32 hash;
	__u16 port;
	__u16 turns;
	__u16 laps;
	struct mac sender; /* of the first copy */
};

struct dp_group_key {
	__u32 domain;
	struct ip6 source; /* :: for any */
	struct ip6 group;
};

enum dp_group_flag {
	GROUP_COPY = 1 << 0, /* the controller gets what is forwarded too */
	GROUP_WATCH = 1 << 1, /* it gets all that comes by the wrong port */
};

/* One word, so that it changes in one step. */
union dp_group_route {
	struct {
		__u32 set; /* of outgoing ports */
		__u16 iif; /* or DP_ANY_PORT */
		__u16 flags;
	};
	__u64 word;
};

struct dp_group {
	union dp_group_route route; /* written by the controller */
	__u64 unused; /* keeps the layout */
	struct dp_budget wrong_port;
};

/*
 * What one CPU has forwarded to a run of groups. The counts lie apart from the
 * routes so that CPUs share no write, and thousands fit into a CPU's cache.
 */
struct dp_tally {
	__u64 packets[DP_TALLY_GROUPS];
};

/*
 * Routes with the same ports share a set. The set with the number of a domain
 * is for its groups that have no route.
 */
struct dp_port_set {
	__u16 count;
	__u16 first;
	__u16 span; /* from the first port to the last, both included */
	__u16 boundary; /* the widest */
	/* Its devmap in `fans`, or DP_MAX_FANS if XDP cannot serve it. */
	__u32 fan;
	__u32 mtu; /* the least */
	__u64 ports[DP_MAX_PORTS / 64];
	__u64 listeners[DP_MAX_PORTS / 64]; /* for the next controller */
};

struct dp_member_key {
	__u32 port;
	struct ip6 group;
};

/* When a Report of each version last renewed a membership, or 0. */
struct dp_member {
	__u64 v1;
	__u64 v2;
};

/* The filter of one `seam6 trace`. */
struct dp_tracer {
	struct ip6 address;
	struct ip6 mask;
	struct dp_budget budget; /* written by BPF */
	__u32 left_out; /* BPF adds, and the controller takes */
};

/* What became of one packet. */
struct dp_trace {
	__u64 time; /* in nanoseconds */
	__u64 out[DP_MAX_PORTS / 64];
	struct ip6 src;
	struct ip6 dst;
	struct ip6 target; /* of Neighbor Discovery, or :: */
	__u32 len;
	__u16 in; /* DP_ANY_PORT if the box sent it */
	__u16 reason;
	__u16 ether_type;
	__u8 start[4]; /* of the upper-layer header */
	__u8 protocol;
	__u8 tracers; /* a bit for each that it is for */
};

enum dp_growth { GROWTH_WANTED = 1, GROWTH_OVER };

struct dp_shared {
	__u32 layout; /* first in every layout */
	__u32 max_neighbors;
	__u16 flow_bits; /* of the index into one CPU's flows */
	__u16 flow_grace; /* written by BPF: how far a stamp may lag */

	/* Both sides add to these atomically. */
	__u32 generation; /* any change makes the flow cache void */
	__u32 lost_events;
	__s32 neighbors;

	/* While the two differ, `locals` may lack a group of the box. */
	__u32 box_reports;
	__u32 box_reports_seen;

	__u64 watched; /* for each watched port, bit ifindex % 64 */

	/* By ifindex: a guess at the port, to save a hash look-up. */
	__u16 port_hints[DP_MAX_PORTS];

	__u32 flow_growth; /* 0, until BPF and then the controller step it */
	struct dp_budget flow_claims;
	struct dp_budget flow_evictions;

	__u32 tracing; /* a bit for each of `tracers` that is in use */
	__u64 trace_until;
	struct dp_tracer tracers[DP_MAX_TRACERS];
};

/*
 * What is left to do to a frame when it reaches the TC hook of the port it was
 * sent to. BPF passes this in skb->cb, the controller in skb->mark.
 */
enum dp_tag {
	TAG_OURS = 1 << 0, /* always set */
	TAG_FINISH = 1 << 1, /* put in this port's link-layer address */
	TAG_ADD_LLADDR = 1 << 2, /* came from a segment that has none */

	/* The whole tag, if not even a copy for the port's guests is left. */
	TAG_DONE = TAG_OURS | TAG_ADD_LLADDR,

	/* At most one of these readdresses an ND message. */
	TAG_ALL_NODES = 1 << 3,
	TAG_TO_TARGET = 2 << 3,
	TAG_FROM_GLOBAL = 3 << 3,
	TAG_READDRESS = 3 << 3,

	/* These go in by the port, not out. */
	TAG_TO_BOX = 1 << 5, /* for the box's own stack */
	TAG_TO_GUESTS = 1 << 6, /* for the devices on top, and not the box */
	TAG_AGAIN = 1 << 7, /* to be handled like a frame from the wire */
	TAG_RELEASED = TAG_AGAIN |
		       TAG_FINISH, /* sent to its sender's address */
	TAG_INWARDS = TAG_TO_BOX | TAG_TO_GUESTS | TAG_AGAIN,

	TAG_MASK = 0xff,
	TAG_MAGIC = 0x5ea66500,
};

/* Of the tally that has the group, by its index. */
WIRE_INLINE __u32 dp_tally_index(__u32 group, __u32 cpu, __u32 cpus)
{
	return group / DP_TALLY_GROUPS * cpus + cpu;
}

WIRE_INLINE bool dp_is_reachable(const struct dp_neighbor *n, __u64 now)
{
	return n->confirmed && now < n->confirmed + REACHABLE_TIME;
}

WIRE_INLINE bool dp_tracer_covers(const struct dp_tracer *tracer,
				  const struct ip6 *address)
{
	__u32 differences = 0;

	for (int i = 0; i < 4; i++)
		differences |= (ip6_word(address, i) ^
				ip6_word(&tracer->address, i)) &
			       ip6_word(&tracer->mask, i);
	return !differences;
}

/* A bit for each tracer that wants a packet with this address. */
WIRE_INLINE __u32 dp_tracers_of(const struct dp_shared *state,
				const struct ip6 *address)
{
	__u32 tracers = 0;

	for (int i = 0; i < DP_MAX_TRACERS; i++)
		if (dp_tracer_covers(&state->tracers[i], address))
			tracers |= 1U << i;
	return tracers & state->tracing;
}
