/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Multicast above link scope. What is not forwarded is left to the box. */
#include "bpf/table.h"

#define BIT(port) (1U << (port))
#define UNKNOWN_GROUP "ff0e::99"

static void route(struct rig *rig, const char *source, unsigned ports,
		  unsigned iif, unsigned flags)
{
	struct port_set listeners = { { ports } };
	struct datapath_group group = { { rig->dp.ports[UP].domain,
					  frame_address(source),
					  frame_address(GROUP) },
					iif,
					flags,
					&listeners };

	rig_need(datapath_group_write(&rig->dp, &group), "groups");
}

static void mask(struct rig *rig, enum datapath_mask upstream)
{
	for (unsigned port = UP; port <= PPP; port++)
		datapath_port_mask(&rig->dp, port,
				   port == UP ? upstream : MASK_LISTED);
	datapath_sets_refresh(&rig->dp);
}

static void with_one_listener(struct rig *rig)
{
	mask(rig, MASK_ALWAYS);
	route(rig, "::", BIT(LAN1), DP_ANY_PORT, 0);
}

static void with_two_listeners(struct rig *rig)
{
	mask(rig, MASK_ALWAYS);
	route(rig, "::", BIT(LAN1) | BIT(LAN2), DP_ANY_PORT, 0);
}

static void with_source_for_lan2(struct rig *rig)
{
	route(rig, HOST_U, BIT(LAN2), DP_ANY_PORT, 0);
}

static void with_box_listening(struct rig *rig)
{
	world_local(rig, GROUP, UP, false);
}

static void with_headerless_listener(struct rig *rig)
{
	with_ppp_downstream(rig);
	mask(rig, MASK_ALWAYS);
	route(rig, "::", BIT(LAN1) | BIT(PPP), DP_ANY_PORT, 0);
}

static void with_lan2_masked(struct rig *rig)
{
	datapath_port_mask(&rig->dp, LAN2, MASK_NEVER);
	datapath_sets_refresh(&rig->dp);
}

static void without_the_route(struct rig *rig)
{
	datapath_group_delete(
		&rig->dp,
		&(struct dp_group_key){ UP, .group = frame_address(GROUP) });
}

Test(groups, snooped)
{
	struct frame down = pkt_udp(HOST_U, GROUP, 100);
	struct frame up = pkt_udp(HOST_A, GROUP, 100);
	struct frame unknown = pkt_udp(HOST_A, UNKNOWN_GROUP, 100);
	struct frame big = pkt_udp(HOST_U, GROUP, 1401);
	const struct sighting in = from(MAC_U, UP, down);
	const struct row first = { "to one listener", in, FORWARD_MULTICAST,
				   .out = { to(NULL, LAN1, down) },
				   .setup = with_one_listener };
	const struct row rows[] = {
		first,
		{ "from the flow cache", in, FORWARD_MULTICAST,
		  .out = { to(NULL, LAN1, down) }, .follows = true },
		{ "a second listener joins", in, FORWARD_MULTICAST,
		  .out = { to(NULL, LAN1, down), to(NULL, LAN2, down) },
		  .follows = true, .setup = with_two_listeners },
		{ "a port of the same set is masked", in, FORWARD_MULTICAST,
		  .out = { to(NULL, LAN1, down) }, .follows = true,
		  .setup = with_lan2_masked },
		{ "a second listener again", in, FORWARD_MULTICAST,
		  .out = { to(NULL, LAN1, down), to(NULL, LAN2, down) },
		  .follows = true, .setup = with_two_listeners },
		{ "the source's route wins", in, FORWARD_MULTICAST,
		  .out = { to(NULL, LAN2, down) }, .follows = true,
		  .setup = with_source_for_lan2 },
		first,
		{ "the box joins", in, FORWARD_MULTICAST,
		  .out = { to(NULL, LAN1, down) }, .passes = true,
		  .follows = true, .setup = with_box_listening },
		first,
		{ "the listener leaves", in, DROP_NO_LISTENER, .passes = true,
		  .follows = true, .setup = without_the_route },
		first,
		{ "a frame of our own, despite the cache",
		  from(MAC_UP, UP, down), DROP_OWN_FRAME, .follows = true },
		{ "from downstream, and not back", from(MAC_A, LAN1, up),
		  FORWARD_MULTICAST,
		  .out = { to(NULL, UP, up), to(NULL, LAN2, up) },
		  .setup = with_two_listeners },
		{ "a group without a route goes upstream",
		  from(MAC_A, LAN1, unknown), FORWARD_MULTICAST,
		  .out = { to(NULL, UP, unknown) },
		  .setup = with_two_listeners },
		{ "to a headerless port", in, FORWARD_MULTICAST,
		  .out = { to(NULL, LAN1, down), to(NULL, PPP, down) },
		  .setup = with_headerless_listener },
		{ "too big for one port", from(MAC_U, UP, big),
		  FORWARD_MULTICAST, .out = { to(NULL, LAN1, big) },
		  .passes = true,
		  .effects = { counted(COPY_TOO_BIG),
			       event_with(EVENT_TOO_BIG, UP, HOST_U, 1280,
					  1400) },
		  .setup = with_two_listeners },
	};

	table_run(rows, ARRAY_LEN(rows));
}

