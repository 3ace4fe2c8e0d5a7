/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Whole networks that carry streams. sim.h says how to read a layout. */
#include "lib/alloc.h"
#include "lib/packet.h"
#include "unit/pim/sim.h"

#define CHAIN "a ab bc c"
#define TRIANGLE "a ab bc c ac" /* link 4 is a shortcut past the RP, b */

enum { SINK = 3, SEEDS = 10 };

static void start_listening(struct sim *sim, unsigned link)
{
	sim_start(sim);
	sim_listen(sim, link, true);
	sim_run(sim, 100);
}

static void expect_at_most(const struct sim *sim, unsigned link,
			   unsigned faults)
{
	struct sim_tally tally = sim_tally(sim, link);

	cr_assert_leq(tally.lost + tally.repeated, faults,
		      "link %u: %u lost, %u repeated of %u", link, tally.lost,
		      tally.repeated, sim->sent);
}

/* After `within`, the stream is whole and no controller has a part in it. */
static void expect_steady(struct sim *sim, unsigned link, msec_t within)
{
	unsigned before;

	sim_stream(sim, within / 20, 20);
	sim_forget_copies(sim);
	before = sim_total(sim, PIM_FORWARDED) +
		 sim_total(sim, PIM_SENT_REGISTER);
	sim_stream(sim, 50, 20);
	expect_at_most(sim, link, 0);
	cr_assert_eq(sim_total(sim, PIM_FORWARDED) +
			     sim_total(sim, PIM_SENT_REGISTER),
		     before);
}

static void expect_idle(const struct sim *sim, unsigned link)
{
	cr_assert_eq(sim_tally(sim, link).lost, sim->sent, "link %u is busy",
		     link);
}

static void expect_no_copies(const struct sim *sim)
{
	FOR_EACH(router, sim->routers, sim->routers_len)
		for (struct sim_entry *e = router->entries; e; e = e->hh.next)
			cr_assert_not(e->flags & PIM_ROUTE_COPY, "router %u",
				      router->id);
}

static void deliver_and_leave(struct sim *sim, msec_t gap)
{
	start_listening(sim, SINK);
	sim_stream(sim, 300, gap);
	expect_at_most(sim, SINK, 0);
	expect_steady(sim, SINK, 500);
	expect_no_copies(sim);

	sim_listen(sim, SINK, false);
	sim_run(sim, 200);
	sim_forget_copies(sim);
	sim_stream(sim, 10, 20);
	for (unsigned link = 1; link < sim->links_len; link++)
		expect_idle(sim, link);
	sim_free(sim);
}

Test(pim_network, every_packet_arrives_once_wherever_the_rp_is)
{
	static const char *const groups[] = { SIM_EMBEDDED, SIM_STATIC,
					      SIM_SSM };
	static const msec_t gaps[] = { 1, 10, 1500 };

	for (unsigned seed = 0; seed < 54; seed++) {
		struct sim *sim = sim_new(CHAIN, "abc"[seed % 3],
					  groups[seed / 3 % 3], seed);

		sim->latency = seed < 27 ? 2 : 20;
		deliver_and_leave(sim, gaps[seed / 9 % 3]);
	}
}

Test(pim_network, every_packet_arrives_once_on_a_long_chain)
{
	for (unsigned seed = 0; seed < SEEDS; seed++) {
		struct sim *sim = sim_new("a ab bc e cd de", 'c', SIM_EMBEDDED,
					  seed);

		sim->params.spt_switch = seed % 2;
		deliver_and_leave(sim, 2);
	}
}

Test(pim_network, a_listener_beside_the_source_costs_the_others_nothing)
{
	for (unsigned seed = 0; seed < SEEDS; seed++) {
		struct sim *sim = sim_new(CHAIN " a", 'b', SIM_EMBEDDED, seed);

		start_listening(sim, SINK);
		sim_listen(sim, 4, true);
		sim_run(sim, 100);
		sim_stream(sim, 300, 1);
		expect_at_most(sim, SINK, 0);
		expect_at_most(sim, 4, 0);
		sim_free(sim);
	}
}

Test(pim_network, a_late_listener_gets_a_suppressed_source)
{
	struct sim *sim = sim_new(CHAIN, 'b', SIM_EMBEDDED, 1);

	sim_start(sim);
	sim_stream(sim, 600, SECOND);
	expect_idle(sim, 1);
	cr_assert_eq(sim_total(sim, PIM_SENT_REGISTER), 1);
	cr_assert_geq(sim_total(sim, PIM_SENT_NULL), 6);
	sim_listen(sim, SINK, true);
	expect_steady(sim, SINK, 100);
	sim_free(sim);
}

