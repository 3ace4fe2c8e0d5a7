/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The queue of packets whose next hop is unknown (RFC 4389 4.1). */
#include <stdio.h>

#include "unit/ndproxy/bench.h"

#define RELEASED (TAG_OURS | TAG_FINISH)
#define TO_B(len) pkt_udp(HOST_A, HOST_B, len)

static msec_t take_search(struct nd_bench *b, unsigned port)
{
	return nd_take_own(b, port, NULL,
			   port == PPP ? HOST_B : "ff02::1:ff00:b",
			   msg_ns(HOST_B, NOTHING));
}

static void scan(struct nd_bench *b, unsigned port, unsigned targets,
		 size_t len)
{
	char target[32];

	while (targets--) {
		snprintf(target, sizeof(target), "2001:db8::%x:%x", port + 1,
			 (uint16_t)targets);
		nd_miss(b, port, target, pkt_udp(FAR, target, len));
	}
}

Test(ndproxy_resolve, asks_every_port_and_releases_the_first_16_in_order)
{
	struct nd_bench *b = nd_bench_running();

	for (size_t i = 0; i < 20; i++)
		nd_miss(b, LAN1, HOST_B, TO_B(100 + i));
	for (unsigned port = UP; port <= LAN2; port++)
		take_search(b, port);
	cr_assert_eq(b->counts[QUEUE_FULL], 4);
	nd_learn(b, HOST_B, LAN2, MAC_B, true);
	for (size_t i = 0; i < 16; i++)
		nd_take(b, LAN2, MAC_B, TO_B(100 + i), RELEASED);
	nd_wait(b, 10 * SECOND);
	cr_assert_eq(b->sent_count, 0);
	cr_assert_eq(b->counts[QUEUE_RELEASED], 16);
	nd_bench_free(b);
}

Test(ndproxy_resolve, gives_up_in_silence_after_three_solicitations)
{
	struct nd_bench *b = nd_bench_running();
	msec_t start = b->timers.now;

	nd_miss(b, LAN1, HOST_B, TO_B(100));
	nd_miss(b, LAN1, HOST_B, NOTHING);
	nd_wait(b, 3 * SECOND - 1);
	cr_assert_eq(b->counts[QUEUE_UNANSWERED], 0);
	nd_wait(b, 1);
	cr_assert_eq(b->counts[QUEUE_UNANSWERED], 1);
	for (int i = 0; i < 3; i++) {
		cr_assert_eq(take_search(b, UP), start + i * SECOND);
		take_search(b, LAN1);
		take_search(b, LAN2);
	}
	nd_learn(b, HOST_B, LAN2, MAC_B, true);
	cr_assert_eq(b->sent_count, 0);
	nd_bench_free(b);
}

Test(ndproxy_resolve, an_entry_that_came_meanwhile_needs_no_solicitation)
{
	struct nd_bench *b = nd_bench_running();

	nd_learn(b, HOST_B, LAN2, MAC_B, false);
	nd_miss(b, LAN1, HOST_B, TO_B(100));
	nd_take(b, LAN2, MAC_B, TO_B(100), RELEASED);
	cr_assert_eq(b->sent_count, 0);
	nd_bench_free(b);
}

Test(ndproxy_resolve, data_turns_back_but_neither_nd_nor_to_its_sender)
{
	struct nd_bench *b = nd_bench_running();

	nd_miss(b, LAN1, HOST_B,
		pkt_icmp(HOST_A, HOST_B, msg_ns(HOST_B, NOTHING)));
	nd_miss(b, LAN1, HOST_B, TO_B(100));
	take_search(b, LAN1);
	nd_learn(b, HOST_B, LAN1, MAC_B, true);
	nd_take(b, LAN1, MAC_B, TO_B(100), RELEASED);
	nd_learn(b, HOST_B, LAN1, MAC_A, true);
	nd_miss(b, LAN1, HOST_B, TO_B(100));
	cr_assert_eq(b->counts[DROP_SAME_PORT], 2);
	nd_bench_free(b);
}

