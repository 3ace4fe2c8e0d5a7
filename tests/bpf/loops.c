/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Hold-down (RFC 4389 4.1.3.3), and the two checks that need no RA. */
#include "bpf/table.h"
#include "datapath/map.h"

#define ROGUE NEW_LINK_LOCAL

static struct frame ra(const char *src, uint8_t flags)
{
	return pkt_icmp(src, ALL_NODES, msg_ra(flags, 1800, NOTHING));
}

static struct row holds(const char *name, unsigned port, uint8_t flags,
			void (*setup)(struct rig *))
{
	return (struct row){ name,
			     from(MAC_NEW, port, ra(ROGUE, flags)),
			     PASS_HOLD_DOWN,
			     .passes = true,
			     .effects = { HELD(port,
					       flags ? HOLD_PROXY_RA :
						       HOLD_DOWNSTREAM_RA,
					       ROGUE, MAC_NEW) },
			     .setup = setup };
}

static void behind_proxy(struct rig *rig)
{
	for (unsigned port = UP; port <= LAN2; port++)
		rig_add_flags(rig, port, PORT_BEHIND_PROXY);
}

static void with_stub_routers(struct rig *rig)
{
	rig_add_flags(rig, LAN1, PORT_STUB_ROUTERS);
}

static struct frame stub_ra(uint8_t flags, uint8_t route_len)
{
	return pkt_icmp(
		ROGUE, ALL_NODES,
		msg_ra(flags, 0, opt_route("fd00::", route_len, 0, 1800)));
}

static void with_hold_nearly_over(struct rig *rig)
{
	rig->dp.ports[LAN1].hold.until = rig_now() + 1000;
}

static void an_hour_later(struct rig *rig)
{
	datapath_hold_check(&rig->dp, LAN1, rig_now() + RIG_HOLD_DOWN);
}

Test(loops, router_advertisements)
{
	struct frame a_to_b = pkt_udp(HOST_A, HOST_B, 100);
	struct frame mdns = pkt_udp(HOST_U, MDNS, 100);
	struct frame proxied = ra(ROUTER, RA_PROXY);
	const struct row rows[] = {
		holds("any RA downstream", LAN1, 0, NULL),
		{ "nothing leaves the held port", from(MAC_A, LAN1, a_to_b),
		  PASS_NOT_FORWARDING, .passes = true, .follows = true },
		{ "the other ports go on without it", from(MAC_U, UP, mdns),
		  FORWARD_MULTICAST, .out = { to(NULL, LAN2, mdns) },
		  .passes = true, .follows = true },
		{ "one more RA starts the time again",
		  from(MAC_NEW, LAN1, ra(ROGUE, 0)), PASS_HOLD_DOWN,
		  .passes = true,
		  .effects = { held(LAN1, HOLD_DOWNSTREAM_RA, ROGUE, MAC_NEW,
				    60) },
		  .follows = true, .setup = with_hold_nearly_over },
		{ "the hold-down ends", from(MAC_A, LAN1, a_to_b),
		  FORWARD_UNICAST, .out = { to(MAC_B, LAN2, a_to_b) },
		  .follows = true, .setup = an_hour_later },

		holds("the P bit downstream", LAN1, RA_PROXY, NULL),
		holds("the P bit upstream", UP, RA_PROXY, NULL),
		holds("on a port that is starting", LAN1, 0,
		      with_lan1_starting),
		{ "a unicast RA of lifetime 0",
		  from(MAC_NEW, LAN1,
		       pkt_icmp(ROGUE, HOST_B, msg_ra(0, 0, NOTHING))),
		  PASS_HOLD_DOWN, .passes = true,
		  .effects = { HELD(LAN1, HOLD_DOWNSTREAM_RA, ROGUE,
				    MAC_NEW) } },

		{ "a stub router's has the P bit downstream only",
		  from(MAC_NEW, LAN1, stub_ra(0, 64)), FORWARD_ND,
		  .out = { to(NULL, UP, stub_ra(0, 64)),
			   to(NULL, LAN2, stub_ra(RA_PROXY, 64)) },
		  .passes = true,
		  .effects = { LEARNT(stale, ROGUE, LAN1, MAC_NEW),
			       event_with(EVENT_RA, LAN1, ROGUE, 72, 0) },
		  .setup = with_stub_routers },
		holds("a router with a lifetime is none", LAN1, 0,
		      with_stub_routers),
		{ "nor is one with a route to everywhere",
		  from(MAC_NEW, LAN1, stub_ra(0, 0)), PASS_HOLD_DOWN,
		  .passes = true,
		  .effects = { HELD(LAN1, HOLD_DOWNSTREAM_RA, ROGUE, MAC_NEW) },
		  .setup = with_stub_routers },
		{ "nor a proxy", from(MAC_NEW, LAN1, stub_ra(RA_PROXY, 64)),
		  PASS_HOLD_DOWN, .passes = true,
		  .effects = { HELD(LAN1, HOLD_PROXY_RA, ROGUE, MAC_NEW) },
		  .setup = with_stub_routers },

		{ "ra-guard", from(MAC_NEW, LAN1, ra(ROGUE, 0)), DROP_RA_GUARD,
		  .effects = { EVENT(EVENT_RA_GUARDED, LAN1, ROGUE) },
		  .setup = with_ra_guard },
		holds("ra-guard still finds loops", LAN1, RA_PROXY,
		      with_ra_guard),
		{ "behind-proxy", from(MAC_ROUTER, UP, proxied), FORWARD_ND,
		  .out = { to(NULL, LAN1, proxied), to(NULL, LAN2, proxied) },
		  .passes = true,
		  .effects = { event_with(EVENT_RA, UP, ROUTER, 56, 0) },
		  .setup = behind_proxy },
		holds("behind-proxy is for upstream only", LAN1, RA_PROXY,
		      behind_proxy),
	};

	table_run(rows, ARRAY_LEN(rows));
}

