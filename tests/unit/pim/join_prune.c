/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* RFC 7761 4.5, and the limits on what Joins may make. */
#include "unit/pim/bench.h"

#define JOIN_STAR "1: to fe80::1 +(*,G)\n"
#define JOIN_SOURCE "1: to fe80::1 +(S,G)\n"

TestSuite(pim_join, .init = bench_start, .fini = bench_stop);

static void join(unsigned port, const char *entries)
{
	bench_join_prune(port, "fe80::1", ME, entries);
}

static void overhear(const char *entries)
{
	bench_join_prune(UP, "fe80::2", "fe80::1", entries);
}

Test(pim_join, is_passed_on_repeated_and_expires)
{
	join(DOWN, "+*+s");
	EXPECT_SENT("1: to fe80::1 +(*,G) +(S,G)\n");
	EXPECT_ENTRY("1>2 copy");
	bench_wait(209 * SECOND);
	cr_assert_eq(bench.counts[PIM_SENT_JOIN_PRUNE], 4);
	bench_sent();
	bench_wait(SECOND);
	cr_assert(strstr(bench_sent(), "-(*,G)"));
	EXPECT_ENTRY("");
	cr_assert_eq(pim_show_usage(bench.pim).routes, 0);
}

Test(pim_join, a_prune_from_the_only_neighbor_acts_at_once)
{
	join(DOWN, "+s");
	EXPECT_SENT(JOIN_SOURCE);
	join(DOWN, "-s");
	EXPECT_SENT("1: to fe80::1 -(S,G)\n");
}

Test(pim_join, only_the_only_neighbor_may_leave_our_address_out)
{
	bench_join_prune(LAN, "fe80::1", "::", "+s");
	EXPECT_SENT("");
	bench_join_prune(DOWN, "fe80::1", "::", "+s");
	EXPECT_SENT(JOIN_SOURCE);
}

Test(pim_join, a_change_of_mind_goes_in_a_message_of_its_own)
{
	join(DOWN, "+s");
	join(DOWN, "-s");
	join(DOWN, "+s");
	EXPECT_SENT(JOIN_SOURCE "1: to fe80::1 -(S,G)\n" JOIN_SOURCE);
}

Test(pim_join, a_group_has_one_set_in_a_message)
{
	bench_listen(HOSTS, NULL, PIM_LISTENER_INCLUDE);
	bench_listen(HOSTS, "2001:db8::7", PIM_LISTENER_EXCLUDE);
	pim_set_listener(bench.pim, HOSTS, IP6("ff3e::1"), IP6(S),
			 PIM_LISTENER_INCLUDE);
	join(DOWN, "+s");
	EXPECT_SENT("1: to fe80::1 +(*,G) +(S,G) -(2001:db8::7,G,rpt)"
		    " +(S,ff3e::1)\n");
	cr_assert_eq(bench.last_len, PIM_JOIN_PRUNE_LEN +
					     2 * PIM_GROUP_SET_LEN +
					     4 * PIM_MASKED_LEN);
}

Test(pim_join, a_prune_on_a_lan_waits_for_an_override_and_is_echoed)
{
	join(LAN, "+*");
	join(LAN, "-*");
	bench_wait(2900);
	bench_join_prune(LAN, "fe80::2", ME, "+*");
	bench_wait(SECOND);
	EXPECT_SENT(JOIN_STAR);
	join(LAN, "-*");
	bench_wait(2990);
	EXPECT_SENT("");
	bench_wait(10);
	EXPECT_SENT("3: to fe80::5 -(*,G)\n1: to fe80::1 -(*,G)\n");
}

Test(pim_join, the_slowest_router_sets_the_wait)
{
	struct pim_hello hello = { .holdtime = 105,
				   .has_lan_delay = true,
				   .propagation_delay = 1000 };

	bench_hello(LAN, "fe80::1", &hello);
	hello.override_interval = 7000;
	bench_hello(LAN, "fe80::2", &hello);
	join(LAN, "+s");
	join(LAN, "-s");
	bench_wait(7999);
	EXPECT_ENTRY("1>3 copy");
	bench_wait(1);
	EXPECT_ENTRY("");
}

Test(pim_join, naming_another_rp_is_refused)
{
	struct rp_static other = { ip6_from("2001:db8::7"), bench.all_groups };

	bench.policy = (struct rp_policy){ .statics = &other,
					   .statics_len = 1 };
	join(DOWN, "+*");
	EXPECT_SENT("");
	cr_assert_eq(bench.counts[PIM_RP_MISMATCH], 1);
	cr_assert_eq(pim_show_usage(bench.pim).rps, 0);
}

