/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The routes that RAs give (RFC 4861 6.3, RFC 4191), and soliciting them. */
#include <stdio.h>

#include "unit/ndproxy/bench.h"

#define OTHER "fe80::2"

enum {
	ON_LINK = 0x80,
	AUTONOMOUS = 0x40,
	HIGH = 0x08,
	RESERVED = 0x10,
	LOW = 0x18
};

static struct nd_bench *without_router(void)
{
	struct nd_bench *b = nd_bench_new();

	nd_set_up(b, UP, true);
	nd_wait(b, 0);
	TAKE_RS(b, UP);
	return b;
}

static void expect_routes(const struct nd_bench *b, const char *wanted)
{
	char text[512] = "";
	size_t len = 0;

	FOR_EACH(r, b->routes, b->route_count)
		len += snprintf(text + len, sizeof(text) - len,
				"%s %s %s %u%s; ", prefix_text(&r->prefix).s,
				r->on_link ? "on-link" : "via",
				ip6_text(&r->router).s, r->metric,
				r->learn ? " learn" : "");
	cr_expect_str_eq(text, wanted, "got \"%s\", not \"%s\"", text, wanted);
}

Test(ndproxy_router, what_an_ra_gives)
{
	const struct {
		struct frame ra;
		const char *routes;
		unsigned ignored;
	} cases[] = {
		{ msg_ra(0, 0, JOIN(opt_slla(MAC_A), OPT_UNKNOWN)), "", 0 },
		{ msg_ra(HIGH, 9, NOTHING), "::/0 via fe80::1 0; ", 0 },
		{ msg_ra(RESERVED, 9, NOTHING), "::/0 via fe80::1 1; ", 0 },
		{ msg_ra(LOW, 9, NOTHING), "::/0 via fe80::1 2; ", 0 },
		{ msg_ra(0, 0, opt_prefix("2001:db8::1", 64, ON_LINK, 9)),
		  "2001:db8::/64 on-link fe80::1 1 learn; ", 0 },
		{ msg_ra(0, 0, opt_prefix("2001:db8::", 64, AUTONOMOUS, 9)),
		  "2001:db8::/64 via fe80::1 1 learn; ", 0 },
		{ msg_ra(0, 0, opt_prefix("2001:db8::", 64, 0, 9)), "", 0 },
		{ msg_ra(0, 0, opt_prefix("::", 0, ON_LINK, 9)),
		  "::/0 on-link fe80::1 1; ", 0 },
		{ msg_ra(0, 0, opt_prefix("::", 0, AUTONOMOUS, 9)), "", 0 },
		{ msg_ra(0, 9, opt_prefix("::", 0, AUTONOMOUS, 0)),
		  "::/0 via fe80::1 1; ", 0 },
		{ msg_ra(0, 0, opt_prefix("fe80::", 64, ON_LINK, 9)), "", 1 },
		{ msg_ra(0, 0, opt_prefix("ff02::", 16, ON_LINK, 9)), "", 1 },
		{ msg_ra(0, 0, opt_prefix("::ffff:0:0", 96, ON_LINK, 9)), "",
		  1 },
		{ msg_ra(0, 0, opt_route("::ffff:8.8.8.8", 128, 0, 9)), "", 1 },
		{ msg_ra(0, 0, opt_prefix("2001:db8::", 129, ON_LINK, 9)), "",
		  1 },
		{ msg_ra(0, 0, frame_poke(OPT_UNKNOWN, 0, ND_OPT_PREFIX)), "",
		  1 },
		{ msg_ra(0, 0, opt_route("fd00::", 48, LOW, 9)),
		  "fd00::/48 via fe80::1 2; ", 0 },
		{ msg_ra(0, 0, opt_route("fd00::1", 128, 0, 9)),
		  "fd00::1/128 via fe80::1 1; ", 0 },
		{ msg_ra(0, 0, opt_route("fd00::", 48, RESERVED, 9)), "", 1 },
		{ msg_ra(0, 0,
			 frame_poke(opt_route("fd00::", 64, 0, 9), 2, 65)),
		  "", 1 },
		{ msg_ra(LOW, 0, opt_route("::", 0, HIGH, 9)),
		  "::/0 via fe80::1 0; ", 0 },
		{ msg_ra(0, 9, opt_route("::", 0, 0, 0)), "", 0 },
		{ msg_ra(0, 0, frame_resize(opt_route("fd00::", 48, 0, 9), 8)),
		  "", 0 },
		{ frame_resize(msg_ra(0, 9, NOTHING), 8), "", 0 },
	};

	FOR_EACH(c, cases, ARRAY_LEN(cases)) {
		struct nd_bench *b = without_router();

		nd_advertise(b, ROUTER, c->ra);
		expect_routes(b, c->routes);
		cr_expect_eq(b->counts[RA_OPTION_IGNORED], c->ignored,
			     "case %td", c - cases);
		nd_bench_free(b);
	}
}

