/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Neighbor Unreachability Detection (RFC 4861 7.3), ageing and moves. */
#include "unit/ndproxy/bench.h"

#define STATE(b) ((b)->link.neighbors->state)

static msec_t take_probe(struct nd_bench *b, unsigned port, const char *lladdr)
{
	return nd_take_own(b, port, lladdr, HOST_A, msg_ns(HOST_A, NOTHING));
}

static struct nd_bench *with_a(bool confirmed)
{
	struct nd_bench *b = nd_bench_running();

	nd_learn(b, HOST_A, LAN1, MAC_A, confirmed);
	cr_assert_eq(b->changes[NEIGHBOR_LEARNT], 1);
	return b;
}

Test(ndproxy_neighbor, goes_stale_and_is_forgotten_without_a_probe)
{
	struct nd_bench *b = with_a(true);

	nd_wait(b, 30 * SECOND - 1);
	cr_assert_eq(STATE(b), NEIGHBOR_REACHABLE);
	nd_wait(b, 1);
	cr_assert_eq(STATE(b), NEIGHBOR_STALE);
	nd_wait(b, 270 * SECOND - 1);
	cr_assert(nd_entry(b, HOST_A)->present);
	nd_wait(b, 1);
	cr_assert_not(nd_entry(b, HOST_A)->present);
	cr_assert_eq(b->changes[NEIGHBOR_FORGOTTEN], 1);
	cr_assert_eq(b->counts[SENT_NS], 0);
	nd_bench_free(b);
}

Test(ndproxy_neighbor, in_use_is_probed_three_times_and_dropped)
{
	struct nd_bench *b = with_a(false);
	msec_t start = b->timers.now;

	for (int second = 0; second < 8; second++) {
		nd_use(b, HOST_A);
		cr_assert_eq(STATE(b),
			     second < 5 ? NEIGHBOR_DELAY : NEIGHBOR_PROBE);
		nd_wait(b, SECOND);
	}
	for (int second = 5; second < 8; second++)
		cr_assert_eq(take_probe(b, LAN1, MAC_A),
			     start + second * SECOND);
	cr_assert_eq(b->sent_count, 0);
	cr_assert_not(nd_entry(b, HOST_A)->present);
	cr_assert_eq(b->changes[NEIGHBOR_UNREACHABLE], 1);
	nd_bench_free(b);
}

Test(ndproxy_neighbor, a_confirmation_needs_no_event_and_resets_the_probes)
{
	struct nd_bench *b = with_a(false);

	for (int round = 0; round < 3; round++) {
		nd_use(b, HOST_A);
		nd_wait(b, 6500);
		nd_entry(b, HOST_A)->value.confirmed = b->timers.now;
		nd_wait(b, SECOND);
		cr_assert_eq(STATE(b), NEIGHBOR_REACHABLE);
		nd_wait(b, 30 * SECOND);
		take_probe(b, LAN1, MAC_A);
		take_probe(b, LAN1, MAC_A);
		cr_assert_eq(b->sent_count, 0);
	}
	nd_bench_free(b);
}

Test(ndproxy_neighbor, use_while_reachable_causes_no_probe)
{
	struct nd_bench *b = with_a(true);

	nd_wait(b, 29 * SECOND);
	nd_use(b, HOST_A);
	nd_wait(b, MINUTE);
	cr_assert_eq(STATE(b), NEIGHBOR_STALE);
	cr_assert_eq(b->sent_count, 0);
	nd_bench_free(b);
}

Test(ndproxy_neighbor, a_headerless_peer_is_probed_only_if_it_ever_answered)
{
	struct nd_bench *b = nd_bench_running();

	nd_start(b, PPP);
	nd_learn(b, HOST_A, PPP, MAC_NONE, false);
	for (int i = 0; i < 10; i++) {
		nd_use(b, HOST_A);
		nd_wait(b, MINUTE);
	}
	cr_assert(nd_entry(b, HOST_A)->present);
	cr_assert_eq(b->counts[SENT_NS], 0);

	nd_learn(b, HOST_A, PPP, MAC_NONE, true);
	nd_wait(b, 30 * SECOND);
	nd_use(b, HOST_A);
	b->sent_count = 0;
	nd_wait(b, 5 * SECOND);
	take_probe(b, PPP, NULL);
	nd_bench_free(b);
}

Test(ndproxy_neighbor, a_move_ends_the_probing_of_the_old_place)
{
	struct nd_bench *b = with_a(false);

	nd_use(b, HOST_A);
	nd_wait(b, 7 * SECOND);
	b->sent_count = 0;
	nd_learn(b, HOST_A, LAN2, MAC_B, false);
	cr_assert_eq(b->changes[NEIGHBOR_MOVED], 1);
	nd_use(b, HOST_A);
	nd_wait(b, 5 * SECOND);
	cr_assert_eq(take_probe(b, LAN2, MAC_B), b->timers.now);
	cr_assert_eq(b->sent_count, 0);
	nd_bench_free(b);
}

Test(ndproxy_neighbor, the_other_addresses_of_a_moved_card_are_sought)
{
	struct nd_bench *b = with_a(true);

	nd_learn(b, "fe80::aa", LAN1, MAC_A, true);
	nd_learn(b, HOST_B, LAN1, MAC_B, true);
	nd_learn(b, HOST_A, LAN2, MAC_A, false);
	for (unsigned port = UP; port <= LAN2; port++)
		nd_take_own(b, port, NULL, "ff02::1:ff00:aa",
			    msg_ns("fe80::aa", NOTHING));
	cr_assert_eq(b->sent_count, 0);
	nd_bench_free(b);
}

Test(ndproxy_neighbor, the_segment_that_a_card_has_left_is_told)
{
	struct nd_bench *b = with_a(true);

	nd_learn(b, HOST_A, LAN2, MAC_A, false);
	cr_assert_eq(b->sent_count, 0, "it may be a loop");
	nd_wait(b, SECOND);
	nd_take(b, LAN1, NULL,
		pkt_icmp(
			nd_address[LAN1], "ff02::1",
			msg_na(NA_OVERRIDE, HOST_A, opt_tlla(nd_lladdr[LAN1]))),
		TAG_OURS);
	nd_learn(b, HOST_A, LAN1, MAC_A, false);
	nd_hold(b, LAN1, MINUTE);
	nd_wait(b, SECOND);
	cr_assert_eq(b->sent_count, 0);
	nd_bench_free(b);
}

Test(ndproxy_neighbor, a_contest_is_held_once_a_second)
{
	struct nd_bench *b = with_a(true);

	for (int i = 0; i < 20; i++) {
		nd_event(b,
			 (struct dp_event){ .type = EVENT_CONTESTED,
					    .port = LAN2 },
			 HOST_A, NOTHING);
		nd_use(b, HOST_A);
		nd_wait(b, 100);
	}
	nd_wait(b, 10 * SECOND);
	for (unsigned port = UP; port <= LAN2; port++)
		cr_assert_eq(nd_count(b, port, ND_NS), 2);
	nd_bench_free(b);
}

Test(ndproxy_neighbor, a_port_that_stops_spares_who_has_just_left_it)
{
	struct nd_bench *b = with_a(true);

	nd_entry(b, HOST_A)->value.port = PORT_ID(LAN2);
	nd_set_up(b, LAN1, false);
	cr_assert(nd_entry(b, HOST_A)->present);
	nd_learn(b, HOST_B, LAN1, MAC_B, true);
	cr_assert_not(nd_entry(b, HOST_B)->present);
	nd_bench_free(b);
}