Test(pim_join, an_rpt_prune_holds_while_each_star_join_repeats_it)
{
	join(DOWN, "+*");
	bench_data(PIM_DATA_NO_ROUTE, UP, S, 1);
	EXPECT_SENT("2: packet 1\n" JOIN_STAR);
	join(DOWN, "-r");
	EXPECT_SENT("1: to fe80::1 -(S,G,rpt)\n");
	join(DOWN, "+*-r");
	EXPECT_ENTRY("1>");
	bench_wait(60 * SECOND);
	EXPECT_SENT("1: to fe80::1 +(*,G) -(S,G,rpt)\n");
	join(DOWN, "+*");
	EXPECT_SENT("1: to fe80::1 +(S,G,rpt)\n");
	EXPECT_ENTRY("1>2");
}

Test(pim_join, an_rpt_prune_on_a_lan_can_be_overridden)
{
	join(LAN, "+*-r");
	bench_data(PIM_DATA_NO_ROUTE, UP, S, 1);
	bench_join_prune(LAN, "fe80::2", ME, "+r");
	bench_wait(4 * SECOND);
	join(LAN, "-r");
	bench_wait(2999);
	EXPECT_ENTRY("1>3");
	bench_wait(1);
	EXPECT_ENTRY("1>");
}

Test(pim_join, is_suppressed_by_that_of_another_router)
{
	bench_listen(HOSTS, NULL, PIM_LISTENER_INCLUDE);
	EXPECT_SENT(JOIN_STAR);
	for (unsigned i = 0; i < 5; i++) {
		overhear("+*");
		bench_wait(65 * SECOND);
	}
	EXPECT_SENT("");
	bench_wait(20 * SECOND);
	EXPECT_SENT(JOIN_STAR);
}

Test(pim_join, overrides_each_prune_that_would_cut_a_source)
{
	static const char *const prunes[] = { "-s", "-r", "-*" };

	join(DOWN, "+s");
	EXPECT_SENT(JOIN_SOURCE);
	for (unsigned i = 0; i < 3; i++) {
		overhear(prunes[i]);
		bench_wait(2500);
		EXPECT_SENT(JOIN_SOURCE);
	}
	bench_join_prune(UP, "fe80::1", "fe80::2", "-s");
	bench_wait(2500);
	EXPECT_SENT("");
}

Test(pim_join, overrides_on_the_shared_tree_unless_another_does)
{
	join(DOWN, "+*");
	EXPECT_SENT(JOIN_STAR);
	overhear("-*");
	bench_wait(2500);
	EXPECT_SENT(JOIN_STAR);
	overhear("-r");
	bench_wait(2500);
	EXPECT_SENT("1: to fe80::1 +(S,G,rpt)\n");
	overhear("-r");
	overhear("+r");
	bench_wait(2500);
	EXPECT_SENT("");
	cr_assert_eq(pim_show_usage(bench.pim).routes, 1);
}

Test(pim_join, moves_with_the_unicast_route)
{
	join(DOWN, "+s");
	bench_sent();
	bench.source_route.port = LAN;
	pim_refresh(bench.pim);
	cr_assert(strstr(bench_sent(), "1: to fe80::1 -(S,G)\n"));
	cr_assert_eq(bench.counts[PIM_SENT_JOIN_PRUNE], 3);
	EXPECT_ENTRY("3>2 copy");
}

Test(pim_join, hosts_may_exclude_a_source)
{
	bench_listen(HOSTS, NULL, PIM_LISTENER_INCLUDE);
	bench_listen(HOSTS, S, PIM_LISTENER_EXCLUDE);
	bench_data(PIM_DATA_NO_ROUTE, UP, S, 1);
	EXPECT_SENT("1: to fe80::1 +(*,G) -(S,G,rpt)\n");
	bench_listen(HOSTS, S, PIM_LISTENER_NONE);
	EXPECT_ENTRY("1>4 copy");
}