Test(pim_network, the_stream_takes_a_shortcut)
{
	for (unsigned seed = 0; seed < 4 * SEEDS; seed++) {
		struct sim *sim = sim_new(TRIANGLE, 'b', SIM_EMBEDDED, seed);

		sim->links[2].delay = seed % 4 * 5;
		start_listening(sim, SINK);
		sim_stream(sim, 300, seed < 2 * SEEDS ? 1 : 10);
		expect_at_most(sim, SINK, 3);
		expect_steady(sim, SINK, 500);
		expect_no_copies(sim);
		expect_idle(sim, 1);
		expect_idle(sim, 2);
		sim_free(sim);
	}
}

Test(pim_network, a_slower_shortcut_repeats_only_what_is_in_flight)
{
	struct sim *sim = sim_new(TRIANGLE, 'b', SIM_EMBEDDED, 1);

	sim->links[4].delay = 30;
	start_listening(sim, SINK);
	sim_stream(sim, 300, 10);
	expect_at_most(sim, SINK, 3);
	sim_free(sim);
}

Test(pim_network, without_the_switch_the_stream_stays_with_the_rp)
{
	struct sim *sim = sim_new(TRIANGLE, 'b', SIM_EMBEDDED, 1);

	sim->params.spt_switch = false;
	start_listening(sim, SINK);
	expect_steady(sim, SINK, 500);
	expect_idle(sim, 4);
	sim_free(sim);
}

/* On link 4, c forwards as DR for the hosts, and b for the router d. */
Test(pim_network, two_routers_on_a_lan_settle_on_one_forwarder)
{
	static const char *const groups[] = { SIM_EMBEDDED, SIM_SSM };

	for (unsigned seed = 0; seed < SEEDS; seed++) {
		struct sim *sim = sim_new("a ab ad c bcd", 'a',
					  groups[seed % 2], seed);

		sim->params.spt_switch = seed & 2;
		start_listening(sim, SINK);
		sim_listen(sim, 4, true);
		expect_steady(sim, 4, SECOND);
		cr_assert_gt(sim_total(sim, PIM_SENT_ASSERT), 0);
		sim_forget_copies(sim);
		sim_stream(sim, 600, SECOND);
		expect_at_most(sim, 4, 0);
		expect_at_most(sim, SINK, 0);
		sim_free(sim);
	}
}

Test(pim_network, recovers_from_a_flap_of_each_link)
{
	for (unsigned seed = 0; seed < 12; seed++) {
		struct sim *sim = sim_new(CHAIN, 'b', SIM_EMBEDDED, seed);
		unsigned link = seed % 4;

		start_listening(sim, SINK);
		expect_steady(sim, SINK, 500);
		for (unsigned step = 0; step < 6; step++) {
			if (sim->links[link].wired >> step % 3 & 1)
				sim_plug(sim, step % 3, link, step >= 3);
			sim_stream(sim, 10, 20);
		}
		expect_steady(sim, SINK, SECOND);
		sim_free(sim);
	}
}

Test(pim_network, follows_a_change_of_unicast_routes)
{
	struct sim *sim = sim_new(TRIANGLE, 'b', SIM_EMBEDDED, 1);

	start_listening(sim, SINK);
	expect_steady(sim, SINK, 500);
	for (unsigned i = 0; i < 4; i++) {
		sim->links[4].cost = i % 2 ? 10 : 100;
		sim_reroute(sim);
		expect_steady(sim, SINK, 60);
		expect_idle(sim, i % 2 ? 2 : 4);
	}
	sim_free(sim);
}

/* Without the switch, only the RP itself can find the source again. */
Test(pim_network, recovers_from_a_restart_of_each_router)
{
	for (unsigned seed = 0; seed < 20; seed++) {
		struct sim *sim = sim_new("a ab bc e cd de", 'c', SIM_EMBEDDED,
					  seed);

		sim->params.spt_switch = seed & 2;
		start_listening(sim, SINK);
		expect_steady(sim, SINK, 500);
		sim_stop_router(sim, seed % 5, seed & 1);
		sim_stream(sim, 100, 20);
		sim_start_router(sim, seed % 5);
		expect_steady(sim, SINK, SECOND);
		sim_free(sim);
	}
}

