/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Starting a port (RFC 4389 6), and holding it down (4.1.3.3). */
#include "unit/ndproxy/bench.h"

static void await_forwarding(struct nd_bench *b, unsigned port)
{
	msec_t start = b->timers.now;

	cr_assert_eq(b->states[port], NDPROXY_STARTING);
	while (b->states[port] != NDPROXY_FORWARDING &&
	       b->timers.now < start + 3 * SECOND)
		timers_run(&b->timers, timers_next(&b->timers));
	cr_assert_eq(b->states[port], NDPROXY_FORWARDING);
	cr_assert_eq(TAKE_RS(b, port), start);
	cr_assert_gt(TAKE_RA(b, port, RA_PROXY), start + 500,
		     "a router may take MAX_RA_DELAY_TIME to answer");
	cr_assert_lt(TAKE_RA(b, port, RA_PROXY), b->timers.now);
	cr_assert_eq(nd_count(b, port, ND_RA), 0);
}

Test(ndproxy_port, upstream_forwards_at_once_and_never_advertises)
{
	struct nd_bench *b = nd_bench_new();

	nd_set_up(b, UP, true);
	cr_assert_eq(b->states[UP], NDPROXY_FORWARDING);
	nd_wait(b, 60 * MINUTE);
	TAKE_RS(b, UP);
	cr_assert_eq(nd_count(b, UP, ND_RS), b->sent_count);
	nd_bench_free(b);
}

Test(ndproxy_port, downstream_listens_and_sends_two_ras_without_any_router)
{
	struct nd_bench *b = nd_bench_new();

	for (unsigned port = LAN1; port <= PPP; port++) {
		nd_set_up(b, port, true);
		await_forwarding(b, port);
	}
	cr_assert_eq(b->sent_count, 0);
	nd_bench_free(b);
}

Test(ndproxy_port, a_router_that_answers_keeps_it_from_ever_advertising)
{
	struct nd_bench *b = nd_bench_new();

	nd_set_up(b, LAN1, true);
	nd_wait(b, 500);
	nd_hold(b, LAN1, 60 * MINUTE);
	nd_wait(b, 59 * MINUTE);
	cr_assert_eq(b->states[LAN1], NDPROXY_HELD_DOWN);
	TAKE_RS(b, LAN1);
	cr_assert_eq(b->sent_count, 0);
	nd_bench_free(b);
}

Test(ndproxy_port, hold_down_drops_only_that_port_and_ends_in_a_new_start)
{
	struct nd_bench *b = nd_bench_running();

	nd_learn(b, HOST_A, LAN1, MAC_A, true);
	nd_learn(b, HOST_B, LAN2, MAC_B, true);
	nd_hold(b, LAN1, 60 * MINUTE);
	cr_assert_not(nd_entry(b, HOST_A)->present);
	cr_assert(nd_entry(b, HOST_B)->present);
	cr_assert_eq(b->states[LAN2], NDPROXY_FORWARDING);

	b->holds[LAN1].until += MINUTE; /* a further RA makes no event */
	nd_wait(b, 61 * MINUTE - 1);
	cr_assert_eq(b->states[LAN1], NDPROXY_HELD_DOWN);
	nd_wait(b, 1);
	await_forwarding(b, LAN1);
	nd_bench_free(b);
}

Test(ndproxy_port, hold_down_outlasts_a_flap)
{
	struct nd_bench *b = nd_bench_running();

	nd_hold(b, UP, MINUTE);
	cr_assert_eq(b->route_count, 0);
	nd_set_up(b, UP, false);
	cr_assert_eq(b->states[UP], NDPROXY_DOWN);
	nd_set_up(b, UP, true);
	cr_assert_eq(b->states[UP], NDPROXY_HELD_DOWN);
	nd_wait(b, MINUTE);
	cr_assert_eq(b->states[UP], NDPROXY_FORWARDING);
	cr_assert_eq(TAKE_RS(b, UP), b->timers.now);
	nd_bench_free(b);
}