Test(pim_join, a_listener_waits_for_its_group_to_be_allowed)
{
	bench.policy.deny = &bench.all_groups;
	for (unsigned i = 0; i < 2; i++) {
		bench.policy.deny_len = 1;
		pim_refresh(bench.pim);
		bench_listen(HOSTS, NULL, PIM_LISTENER_INCLUDE);
		EXPECT_SENT(i ? "1: to fe80::1 -(*,G)\n" : "");
		bench.policy.deny_len = 0;
		pim_refresh(bench.pim);
		EXPECT_SENT(JOIN_STAR);
	}
	cr_assert_eq(bench.counts[RP_DENIED], 1);
}

Test(pim_join, nothing_crosses_a_scope_boundary)
{
	struct pim_port_config boundary = { .enabled = true,
					    .scope_boundary = 0xe };

	bench_port(DOWN, &boundary);
	join(DOWN, "+s");
	cr_assert_eq(bench.counts[PIM_SCOPE], 1);
	bench_port(UP, &boundary);
	join(LAN, "+*");
	bench_data(PIM_DATA_NO_ROUTE, UP, S, 1);
	bench_data(PIM_DATA_NO_ROUTE, HOSTS, LOCAL, 2);
	EXPECT_SENT("3: packet 2\n");
}

Test(pim_join, turning_pim_off_keeps_only_the_listeners)
{
	join(DOWN, "+s");
	join(LAN, "+s");
	bench_listen(LAN, S, PIM_LISTENER_INCLUDE);
	bench_port(DOWN, &(struct pim_port_config){ 0 });
	bench_port(LAN, &(struct pim_port_config){ 0 });
	EXPECT_ENTRY("1>3 copy");
}

static void flood(unsigned port, unsigned count)
{
	struct pim_entry entry = { ip6_from("ff3e::"), ip6_from(S),
				   PIM_KIND_SOURCE, true };
	uint8_t message[1400];
	struct pim_writer writer = { .data = message, .size = sizeof(message) };

	entry.group.b[12] = port;
	for (unsigned i = 0; i < count;) {
		pim_writer_start(&writer, IP6(ME), 210);
		do
			put16(&entry.group.b[14], i);
		while (pim_writer_add(&writer, &entry) && ++i < count);
		bench_receive(port, "fe80::1", NULL, message, writer.len);
	}
}

Test(pim_join, a_flood_takes_half_of_what_is_free_in_full_messages)
{
	flood(DOWN, 10000);
	bench_wait(2);
	cr_assert_eq(pim_show_usage(bench.pim).routes, 8192);
	cr_assert_eq(bench.counts[PIM_ROUTE_LIMIT], 10000 - 8192);
	cr_assert_eq(bench.counts[PIM_SENT_JOIN_PRUNE], 8192 / 32);
	flood(LAN, 10000);
	cr_assert_eq(pim_show_usage(bench.pim).routes, 8192 + 4096);
	bench_listen(HOSTS, NULL, PIM_LISTENER_INCLUDE);
}

Test(pim_join, of_too_many_rpt_prunes_the_lowest_go_with_the_join)
{
	struct ip6 source = ip6_from("2001:db8::");
	const char *sent;

	bench_listen(HOSTS, NULL, PIM_LISTENER_INCLUDE);
	for (source.b[15] = 100; source.b[15]; source.b[15]--)
		pim_set_listener(bench.pim, HOSTS, IP6(G), &source,
				 PIM_LISTENER_EXCLUDE);
	bench_sent();
	bench_wait(60 * SECOND);
	sent = bench_sent();
	cr_assert(strstr(sent, "1: to fe80::1 +(*,G) -(2001:db8::1,G,rpt) ") ==
		  sent);
	cr_assert_str_eq(strrchr(sent, ' '), " -(2001:db8::45,G,rpt)\n");
	cr_assert_eq(bench.last_len, 1450);
}

static void note_route(void *arg, const struct pim_route_info *info)
{
	unsigned *seen = arg;

	cr_assert(ip6_equal(info->rp, IP6(RP)) &&
		  ip6_equal(info->upstream, IP6("fe80::1")));
	cr_assert(info->iif == UP && info->packets == 7);
	cr_assert(port_set_has(&info->oifs, HOSTS));
	cr_assert_eq(port_set_has(&info->oifs, DOWN), !!info->source);
	seen[!!info->source]++;
}

Test(pim_join, both_kinds_of_route_are_shown)
{
	unsigned seen[2] = { 0 };

	bench_listen(HOSTS, NULL, PIM_LISTENER_INCLUDE);
	join(DOWN, "+s");
	bench.packets = 7;
	pim_show_routes(bench.pim, note_route, seen);
	cr_assert(seen[0] == 1 && seen[1] == 1);
}