/* The ports are PIM's, and HOST_U sends from UP to LAN1 and LAN2. */
static void with_pim(struct rig *rig)
{
	for (unsigned port = UP; port <= LAN2; port++) {
		RIG_SET(rig, port, flags,
			(rig->dp.ports[port].flags & PORT_XDP) |
				PORT_MULTICAST);
		RIG_SET(rig, port, domain, DP_ROUTED_DOMAIN);
	}
	mask(rig, MASK_LISTED);
	route(rig, HOST_U, BIT(LAN1) | BIT(LAN2), UP, 0);
}

static void with_copies(struct rig *rig)
{
	route(rig, HOST_U, BIT(LAN1) | BIT(LAN2), UP, GROUP_COPY);
}

static void with_source_on_lan1(struct rig *rig)
{
	route(rig, HOST_U, BIT(LAN1) | BIT(LAN2), LAN1, 0);
}

static void with_boundary_on_lan2(struct rig *rig)
{
	with_pim(rig);
	RIG_SET(rig, LAN2, boundary, 0xe);
	datapath_sets_refresh(&rig->dp);
}

static void with_boundary_upstream(struct rig *rig)
{
	with_pim(rig);
	RIG_SET(rig, UP, boundary, 0xe);
}

static struct frame with_hops(const char *source, uint8_t hops)
{
	return frame_poke(pkt_udp(source, GROUP, 100), PKT_HOP_LIMIT_AT, hops);
}

Test(groups, routed)
{
	struct frame out = with_hops(HOST_U, 1);
	const struct sighting in = from(MAC_U, UP, with_hops(HOST_U, 2));
	const struct row rows[] = {
		{ "it loses a hop", in, FORWARD_ROUTED,
		  .out = { to(NULL, LAN1, out), to(NULL, LAN2, out) },
		  .setup = with_pim },
		{ "the last hop, despite the cache", from(MAC_U, UP, out),
		  DROP_HOP_LIMIT, .passes = true, .follows = true },
		{ "the controller gets a copy", in, FORWARD_ROUTED,
		  .out = { to(NULL, LAN1, out), to(NULL, LAN2, out) },
		  .effects = { event_with(EVENT_COPY, UP, HOST_U, 100, 0) },
		  .follows = true, .setup = with_copies },
		{ "of each packet", in, FORWARD_ROUTED,
		  .out = { to(NULL, LAN1, out), to(NULL, LAN2, out) },
		  .effects = { event_with(EVENT_COPY, UP, HOST_U, 100, 0) },
		  .follows = true },
		{ "until it wants none", in, FORWARD_ROUTED,
		  .out = { to(NULL, LAN1, out), to(NULL, LAN2, out) },
		  .follows = true, .setup = with_pim },
		{ "a new way in, despite the cache", in, DROP_WRONG_PORT,
		  .passes = true,
		  .effects = { event_with(EVENT_WRONG_PORT, UP, HOST_U, 100,
					  0) },
		  .follows = true, .setup = with_source_on_lan1 },
		{ "the wrong port", from(MAC_A, LAN1, with_hops(HOST_U, 2)),
		  DROP_WRONG_PORT, .passes = true,
		  .effects = { event_with(EVENT_WRONG_PORT, LAN1, HOST_U, 100,
					  0) },
		  .setup = with_pim },
		{ "a new source", from(MAC_A, LAN1, with_hops(HOST_A, 2)),
		  QUEUE_NO_ROUTE, .passes = true,
		  .effects = { event_with(EVENT_NO_ROUTE, LAN1, HOST_A, 100,
					  0) },
		  .setup = with_pim },
		{ "a link-local source",
		  from(MAC_ROUTER, UP, with_hops(ROUTER, 2)), DROP_SCOPE,
		  .passes = true, .setup = with_pim },
		{ "a boundary on the way in", in, DROP_SCOPE, .passes = true,
		  .setup = with_boundary_upstream },
		{ "a boundary on the way out", in, FORWARD_ROUTED,
		  .out = { to(NULL, LAN1, out) }, .passes = true,
		  .setup = with_boundary_on_lan2 },
		{ "link scope", from(MAC_U, UP, pkt_udp(HOST_U, MDNS, 100)),
		  PASS_SCOPE, .passes = true, .setup = with_pim },
	};

	table_run(rows, ARRAY_LEN(rows));
}

Test(groups, a_route_does_not_get_the_count_of_one_before_it)
{
	struct sighting in = from(MAC_U, UP, pkt_udp(HOST_U, GROUP, 100));
	struct dp_group_key key = { UP, .group = frame_address(GROUP) };
	struct rig *rig = rig_open();
	struct outcome outcome;

	world_reset(rig);
	for (unsigned turn = 0; turn < 2 * RIG_GROUPS; turn++) {
		with_one_listener(rig);
		for (int i = 0; i < 3; i++)
			rig_send(rig, &in, 0, &outcome);
		cr_expect_eq(datapath_group_packets(&rig->dp, &key), 3);
		datapath_group_delete(&rig->dp, &key);
	}
	rig_close(rig);
}