Test(ndproxy_router, each_route_has_its_own_lifetime)
{
	struct nd_bench *b = without_router();

	nd_advertise(b, ROUTER,
		     msg_ra(0, 10,
			    JOIN(opt_route("fd00::", 8, 0, 20),
				 opt_route("fc00::", 8, 0, UINT32_MAX))));
	nd_wait(b, 5 * SECOND);
	nd_advertise(b, ROUTER, msg_ra(0, 10, NOTHING));
	nd_wait(b, 10 * SECOND - 1);
	cr_assert_eq(b->route_count, 3);
	nd_wait(b, 1);
	expect_routes(b, "fd00::/8 via fe80::1 1; fc00::/8 via fe80::1 1; ");
	timers_run(&b->timers, b->timers.now + UINT32_MAX * SECOND);
	nd_advertise(b, OTHER, msg_ra(0, 0, opt_route("fc00::", 8, 0, 0)));
	expect_routes(b, "fc00::/8 via fe80::1 1; ");
	nd_advertise(b, ROUTER, msg_ra(0, 0, opt_route("fc00::", 8, 0, 0)));
	expect_routes(b, "");
	nd_bench_free(b);
}

Test(ndproxy_router, routes_go_with_the_uplink_and_a_late_ra_brings_none)
{
	struct nd_bench *b = nd_bench_running();

	nd_set_up(b, UP, false);
	nd_advertise(b, ROUTER, msg_ra(0, 1800, NOTHING));
	expect_routes(b, "");
	nd_wait(b, 120 * MINUTE);
	cr_assert_eq(nd_count(b, UP, ND_RS), 0);
	nd_bench_free(b);
}

Test(ndproxy_router, a_flood_of_routers_displaces_none)
{
	struct nd_bench *b = nd_bench_running();
	char router[16];

	nd_learn(b, ROUTER, UP, MAC_A, true);
	for (uint16_t i = 0; i < 300; i++) {
		snprintf(router, sizeof(router), "fe80::f:%x", i);
		nd_advertise(b, router, msg_ra(0, 10, NOTHING));
	}
	cr_assert_eq(b->route_count, 256);
	cr_assert_eq(b->counts[ROUTE_TABLE_FULL], 301 - 256);
	nd_advertise(b, ROUTER, msg_ra(HIGH, 1800, NOTHING));
	nd_wait(b, 10 * SECOND);
	expect_routes(b, "::/0 via fe80::1 0; ");
	nd_bench_free(b);
}

static bool first_is_preferred(const struct nd_bench *b)
{
	return b->routes[0].metric < b->routes[1].metric;
}

static void fail_to_resolve(struct nd_bench *b, const char *router)
{
	nd_miss(b, LAN1, router, NOTHING);
	nd_wait(b, 3 * SECOND);
}

Test(ndproxy_router, failed_routers_take_turns_until_one_is_back)
{
	struct nd_bench *b = nd_bench_running();

	nd_advertise(b, OTHER, msg_ra(LOW, 1800, NOTHING));
	nd_learn(b, ROUTER, UP, MAC_A, false);
	nd_use(b, ROUTER);
	cr_assert(first_is_preferred(b));
	nd_wait(b, 8 * SECOND);
	cr_assert_not(first_is_preferred(b));
	fail_to_resolve(b, OTHER);
	cr_assert(first_is_preferred(b));
	fail_to_resolve(b, ROUTER);
	cr_assert_not(first_is_preferred(b));
	nd_learn(b, ROUTER, UP, MAC_A, true);
	nd_learn(b, OTHER, UP, MAC_B, true);
	expect_routes(b, "::/0 via fe80::1 1; ::/0 via fe80::2 2; ");
	nd_bench_free(b);
}

Test(ndproxy_router, a_new_router_has_the_old_one_probed_at_once)
{
	for (int alive = 0; alive < 2; alive++) {
		struct nd_bench *b = nd_bench_running();

		nd_learn(b, ROUTER, UP, MAC_A, true);
		nd_wait(b, 2 * SECOND);
		nd_advertise(b, OTHER, msg_ra(LOW, 1800, NOTHING));
		nd_wait(b, 10);
		nd_take_own(b, UP, MAC_A, ROUTER, msg_ns(ROUTER, NOTHING));
		if (alive)
			nd_entry(b, ROUTER)->value.confirmed = b->timers.now;
		nd_wait(b, 3 * SECOND);
		cr_assert_eq(first_is_preferred(b), alive);
		nd_bench_free(b);
	}
}

