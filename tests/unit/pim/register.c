/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* RFC 7761 4.4, and the hand-over to the source tree. */
#include "lib/macros.h"
#include "unit/pim/bench.h"

#define REGISTER "RP: register (LOCAL,G)\n"
#define NULL_REGISTER "RP: null-register (LOCAL,G)\n"
#define STOP "2001:db8:9::1: stop (S,G)\n"

/* Without reminders, so that the RFC's own probes stand out. */
static void start(void)
{
	struct pim_params params = PIM_DEFAULT_PARAMS;

	bench_start();
	params.null_register_interval = 60 * MINUTE;
	pim_configure(bench.pim, &params);
}

TestSuite(pim_register, .init = start, .fini = bench_stop);

static void start_registering(void)
{
	bench_data(PIM_DATA_NO_ROUTE, HOSTS, LOCAL, 1);
	EXPECT_SENT(REGISTER);
	EXPECT_ENTRY("4> copy");
}

static void wait_for_probe(void)
{
	msec_t began = bench.timers.now;

	while (!*bench.sent && bench.timers.now < began + 2 * MINUTE) {
		bench.packets++;
		bench_wait(100);
	}
	cr_assert(bench.timers.now >= began + 25 * SECOND &&
		  bench.timers.now <= began + 85 * SECOND);
	EXPECT_SENT(NULL_REGISTER);
}

Test(pim_register, the_dr_is_stopped_probes_and_starts_again)
{
	start_registering();
	bench_register_stop(RP, LOCAL);
	bench_data(PIM_DATA_COPY, HOSTS, LOCAL, 2);
	wait_for_probe();
	bench_register_stop(RP, LOCAL);
	wait_for_probe();
	EXPECT_ENTRY("4>");
	bench_wait(5 * SECOND);
	bench_data(PIM_DATA_COPY, HOSTS, LOCAL, 3);
	EXPECT_SENT(REGISTER);
}

Test(pim_register, reminders_need_no_answer_and_put_off_no_probe)
{
	pim_configure(bench.pim, &PIM_DEFAULT_PARAMS);
	start_registering();
	bench_register_stop(RP, LOCAL);
	for (unsigned i = 0; i < 4; i++) {
		bench_wait(5 * SECOND);
		cr_assert(strstr(bench_sent(), NULL_REGISTER));
		EXPECT_ENTRY("4>");
	}
	bench_wait(70 * SECOND);
	EXPECT_ENTRY("4> copy");
}

Test(pim_register, a_sender_is_told_what_fits_the_tunnel)
{
	static const struct {
		unsigned path, len, told;
	} rows[] = { { 1500, 1452, 0 },
		     { 1500, 1453, 1452 },
		     { 1300, 1280, 0 },
		     { 1300, 1281, 1280 } };
	uint8_t packet[1453] = { 0 };

	FOR_EACH(row, rows, ARRAY_LEN(rows)) {
		bench.route.mtu = row->path;
		pim_refresh(bench.pim);
		packet_put_header(packet, IP6(LOCAL), IP6(G), NEXT_NONE, 9,
				  row->len - IP6_LEN);
		cr_assert_eq(pim_receive_data(bench.pim, PIM_DATA_NO_ROUTE,
					      HOSTS, packet, row->len),
			     row->told);
		EXPECT_SENT(REGISTER);
	}
	bench_register_stop(RP, LOCAL);
	cr_assert_eq(pim_receive_data(bench.pim, PIM_DATA_COPY, HOSTS, packet,
				      sizeof(packet)),
		     0);
}

Test(pim_register, only_the_rp_can_stop_and_it_may_name_all_sources)
{
	start_registering();
	bench_register_stop("2001:db8::bad", LOCAL);
	EXPECT_ENTRY("4> copy");
	bench_register_stop(RP, "::");
	EXPECT_ENTRY("4>");
}

Test(pim_register, a_new_rp_starts_it_again)
{
	struct rp_static other = { ip6_from("2001:db8::7"), bench.all_groups };

	start_registering();
	bench_register_stop(RP, LOCAL);
	bench.policy = (struct rp_policy){ .statics = &other,
					   .statics_len = 1 };
	pim_refresh(bench.pim);
	bench_data(PIM_DATA_COPY, HOSTS, LOCAL, 2);
	EXPECT_SENT("2001:db8::7: register (LOCAL,G)\n");
}

Test(pim_register, a_restart_on_the_way_to_the_rp_draws_a_probe)
{
	start_registering();
	bench_register_stop(RP, LOCAL);
	bench_hello(UP, "fe80::1",
		    &(struct pim_hello){ .holdtime = 105, .generation_id = 1 });
	EXPECT_SENT(NULL_REGISTER);
}

