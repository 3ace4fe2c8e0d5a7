/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Unicast forwarding (RFC 4389 4.1), and the flow cache in front of it. */
#include "bpf/table.h"

static void without_router_entry(struct rig *rig)
{
	world_forget(rig, ROUTER);
}

static void with_second_router(struct rig *rig)
{
	world_route(rig, "2001:db8:ffff::/48", ROUTE_VIA, UP, HOST_U, false);
}

static void with_upstream_down(struct rig *rig)
{
	RIG_SET(rig, UP, forwarding, false);
}

static void with_stale_b(struct rig *rig)
{
	world_neighbor(rig, HOST_B, LAN2, MAC_B, false);
}

static void with_small_upstream(struct rig *rig)
{
	RIG_SET(rig, UP, mtu, 1280);
}

static void with_second_link(struct rig *rig)
{
	rig_add_flags(rig, VPS, PORT_PROXY);
	RIG_SET(rig, VPS, flags, rig->dp.ports[VPS].flags & ~PORT_ANSWER);
}

static struct row forwards(const char *name, struct frame packet)
{
	return (struct row){ name, from(MAC_A, LAN1, packet), FORWARD_UNICAST,
			     .out = { to(MAC_B, LAN2, packet) } };
}

Test(unicast, next_hop)
{
	struct frame to_b = pkt_udp(HOST_A, HOST_B, 100);
	struct frame to_far = pkt_udp(HOST_A, FAR, 100);
	struct frame from_far = pkt_udp(FAR, HOST_A, 100);
	struct frame to_router = pkt_udp(HOST_A, ROUTER, 100);
	const struct row rows[] = {
		forwards("between segments", to_b),
		forwards("a hop limit of 1 stays",
			 frame_poke(to_b, PKT_HOP_LIMIT_AT, 1)),
		forwards("class and flow label stay",
			 frame_poke(to_b, 1, 0xb7)),
		forwards("a ping", pkt_icmp(HOST_A, HOST_B, MSG_ECHO)),
		forwards("no payload",
			 pkt_ip6(HOST_A, HOST_B, NEXT_NONE, NOTHING)),
		forwards("exactly the MTU", pkt_udp(HOST_A, HOST_B, 1400)),
		{ "one octet over the MTU",
		  from(MAC_A, LAN1, pkt_udp(HOST_A, HOST_B, 1401)),
		  DROP_TOO_BIG,
		  .effects = { event_with(EVENT_TOO_BIG, LAN1, HOST_A, 1280,
					  1400) } },
		{ "to a link-local address", from(MAC_A, LAN1, to_router),
		  FORWARD_UNICAST, .out = { to(MAC_ROUTER, UP, to_router) } },
		{ "off the link", from(MAC_A, LAN1, to_far), FORWARD_UNICAST,
		  .out = { to(MAC_ROUTER, UP, to_far) } },
		{ "from off the link", from(MAC_ROUTER, UP, from_far),
		  FORWARD_UNICAST, .out = { to(MAC_A, LAN1, from_far) } },
		{ "the longest route wins", from(MAC_A, LAN1, to_far),
		  FORWARD_UNICAST, .out = { to(MAC_U, UP, to_far) },
		  .setup = with_second_router },
		{ "the route's port is down", from(MAC_A, LAN1, to_far),
		  DROP_PORT_DOWN, .setup = with_upstream_down },
		{ "the kernel routes it elsewhere",
		  from(MAC_A, LAN1, pkt_udp(HOST_A, CONTAINER, 100)),
		  PASS_KERNEL_ROUTE, .passes = true },
		{ "back out of the same port",
		  from(MAC_A, LAN1, pkt_udp(HOST_A, HOST_C, 100)),
		  FORWARD_UNICAST,
		  .out = { to(MAC_C, LAN1, pkt_udp(HOST_A, HOST_C, 100)) } },
		{ "but not to its sender",
		  from(MAC_C, LAN1, pkt_udp(HOST_A, HOST_C, 100)),
		  .reason = DROP_SAME_PORT, .follows = true },
		{ "to the loopback address",
		  from(MAC_A, LAN1, pkt_udp(HOST_A, "::1", 100)), PASS_SCOPE,
		  .passes = true },
		{ "a miss", from(MAC_A, LAN1, pkt_udp(HOST_A, NEW, 1500)),
		  QUEUE_MISS,
		  .effects = { event_with(EVENT_MISS, LAN1, NEW, 1500, 0) } },
		{ "a link-local miss takes no route",
		  from(MAC_A, LAN1, pkt_udp(HOST_A, NEW_LINK_LOCAL, 100)),
		  QUEUE_MISS,
		  .effects = { event_with(EVENT_MISS, LAN1, NEW_LINK_LOCAL, 100,
					  0) } },
		{ "a miss for the router", from(MAC_A, LAN1, to_far),
		  QUEUE_MISS,
		  .effects = { event_with(EVENT_MISS, LAN1, ROUTER, 100, 0) },
		  .setup = without_router_entry },
		{ "the router takes it to be behind us",
		  from(MAC_ROUTER, UP, pkt_udp(HOST_U, FAR, 100)), QUEUE_MISS,
		  .effects = { event_with(EVENT_MISS, UP, FAR, 100, 0) } },
		{ "an entry on a stopped port is a miss",
		  from(MAC_ROUTER, UP, from_far), QUEUE_MISS,
		  .effects = { event_with(EVENT_MISS, UP, HOST_A, 100, 0) },
		  .setup = with_lan1_starting },
		{ "another link's entry is a miss", from(MAC_A, VPS, to_b),
		  QUEUE_MISS,
		  .effects = { event_with(EVENT_MISS, VPS, HOST_B, 100, 0),
			       EVENT(EVENT_STRANGER, VPS, HOST_A) },
		  .setup = with_second_link },
		{ "from a port that is starting", from(MAC_A, LAN1, to_b),
		  PASS_NOT_FORWARDING, .passes = true,
		  .setup = with_lan1_starting },
		{ "using a stale entry asks for a probe",
		  from(MAC_A, LAN1, to_b), FORWARD_UNICAST,
		  .out = { to(MAC_B, LAN2, to_b) },
		  .effects = { EVENT(EVENT_NEIGHBOR, LAN1, HOST_B) },
		  .setup = with_stale_b },
	};

	table_run(rows, ARRAY_LEN(rows));
}

