/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* RFC 7761 4.3 */
#include <stdio.h>

#include "unit/pim/bench.h"

TestSuite(pim_hello, .init = bench_start_alone, .fini = bench_stop);

static struct pim_port_info port_info(unsigned port)
{
	struct pim_port_info info;

	cr_assert(pim_show_port(bench.pim, port, &info));
	return info;
}

static void expect_dr(const char *address)
{
	struct pim_port_info info = port_info(LAN);

	cr_assert_str_eq(ip6_text(&info.dr).s, address);
	cr_assert_eq(info.is_dr, !strcmp(address, ME));
}

Test(pim_hello, goes_out_at_start_then_periodically_and_last_as_goodbye)
{
	bench_wait(200);
	cr_assert_eq(bench.counts[PIM_SENT_HELLO], 3);
	bench_wait(60 * SECOND);
	cr_assert_eq(bench.counts[PIM_SENT_HELLO], 9);
	bench.with_hellos = true;
	pim_port_down(bench.pim, UP, false);
	pim_port_down(bench.pim, LAN, true);
	pim_shutdown(bench.pim);
	EXPECT_SENT("3: hello 0\n2: hello 0\n");
	cr_assert_eq(timers_next(&bench.timers), NEVER);
}

Test(pim_hello, a_new_address_says_goodbye_for_the_old_one)
{
	bench_wait(SECOND);
	bench.with_hellos = true;
	bench_port(LAN,
		   &(struct pim_port_config){ .enabled = true,
					      .address = ip6_from("fe80::6") });
	bench_wait(SECOND);
	EXPECT_SENT("3: hello 0\n3: hello 105\n");
}

Test(pim_hello, a_neighbor_lives_for_its_holdtime_or_until_goodbye)
{
	bench_hello(LAN, "fe80::1", &(struct pim_hello){ .holdtime = 10 });
	bench_hello(LAN, "fe80::2",
		    &(struct pim_hello){ .holdtime = PIM_HOLD_FOREVER });
	bench_wait(10 * SECOND - 1);
	cr_assert_eq(port_info(LAN).neighbors[0].expires, 1);
	bench_wait(2000 * MINUTE);
	cr_assert_eq(port_info(LAN).neighbors_len, 1);
	bench_hello(LAN, "fe80::2", &(struct pim_hello){ 0 });
	cr_assert_eq(port_info(LAN).neighbors_len, 0);
	cr_assert_eq(bench.events[PIM_EVENT_NEIGHBOR_DOWN], 2);
}

Test(pim_hello, priority_elects_the_dr_only_if_all_have_one)
{
	struct pim_hello hello = { .holdtime = 105,
				   .has_dr_priority = true,
				   .dr_priority = 1 };

	bench_hello(LAN, "fe80::1", &hello);
	expect_dr(ME);
	bench_hello(LAN, "fe80::9", &hello);
	expect_dr("fe80::9");
	hello.dr_priority = 2;
	bench_hello(LAN, "fe80::1", &hello);
	expect_dr("fe80::1");
	bench_hello(LAN, "fe80::2", &(struct pim_hello){ .holdtime = 105 });
	expect_dr("fe80::9");
}

Test(pim_hello, a_neighbor_goes_when_its_address_becomes_ours)
{
	struct pim_hello hello = { .holdtime = PIM_HOLD_FOREVER,
				   .has_dr_priority = true,
				   .dr_priority = 9 };
	struct pim_port_config config = { .enabled = true,
					  .address = ip6_from("fe80::9") };

	bench_hello(LAN, "fe80::9", &hello);
	pim_port_up(bench.pim, LAN, &config);
	cr_assert(port_info(LAN).is_dr && !port_info(LAN).neighbors_len);
}

Test(pim_hello, only_the_dr_joins_for_listeners)
{
	struct pim_hello hello = { .holdtime = 105 };

	bench_hello(UP, "fe80::1", &hello);
	bench_hello(LAN, "fe80::9", &hello);
	bench_listen(LAN, NULL, PIM_LISTENER_INCLUDE);
	EXPECT_SENT("");
	bench_hello(LAN, "fe80::9", &(struct pim_hello){ 0 });
	EXPECT_SENT("1: to fe80::1 +(*,G)\n");
}

Test(pim_hello, a_restarted_neighbor_gets_a_hello_and_then_the_joins)
{
	struct pim_hello hello = { .holdtime = 105 };

	bench_listen(HOSTS, NULL, PIM_LISTENER_INCLUDE);
	bench_wait(SECOND);
	bench.with_hellos = true;
	for (hello.generation_id = 1; hello.generation_id < 3;
	     hello.generation_id++) {
		bench_hello(UP, "fe80::1", &hello);
		EXPECT_SENT("1: hello 105\n1: to fe80::1 +(*,G)\n");
		bench_hello(UP, "fe80::1", &hello);
		EXPECT_SENT("");
	}
}

Test(pim_hello, a_global_next_hop_is_whoever_last_listed_it)
{
	struct pim_hello hello = { .holdtime = 105 };

	hello.addresses[0] = bench.route.next_hop = ip6_from("2001:db8:1::1");
	bench_hello(UP, "fe80::1", &hello);
	bench_listen(HOSTS, NULL, PIM_LISTENER_INCLUDE);
	EXPECT_SENT("");
	hello.addresses_len = 1;
	bench_hello(UP, "fe80::1", &hello);
	EXPECT_SENT("1: to fe80::1 +(*,G)\n");
	bench_hello(UP, "fe80::2", &hello);
	cr_assert(strstr(bench_sent(), "1: to fe80::2 +(*,G)\n"));
}

Test(pim_hello, a_flood_is_limited_in_neighbors_and_in_answers)
{
	for (unsigned i = 0; i < 10000; i++) {
		char address[16];

		snprintf(address, sizeof(address), "fe80::1:%x", i % 100);
		bench_hello(LAN, address,
			    &(struct pim_hello){ .holdtime = 105,
						 .generation_id = i });
		bench_wait(1);
	}
	cr_assert_eq(port_info(LAN).neighbors_len, PIM_MAX_NEIGHBORS);
	cr_assert_eq(bench.counts[PIM_NEIGHBOR_LIMIT], 3600);
	cr_assert_leq(bench.counts[PIM_SENT_HELLO], 25);
	cr_assert_leq(bench.events[PIM_EVENT_REFUSED], 30);
}

Test(pim_hello, messages_from_the_wrong_place_are_counted)
{
	struct pim_hello hello = { .holdtime = 105 };
	uint8_t message[PIM_MAX_HELLO_LEN];

	bench_hello(HOSTS, "fe80::1", &hello);
	bench_hello(PIM_NO_PORT, "fe80::1", &hello);
	cr_assert_eq(bench.counts[PIM_NOT_ENABLED], 2);
	bench_hello(LAN, "2001:db8::1", &hello);
	bench_hello(LAN, ME, &hello);
	cr_assert_eq(bench.counts[PIM_BAD_SOURCE], 2);
	bench_receive(LAN, "fe80::1", ME, message,
		      pim_encode_hello(message, &hello));
	cr_assert_eq(bench.counts[PIM_BAD_DESTINATION], 1);
	bench_join_prune(LAN, "fe80::1", ME, "+*");
	cr_assert_eq(bench.counts[PIM_NOT_NEIGHBOR], 1);
	cr_assert_eq(port_info(LAN).neighbors_len, 0);
	cr_assert_eq(pim_show_usage(bench.pim).routes, 0);
}