Test(pim_network, no_router_is_rp_unasked)
{
	struct sim *sim = sim_new(CHAIN, 'b', SIM_EMBEDDED, 1);

	sim->routers[0].policy.serve_len = 1; /* willing, without the address */
	sim->routers[1].policy.serve_len = 0;
	start_listening(sim, SINK);
	sim_stream(sim, 50, 20);
	expect_idle(sim, SINK);
	cr_assert_eq(sim->routers[1].counts[PIM_NOT_SERVED], 2);
	cr_assert_eq(pim_show_usage(sim->routers[1].pim).routes, 0);

	sim->routers[1].policy.serve_len = 1;
	sim_reroute(sim);
	expect_steady(sim, SINK, 90 * SECOND);
	sim_free(sim);
}

Test(pim_network, ten_thousand_made_up_rps_disturb_no_stream)
{
	struct sim *sim = sim_new(CHAIN " c c", 'b', SIM_EMBEDDED, 1);
	struct ip6 group = ip6_from("ff7e:140:2001:db8:aa00::1");
	struct pim *last;

	start_listening(sim, SINK);
	last = sim->routers[2].pim;
	for (unsigned i = 0; i < 10000; i++) {
		put16(&group.b[10], i);
		pim_set_listener(last, 4, &group, NULL, PIM_LISTENER_INCLUDE);
		if (i % 50 == 0)
			sim_stream(sim, 1, 10);
	}
	sim_stream(sim, 300, SECOND);
	expect_at_most(sim, SINK, 0);
	cr_assert_eq(sim->routers[2].counts[PIM_RP_LIMIT], 10000 - 512);
	FOR_EACH(router, sim->routers, sim->routers_len)
		cr_assert_leq(pim_show_usage(router->pim).rps, 513);
	cr_assert(
		pim_set_listener(last, 5, &group, NULL, PIM_LISTENER_INCLUDE));
	sim_free(sim);
}

/* The source is nearest to the RP b, and the listener to the RP c. */
static struct sim *two_rps(unsigned seed)
{
	struct sim *sim = sim_new("a ab bc d cd", 'b', SIM_EMBEDDED, seed);

	sim->params.spt_switch = seed % 2;
	sim->with_mld = true;
	sim_add_rp(sim, 2);
	return sim;
}

Test(pim_network, every_packet_arrives_once_by_way_of_two_rps)
{
	for (unsigned seed = 0; seed < SEEDS; seed++) {
		struct sim *sim = two_rps(seed);

		if (seed % 4 > 1)
			sim_add_rp(sim, 0); /* the first hop */
		start_listening(sim, SINK);
		sim_stream(sim, 300, 2);
		expect_at_most(sim, SINK, 0);
		expect_steady(sim, SINK, 500);
		sim_free(sim);
	}
}

Test(pim_network, an_rp_takes_over_as_soon_as_the_route_moves)
{
	for (unsigned seed = 0; seed < SEEDS; seed++) {
		struct sim *sim = sim_new("a ab ac d bd cd", 'b', SIM_EMBEDDED,
					  seed);

		sim->params.spt_switch = seed % 2;
		sim_add_rp(sim, 2);
		start_listening(sim, SINK);
		sim_stream(sim, 30 * seed, SECOND);
		sim_stop_router(sim, 1, false);
		sim->rps &= ~(1U << 1);
		sim_plug(sim, 1, 1, false);
		sim_plug(sim, 1, 4, false);
		sim_stream(sim, 10, 20);
		sim_forget_copies(sim);
		sim_stream(sim, 50, 20);
		expect_at_most(sim, SINK, 0);
		/* Registers go on while the dead member is waited for. */
		expect_steady(sim, SINK, 2 * SECOND);
		sim_free(sim);
	}
}

Test(pim_network, a_distant_rp_that_restarts_hears_of_a_source_in_5_s)
{
	for (unsigned seed = 0; seed < SEEDS; seed++) {
		struct sim *sim = sim_new("a ab bc c", 'c', SIM_EMBEDDED, seed);

		sim_start(sim);
		sim_stream(sim, 2 + seed, SECOND);
		sim_stop_router(sim, 2, seed % 2);
		sim_start_router(sim, 2);
		sim_listen(sim, SINK, true);
		expect_steady(sim, SINK, 5 * SECOND);
		sim_free(sim);
	}
}

Test(pim_network, a_router_that_restarts_has_the_rp_set_at_once)
{
	for (unsigned seed = 0; seed < SEEDS; seed++) {
		struct sim *sim = sim_new("a ab bc d cd", 'a', SIM_LEARNT,
					  seed);

		sim->params.spt_switch = false;
		sim_add_bsr(sim, 0);
		start_listening(sim, SINK);
		expect_steady(sim, SINK, SECOND);
		sim_stop_router(sim, 2 + seed % 2, false);
		sim_start_router(sim, 2 + seed % 2);
		expect_steady(sim, SINK, SECOND);
		sim_free(sim);
	}
}