/* The rows must all fall within the time for which a packet is remembered. */
static void without_delay(struct rig *rig)
{
	int fd = MAP_FD(&rig->dp, echoes);
	struct dp_echo echo;

	for (uint32_t i = 0; !bpf_map_lookup_elem(fd, &i, &echo); i++) {
		if (!echo.first_seen)
			continue;
		echo.first_seen = rig_now() + RIG_HOLD_DOWN;
		map_write(fd, &i, &echo);
	}
}

/* A source from which nothing is learnt on the way. */
static struct row circles(const char *name, unsigned port, bool follows)
{
	struct frame packet = pkt_udp(CONTAINER, MDNS, 100);

	return (struct row){ name,
			     from(MAC_NEW, port, packet),
			     FORWARD_MULTICAST,
			     .out = { to(NULL, port == UP ? LAN1 : UP, packet),
				      to(NULL, LAN2, packet) },
			     .passes = true,
			     .follows = follows,
			     .setup = without_delay };
}

Test(loops, frames_that_come_back)
{
	struct frame mdns = pkt_udp(HOST_A, MDNS, 100);
	struct frame circling = pkt_udp(CONTAINER, MDNS, 100);
	struct frame probe = pkt_udp(HOST_A, ALL_NODES, DP_PROBE_LEN);
	const struct row rows[] = {
		{ "reflected by an access point", from(MAC_UP, UP, mdns),
		  .reason = DROP_OWN_FRAME },
		{ "our own RA reflected",
		  from(MAC_LAN1, LAN1, ra(ROUTER, RA_PROXY)),
		  .reason = DROP_OWN_FRAME },
		{ "a forged one only tells the controller",
		  from(MAC_LAN2, UP, mdns), DROP_OWN_FRAME,
		  .effects = { EVENT(EVENT_OWN_FRAME, UP, HOST_A) } },
		{ "which gets a probe whole", from(MAC_LAN2, UP, probe),
		  DROP_OWN_FRAME,
		  .effects = { event_with(EVENT_OWN_FRAME, UP, HOST_A,
					  DP_PROBE_LEN, 0) } },

		circles("a packet is sent", LAN1, false),
		{ "and pauses downstream, sparing upstream",
		  from(MAC_LAN2, UP, circling), DROP_OWN_FRAME,
		  .effects = { held(LAN2, HOLD_FOR_PROBE, CONTAINER, MAC_LAN2,
				    0),
			       EVENT(EVENT_HELD, LAN2, CONTAINER),
			       EVENT(EVENT_OWN_FRAME, UP, CONTAINER) },
		  .follows = true, .setup = without_delay },
		{ "one pause is enough", from(MAC_LAN2, LAN1, circling),
		  DROP_OWN_FRAME,
		  .effects = { EVENT(EVENT_OWN_FRAME, LAN1, CONTAINER) },
		  .follows = true },

		circles("a packet", UP, false),
		circles("its repeat is no echo", UP, true),
		circles("nor the next", UP, true),
		circles("nor the third", UP, true),
		circles("first turn", LAN1, true),
		circles("second turn", UP, true),
		{ "the third turn pauses downstream",
		  circles("", LAN1, true).in, DROP_LOOP,
		  .effects = { held(LAN1, HOLD_ECHO, CONTAINER, MAC_NEW, 0),
			       EVENT(EVENT_HELD, LAN1, CONTAINER) },
		  .follows = true },
	};

	table_run(rows, ARRAY_LEN(rows));
}

/* After `start`, the same packet comes from upstream over and over. */
static void goes_one_way(struct rig *rig, struct row start, unsigned passes,
			 bool then_ends)
{
	struct row rows[12] = { start };
	struct row *last = &rows[passes + 1];

	for (struct row *row = rows + 1; row <= last; row++)
		*row = circles("a lap", UP, true);
	if (then_ends)
		*last = (struct row){ "the last lap", last->in, DROP_LOOP,
				      .follows = true, .setup = without_delay };
	table_run_on(rig, rows, passes + 2);
}

Test(loops, a_packet_that_circles_one_way)
{
	struct frame packet = pkt_udp(CONTAINER, MDNS, 100);
	struct row sender = circles("from its sender", UP, false);
	struct row box = { "from the box", at_box(to(NULL, LAN1, packet)),
			   FORWARD_MULTICAST,
			   .out = { to(NULL, UP, packet),
				    to(NULL, LAN2, packet) },
			   .passes = true };
	struct row controller = { "from the controller", box.in, .passes = true,
				  .tag = TAG_OURS };
	struct rig *rig = rig_open();

	goes_one_way(rig, sender, 10, false); /* a sender may repeat itself */
	sender.in = from(MAC_A, UP, packet);
	goes_one_way(rig, sender, 7, true);
	goes_one_way(rig, box, 8, true);
	goes_one_way(rig, controller, 8, true);
	rig_close(rig);
}