static void advertise_stub(struct nd_bench *b, struct frame options)
{
	nd_event(b, (struct dp_event){ .type = EVENT_RA, .port = PPP }, OTHER,
		 pkt_icmp(OTHER, "ff02::1",
			  msg_ra(RA_MANAGED | LOW, 0, options)));
}

Test(ndproxy_router, a_stub_router_is_asked_again_and_goes_with_its_port)
{
	struct frame route = opt_route("fd00::", 64, LOW, 1800);
	struct nd_bench *b = nd_bench_running();

	nd_advertise(b, ROUTER,
		     msg_ra(0, 9000, opt_route("fd00::", 64, HIGH, 1800)));
	nd_set_up(b, PPP, true);
	advertise_stub(b, route);
	cr_assert_eq(b->route_count, 2, "the port is only starting");
	nd_wait(b, 3 * SECOND);
	cr_assert_eq(nd_count(b, PPP, ND_RS), 2);
	cr_assert_eq(nd_count(b, LAN1, ND_RS), 0);

	advertise_stub(b, route);
	cr_assert_eq(b->routes[2].port, PORT_ID(PPP));
	cr_assert_lt(ndproxy_route_rank(&b->link, &b->routes[2]),
		     ndproxy_route_rank(&b->link, &b->routes[1]));
	cr_assert_eq(b->link.ra_flags, 0);
	nd_set_up(b, PPP, false);
	expect_routes(b, "::/0 via fe80::1 1; fd00::/64 via fe80::1 0; ");
	nd_bench_free(b);
}

Test(ndproxy_router, a_stub_router_has_a_limit_of_its_own)
{
	struct nd_bench *b = nd_bench_running();
	char prefix[16];

	nd_start(b, PPP);
	for (uint16_t i = 0; i < 300; i++) {
		snprintf(prefix, sizeof(prefix), "fd00:%x::", i);
		advertise_stub(b, opt_route(prefix, 64, 0, 1800));
	}
	nd_advertise(b, OTHER, msg_ra(0, 1800, NOTHING));
	cr_assert_eq(b->route_count, 2 + 64);
	nd_bench_free(b);
}

/* RFC 7559 2 */
Test(ndproxy_router, solicitations_back_off_to_an_hour)
{
	const unsigned gaps[] = { 4,   8,   16,	  32,	64,   128,
				  256, 512, 1024, 2048, 3600, 3600 };
	struct nd_bench *b = without_router();

	FOR_EACH(gap, gaps, ARRAY_LEN(gaps)) {
		nd_advertise(b, OTHER, msg_ra(0, 0, NOTHING));
		nd_wait(b, *gap * SECOND);
		cr_assert_eq(TAKE_RS(b, UP), b->timers.now);
	}
	nd_bench_free(b);
}

Test(ndproxy_router, asks_again_before_the_first_router_runs_out)
{
	struct nd_bench *b = without_router();

	for (int round = 0; round < 3; round++) {
		nd_advertise(b, ROUTER, msg_ra(0, 30, NOTHING));
		nd_advertise(b, OTHER, msg_ra(0, 1800, NOTHING));
		nd_wait(b, 20 * SECOND);
		nd_skip(b, ND_NS);
		cr_assert_eq(TAKE_RS(b, UP), b->timers.now);
	}
	/* One that has died is not asked for without end. */
	nd_advertise(b, OTHER, msg_ra(0, 1800, NOTHING));
	nd_wait(b, 1200 * SECOND);
	nd_skip(b, ND_NS);
	cr_assert_eq(TAKE_RS(b, UP), b->timers.now);
	nd_bench_free(b);
}

Test(ndproxy_router, a_port_that_starts_gets_an_ra_asked_for)
{
	struct nd_bench *b = nd_bench_running();

	nd_set_up(b, PPP, true);
	while (b->states[PPP] != NDPROXY_FORWARDING)
		nd_wait(b, 1);
	cr_assert_eq(TAKE_RS(b, UP), b->timers.now);

	/*
	 * The next waits its second, and an RA that it missed does not count.
	 */
	nd_set_up(b, UP, false);
	nd_set_up(b, UP, true);
	nd_advertise(b, ROUTER, msg_ra(0, 1800, NOTHING));
	nd_wait(b, SECOND);
	nd_skip(b, ND_NS);
	cr_assert_eq(TAKE_RS(b, UP), b->timers.now);
	nd_bench_free(b);
}