Test(ndproxy_port, a_flap_while_starting_counts_the_ras_again)
{
	struct nd_bench *b = nd_bench_new();

	nd_set_up(b, LAN1, true);
	nd_wait(b, SECOND);
	cr_assert_eq(nd_count(b, LAN1, ND_RA), 1);
	nd_set_up(b, LAN1, false);
	cr_assert_eq(timers_next(&b->timers), NEVER);
	b->sent_count = 0;
	nd_set_up(b, LAN1, true);
	await_forwarding(b, LAN1);
	nd_bench_free(b);
}

Test(ndproxy_port, resync_finds_what_lost_events_said)
{
	struct nd_bench *b = nd_bench_running();

	nd_learn(b, HOST_B, LAN2, MAC_B, true);
	nd_entry(b, HOST_B)->present = false;
	b->holds[LAN1].until = b->timers.now + MINUTE;
	ndproxy_resync(&b->link);
	cr_assert_eq(b->states[LAN1], NDPROXY_HELD_DOWN);
	cr_assert_null(b->link.neighbors);
	nd_bench_free(b);
}

Test(ndproxy_port, own_ras_stand_in_for_a_silent_router_and_keep_its_flags)
{
	struct nd_bench *b = nd_bench_running();

	for (int i = 0; i < 10; i++) {
		nd_advertise(
			b, ROUTER,
			msg_ra(RA_MANAGED | RA_OTHER | 0x08, 9000, NOTHING));
		nd_wait(b, MINUTE);
	}
	cr_assert_eq(b->sent_count, 0);
	nd_wait(b, 6 * MINUTE);
	TAKE_RA(b, LAN1, RA_MANAGED | RA_OTHER | RA_PROXY);
	nd_bench_free(b);
}

Test(ndproxy_port, borrows_an_address_if_it_has_none_or_the_kernel_routes)
{
	struct nd_bench *b = nd_bench_new();
	struct addr_text stand_in = ip6_text(&b->link.stand_in);
	struct frame option = opt_slla(MAC_A);
	struct ndproxy_interface interface = { .up = true,
					       .lladdr = frame_lladdr(MAC_A) };

	cr_assert(prefix_contains(PREFIX("fe80::/64"), &b->link.stand_in));
	ndproxy_set_interface(&b->link.ports[LAN1], &interface);
	nd_take(b, LAN1, NULL, pkt_icmp(stand_in.s, "ff02::2", msg_rs(option)),
		TAG_OURS);
	interface.link_local = ip6_from("fe80::101");
	interface.routes = true;
	ndproxy_set_interface(&b->link.ports[LAN1], &interface);
	nd_wait(b, SECOND);
	nd_take(b, LAN1, NULL,
		pkt_icmp(stand_in.s, "ff02::1", msg_ra(RA_PROXY, 0, option)),
		TAG_OURS);
	nd_bench_free(b);
}

static struct frame announcement(uint8_t flags, const char *target)
{
	return pkt_icmp(nd_address[LAN1], "ff02::1",
			msg_na(flags, target, opt_tlla("02:00:00:00:09:09")));
}

Test(ndproxy_port, a_new_lladdr_is_announced_for_the_other_segments)
{
	struct nd_bench *b = nd_bench_running();
	struct ndproxy_interface interface = b->link.ports[LAN1].interface;

	nd_learn(b, ROUTER, UP, MAC_B, true);
	nd_learn(b, HOST_A, LAN1, MAC_A, true);
	nd_learn(b, HOST_B, LAN2, MAC_B, true);
	interface.lladdr = frame_lladdr("02:00:00:00:09:09");
	ndproxy_set_interface(&b->link.ports[LAN1], &interface);
	nd_take(b, LAN1, NULL, announcement(NA_ROUTER | NA_OVERRIDE, ROUTER),
		TAG_OURS);
	nd_take(b, LAN1, NULL, announcement(NA_OVERRIDE, HOST_B), TAG_OURS);
	cr_assert_eq(b->sent_count, 0);
	nd_bench_free(b);
}