Test(pim_register, is_left_to_the_dr)
{
	start_registering();
	bench_port(HOSTS, &(struct pim_port_config){ .enabled = true });
	bench_hello(HOSTS, "fe80::9", &(struct pim_hello){ .holdtime = 105 });
	bench_data(PIM_DATA_COPY, HOSTS, LOCAL, 2);
	EXPECT_SENT("");
	EXPECT_ENTRY("4>");
}

Test(pim_register, the_counter_keeps_a_source_alive)
{
	start_registering();
	for (unsigned i = 0; i < 10; i++, bench.packets++)
		bench_wait(200 * SECOND);
	bench_wait(209 * SECOND);
	EXPECT_ENTRY("4> copy");
	bench_wait(44 * SECOND);
	EXPECT_ENTRY("");
}

Test(pim_register, a_source_on_the_box_comes_from_the_port_it_was_sent_on)
{
	bench_listen(HOSTS, NULL, PIM_LISTENER_INCLUDE);
	bench_sent();
	bench_data(PIM_DATA_NO_ROUTE, DOWN, MY_GLOBAL, 1);
	cr_assert(strstr(bench_sent(),
			 "4: packet 1\nRP: register (" MY_GLOBAL ",G)\n"));
	bench_data(PIM_DATA_WRONG_PORT, UP, MY_GLOBAL, 1);
	EXPECT_SENT("");
	EXPECT_ENTRY("2>4 copy watch");
}

Test(pim_register, both_ends_are_rate_limited)
{
	for (unsigned i = 0; i < 1500; i++) {
		bench_data(PIM_DATA_NO_ROUTE, HOSTS, LOCAL, 1);
		bench_register(MY_GLOBAL, 1);
	}
	cr_assert_eq(bench.counts[PIM_SENT_REGISTER], 500);
	cr_assert_eq(bench.counts[PIM_SENT_STOP], 1000);
	cr_assert_eq(bench.counts[PIM_NOT_RP], 1500);
}

Test(pim_register, one_for_another_address_gets_no_answer)
{
	bench_register(RP, 1);
	EXPECT_SENT("");
	cr_assert_eq(bench.counts[PIM_BAD_DESTINATION], 1);
}

Test(pim_register, the_rp_stops_an_unwanted_source_and_remembers_it)
{
	bench.own = ip6_from(RP);
	bench_register(RP, 1);
	bench_register(RP, 0);
	EXPECT_SENT(STOP STOP);
	bench_wait(180 * SECOND);
	bench_join_prune(DOWN, "fe80::1", ME, "+*");
	bench_register(RP, 0);
	EXPECT_SENT("1: to fe80::1 +(S,G)\n");
	EXPECT_ENTRY("1>2 copy");
}

static void start_decapsulating(void)
{
	bench.own = ip6_from(RP);
	bench_join_prune(DOWN, "fe80::1", ME, "+*");
	bench_register(RP, 1);
	EXPECT_SENT("2: packet 1\n1: to fe80::1 +(S,G)\n");
	bench_data(PIM_DATA_WRONG_PORT, UP, S, 3);
	EXPECT_SENT("2: packet 3\n");
	EXPECT_ENTRY("->2 copy watch");
}

Test(pim_register, the_rp_goes_native_when_a_packet_has_come_both_ways)
{
	start_decapsulating();
	bench_register(RP, 2);
	bench_register(RP, 3);
	bench_data(PIM_DATA_WRONG_PORT, UP, S, 4);
	bench_register(RP, 4);
	EXPECT_SENT("2: packet 2\n" STOP "2: packet 4\n" STOP);
	bench_wait(SECOND);
	EXPECT_ENTRY("1>2");
}

Test(pim_register, the_rp_goes_native_when_no_twin_comes)
{
	start_decapsulating();
	bench_wait(2 * SECOND);
	EXPECT_ENTRY("1>2");
}

Test(pim_register, the_last_hop_makes_up_for_what_the_switch_dropped)
{
	bench.source_route.port = DOWN;
	bench_listen(HOSTS, NULL, PIM_LISTENER_INCLUDE);
	bench_sent();
	bench_data(PIM_DATA_NO_ROUTE, UP, S, 1);
	EXPECT_SENT("4: packet 1\n2: to fe80::1 +(S,G)\n");
	bench_data(PIM_DATA_WRONG_PORT, DOWN, S, 2);
	bench_data(PIM_DATA_WRONG_PORT, DOWN, S, 3);
	EXPECT_ENTRY("1>4 copy watch");
	bench_data(PIM_DATA_COPY, UP, S, 2);
	EXPECT_ENTRY("2>4 watch");
	bench_data(PIM_DATA_WRONG_PORT, UP, S, 3);
	bench_data(PIM_DATA_WRONG_PORT, UP, S, 4);
	bench_wait(250);
	EXPECT_SENT("4: packet 3\n1: to fe80::1 -(S,G,rpt)\n");
	EXPECT_ENTRY("2>4");
}
