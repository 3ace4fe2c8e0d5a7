/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* RFC 4610, at one of three members. */
#include "unit/pim/bench.h"

#define A "2001:db8::a"
#define B "2001:db8::b"
#define COPIES(what) A ": " what "\n" B ": " what "\n"
#define STOP "2001:db8:9::1: stop (S,G)\n"

static struct rp_anycast set;

static void start(void)
{
	bench_start();
	set = (struct rp_anycast){ ip6_from(RP),
				   { ip6_from(A), ip6_from(MY_GLOBAL),
				     ip6_from(B) },
				   3 };
	bench.own = set.shared;
	bench.policy.anycast = &set;
	bench.policy.anycast_len = 1;
}

TestSuite(pim_anycast, .init = start, .fini = bench_stop);

Test(pim_anycast, the_dr_is_stopped_once_all_members_have_had_enough)
{
	bench_register(RP, 1);
	EXPECT_SENT(COPIES("register (S,G)"));
	cr_assert(ip6_equal(&bench.last_envelope.src, IP6(MY_GLOBAL)));
	cr_assert_eq(bench.last_envelope.hop_limit, BENCH_HOP_LIMIT);
	bench_register_stop(A, S);
	bench_register(RP, 2);
	EXPECT_SENT(COPIES("register (S,G)"));
	bench_register_stop(B, S);
	bench_register(RP, 3);
	EXPECT_SENT(COPIES("register (S,G)") STOP);
	cr_assert(ip6_equal(&bench.last_envelope.src, IP6(RP)));
}

Test(pim_anycast, a_dead_member_is_not_waited_for_long)
{
	bench_register(RP, 1);
	bench_wait(2 * SECOND);
	bench_register(RP, 2);
	EXPECT_SENT(COPIES("register (S,G)") COPIES("register (S,G)") STOP);
}

Test(pim_anycast, a_null_register_is_shared_and_answered_at_once)
{
	bench_register(RP, 0);
	EXPECT_SENT(COPIES("null-register (S,G)") STOP);
}

Test(pim_anycast, a_members_copy_is_used_and_goes_no_further)
{
	bench_join_prune(DOWN, "fe80::1", ME, "+*");
	bench_register_from(A, MY_GLOBAL, 1);
	EXPECT_SENT("2: packet 1\n1: to fe80::1 +(S,G)\n");
}

Test(pim_anycast, only_a_member_may_register_at_our_own_address)
{
	bench_join_prune(DOWN, "fe80::1", ME, "+*");
	bench_register(MY_GLOBAL, 1);
	EXPECT_SENT(STOP);
	cr_assert_eq(bench.counts[PIM_NOT_RP], 1);
}

Test(pim_anycast, a_member_registers_its_own_sources_for_good)
{
	bench_data(PIM_DATA_NO_ROUTE, HOSTS, LOCAL, 1);
	EXPECT_SENT(COPIES("register (LOCAL,G)"));
	bench_register_stop(A, LOCAL);
	bench_register_stop(B, LOCAL);
	bench_data(PIM_DATA_COPY, HOSTS, LOCAL, 2);
	bench_sent();
	for (unsigned i = 0; i < 100; i++, bench.packets++) {
		bench_wait(5 * SECOND);
		cr_assert(strstr(bench_sent(),
				 COPIES("null-register (LOCAL,G)")));
		EXPECT_ENTRY("4>");
	}
}

Test(pim_anycast, a_set_without_us_is_reported)
{
	set.len = 1;
	bench_register(RP, 0);
	EXPECT_SENT(STOP);
	cr_assert_eq(bench.counts[PIM_NOT_MEMBER], 1);
}