/*
 * Each pair is a packet that fills the cache, and one that must not trust it.
 */
Test(unicast, flow_cache_is_no_shortcut)
{
	struct frame to_b = pkt_udp(HOST_A, HOST_B, 100);
	struct frame to_far = pkt_udp(HOST_A, FAR, 1300);
	struct frame b_to_u = pkt_udp(HOST_B, HOST_U, 100);
	const struct row warm = forwards("the first packet", to_b);
	const struct row warm_far = { "the first packet off the link",
				      from(MAC_A, LAN1, to_far),
				      FORWARD_UNICAST,
				      .out = { to(MAC_ROUTER, UP, to_far) } };
	const struct row rows[] = {
		warm,
		{ "too big", from(MAC_A, LAN1, pkt_udp(HOST_A, HOST_B, 1401)),
		  DROP_TOO_BIG,
		  .effects = { event_with(EVENT_TOO_BIG, LAN1, HOST_A, 1280,
					  1400) },
		  .follows = true },
		{ "to another station",
		  { LAN1, frame_eth(MAC_A, MAC_C, to_b) },
		  PASS_OTHER_HOST,
		  .passes = true,
		  .follows = true },
		{ "cut short", from(MAC_A, LAN1, frame_resize(to_b, 99)),
		  DROP_MALFORMED, .follows = true },
		{ "version 4", from(MAC_A, LAN1, frame_poke(to_b, 0, 0x40)),
		  DROP_MALFORMED, .follows = true },
		{ "from a group", from("03:00:00:00:00:0a", LAN1, to_b),
		  DROP_BAD_SOURCE, .follows = true },
		{ "tagged",
		  { LAN1, frame_tag(warm.in.frame, 0x8100, 7) },
		  PASS_VLAN,
		  .out = { at_box(warm.in) },
		  .follows = true },
		{ "ND between the same two",
		  from(MAC_A, LAN1,
		       pkt_icmp(HOST_A, HOST_B,
				msg_ns(HOST_B, opt_slla(MAC_A)))),
		  FORWARD_ND,
		  .out = { to(MAC_B, LAN2,
			      pkt_icmp(HOST_A, HOST_B,
				       msg_ns(HOST_B, opt_slla(MAC_LAN2)))) },
		  .follows = true },

		warm,
		{ "the destination moves", from(MAC_B, UP, b_to_u),
		  FORWARD_UNICAST, .out = { to(MAC_U, UP, b_to_u) },
		  .effects = { LEARNT(stale, HOST_B, UP, MAC_B) },
		  .follows = true },
		{ "after the move", warm.in, FORWARD_UNICAST,
		  .out = { to(MAC_B, UP, to_b) },
		  .effects = { EVENT(EVENT_NEIGHBOR, LAN1, HOST_B) },
		  .follows = true },

		warm,
		{ "the way out is held down",
		  from(MAC_NEW, LAN2,
		       pkt_icmp(NEW_LINK_LOCAL, ALL_NODES,
				msg_ra(0, 1800, NOTHING))),
		  PASS_HOLD_DOWN, .passes = true,
		  .effects = { HELD(LAN2, HOLD_DOWNSTREAM_RA, NEW_LINK_LOCAL,
				    MAC_NEW) },
		  .follows = true },
		{ "after the hold-down", warm.in, QUEUE_MISS,
		  .effects = { event_with(EVENT_MISS, LAN1, HOST_B, 100, 0) },
		  .follows = true },

		warm,
		{ "after the way in has stopped", warm.in, PASS_NOT_FORWARDING,
		  .passes = true, .follows = true,
		  .setup = with_lan1_starting },

		warm_far,
		{ "after a change of route", warm_far.in, FORWARD_UNICAST,
		  .out = { to(MAC_U, UP, to_far) }, .follows = true,
		  .setup = with_second_router },
		warm_far,
		{ "after a change of MTU", warm_far.in, DROP_TOO_BIG,
		  .effects = { event_with(EVENT_TOO_BIG, LAN1, HOST_A, 1280,
					  1280) },
		  .follows = true, .setup = with_small_upstream },
		warm_far,
		{ "after the router is forgotten", warm_far.in, QUEUE_MISS,
		  .effects = { event_with(EVENT_MISS, LAN1, ROUTER, 1300, 0) },
		  .follows = true, .setup = without_router_entry },
	};

	table_run(rows, ARRAY_LEN(rows));
}