Test(ndproxy_resolve, upstream_is_asked_again_from_a_global_address)
{
	struct nd_bench *b = nd_bench_running();

	b->global_address = "2001:db8::100";
	nd_miss(b, LAN1, HOST_B, NOTHING);
	nd_wait(b, SECOND);
	take_search(b, UP);
	nd_take(b, UP, NULL,
		pkt_icmp(b->global_address, "ff02::1:ff00:b",
			 msg_ns(HOST_B, opt_slla(nd_lladdr[UP]))),
		TAG_OURS);
	take_search(b, LAN2);
	take_search(b, LAN2);
	nd_bench_free(b);
}

Test(ndproxy_resolve, an_ipvlan_device_gets_its_packets_from_below)
{
	struct nd_bench *b = nd_bench_running();

	nd_miss(b, UP, HOST_B, TO_B(100));
	take_search(b, LAN2);
	nd_learn(b, HOST_B, LAN2, nd_lladdr[LAN2], true);
	nd_take(b, LAN2, nd_lladdr[LAN2], TO_B(100), RELEASED | TAG_TO_BOX);
	nd_bench_free(b);
}

Test(ndproxy_resolve, a_packet_too_big_for_the_port_found_is_refused)
{
	struct nd_bench *b = nd_bench_running();

	nd_miss(b, LAN1, HOST_B, TO_B(1401));
	nd_miss(b, LAN1, HOST_B, TO_B(1400));
	nd_learn(b, HOST_B, LAN2, MAC_B, true);
	take_search(b, LAN2);
	nd_take(b, LAN2, MAC_B, TO_B(1400), RELEASED);
	cr_assert_eq(nd_count(b, LAN1, ICMP_TOO_BIG), 1);
	cr_assert_eq(b->counts[DROP_TOO_BIG], 1);
	nd_bench_free(b);
}

Test(ndproxy_resolve, a_scan_uses_up_only_its_own_port_and_only_for_a_while)
{
	struct nd_bench *b = nd_bench_running();

	for (unsigned round = 1; round <= 2; round++) {
		scan(b, UP, 300, 100);
		cr_assert_eq(b->counts[QUEUE_FULL], round * (300 - 256));
		cr_assert_eq(nd_count(b, LAN1, ND_NS), 256);
		b->sent_count = 0;
		scan(b, LAN1, 1, 100);
		cr_assert_eq(nd_count(b, UP, ND_NS), 1);
		nd_wait(b, 3 * SECOND);
		b->sent_count = 0;
	}
	nd_bench_free(b);
}

Test(ndproxy_resolve, a_port_holds_at_most_256_kib)
{
	struct nd_bench *b = nd_bench_running();

	scan(b, UP, 128, 1024);
	scan(b, UP, 128, 1024);
	scan(b, LAN1, 1, 1024);
	cr_assert_eq(b->counts[QUEUE_FULL], 0);
	scan(b, UP, 1, 48);
	cr_assert_eq(b->counts[QUEUE_FULL], 1);
	nd_wait(b, 3 * SECOND);
	scan(b, UP, 256, 1024);
	cr_assert_eq(b->counts[QUEUE_FULL], 1);
	nd_bench_free(b);
}

Test(ndproxy_resolve, a_mute_headerless_peer_is_offered_the_packet_once)
{
	struct nd_bench *b = nd_bench_running();

	nd_start(b, PPP);
	nd_miss(b, LAN1, HOST_B, TO_B(100));
	nd_wait(b, 2 * SECOND);
	nd_learn(b, HOST_B, PPP, MAC_NONE, false);
	take_search(b, PPP);
	nd_take(b, PPP, MAC_NONE, TO_B(100), RELEASED);
	take_search(b, PPP);
	take_search(b, PPP);
	cr_assert_eq(b->sent_count, nd_count(b, UP, ND_NS) +
					    nd_count(b, LAN1, ND_NS) +
					    nd_count(b, LAN2, ND_NS));
	nd_bench_free(b);
}

Test(ndproxy_resolve, a_packet_from_a_headerless_port_is_tagged_for_an_option)
{
	struct nd_bench *b = nd_bench_running();

	nd_start(b, PPP);
	nd_miss(b, PPP, HOST_B, TO_B(100));
	nd_wait(b, SECOND);
	b->sent_count = 0;
	nd_learn(b, HOST_B, LAN2, MAC_B, true);
	nd_take(b, LAN2, MAC_B, TO_B(100), RELEASED | TAG_ADD_LLADDR);
	nd_bench_free(b);
}
