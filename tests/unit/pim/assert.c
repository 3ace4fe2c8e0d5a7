/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* RFC 7761 4.6. Our own metric is 20. */
#include "unit/pim/bench.h"

#define SPT(cost) ((struct pim_metric){ .metric = (cost) })
#define RPT(cost) ((struct pim_metric){ .rpt = true, .metric = (cost) })
#define CANCEL                                               \
	((struct pim_metric){ true, PIM_INFINITE_PREFERENCE, \
			      PIM_INFINITE_METRIC })
#define OUR_ASSERT "3: assert (S,G) 20\n"

TestSuite(pim_assert, .init = bench_start, .fini = bench_stop);

/* We forward S onto the LAN for a Join of `entries`. */
static void forward_for(const char *entries)
{
	bench_join_prune(LAN, "fe80::1", ME, entries);
	bench_data(PIM_DATA_NO_ROUTE, UP, S, 1);
	EXPECT_ENTRY("1>3");
	bench_sent();
}

static void lose(void)
{
	forward_for("+s");
	bench_assert(LAN, "fe80::2", S, SPT(10));
	EXPECT_SENT("1: to fe80::1 -(S,G)\n");
	EXPECT_ENTRY("1>");
	cr_assert_gt(bench.events[PIM_EVENT_ASSERT_LOST], 0);
}

static void expect_back(void)
{
	EXPECT_SENT("1: to fe80::1 +(S,G)\n");
	EXPECT_ENTRY("1>3 copy");
}

Test(pim_assert, data_starts_it_and_the_winner_repeats_and_cancels)
{
	forward_for("+s");
	bench_data(PIM_DATA_WRONG_PORT, DOWN, S, 2);
	bench_data(PIM_DATA_WRONG_PORT, LAN, S, 2);
	EXPECT_SENT(OUR_ASSERT);
	bench_wait(177 * SECOND);
	cr_assert_eq(bench.counts[PIM_SENT_ASSERT], 2);
	bench_wait(40 * SECOND);
	cr_assert(strstr(bench_sent(), "3: assert (S,G) cancel\n"));
}

Test(pim_assert, an_inferior_one_is_answered)
{
	forward_for("+s");
	bench_assert(LAN, "fe80::2", S, RPT(1));
	bench_assert(LAN, "fe80::2", S, SPT(21));
	bench_assert(LAN, "fe80::2", S, SPT(20));
	bench_assert(LAN, "fe80::2", S, (struct pim_metric){ .preference = 1 });
	EXPECT_SENT(OUR_ASSERT OUR_ASSERT OUR_ASSERT OUR_ASSERT);
	bench_assert(LAN, "fe80::2", S, SPT(19));
	EXPECT_ENTRY("1>");
}

Test(pim_assert, answers_are_limited_and_the_last_is_not_lost)
{
	forward_for("+s");
	for (unsigned i = 0; i < 1000; i++)
		bench_assert(LAN, "fe80::2", S, SPT(21));
	cr_assert_eq(bench.counts[PIM_SENT_ASSERT], 4);
	bench_wait(10 * SECOND);
	cr_assert_eq(bench.counts[PIM_SENT_ASSERT], 5);
}

Test(pim_assert, a_loss_ends_with_its_timer)
{
	lose();
	bench_wait(180 * SECOND - 10);
	EXPECT_ENTRY("1>");
	bench_wait(10);
	expect_back();
}

Test(pim_assert, a_loss_ends_when_the_winner_gives_up)
{
	lose();
	bench_assert(LAN, "fe80::1", S, CANCEL);
	EXPECT_SENT("");
	bench_assert(LAN, "fe80::2", S, CANCEL);
	expect_back();
	lose();
	bench_assert(LAN, "fe80::2", S, SPT(30));
	expect_back();
}

Test(pim_assert, a_loss_ends_when_the_winner_restarts_or_goes)
{
	lose();
	bench_hello(LAN, "fe80::2",
		    &(struct pim_hello){ .holdtime = 105, .generation_id = 1 });
	expect_back();
	lose();
	bench_hello(LAN, "fe80::2", &(struct pim_hello){ 0 });
	expect_back();
}

Test(pim_assert, a_loss_ends_with_a_join_or_a_better_route)
{
	lose();
	bench_join_prune(LAN, "fe80::1", ME, "+s");
	expect_back();
	lose();
	bench.source_route.metric = 5;
	pim_refresh(bench.pim);
	expect_back();
}

Test(pim_assert, on_the_shared_tree)
{
	forward_for("+*");
	bench_data(PIM_DATA_WRONG_PORT, LAN, S, 2);
	bench_assert(LAN, "fe80::2", "::", RPT(30));
	EXPECT_SENT("3: assert (S,G) 20 rpt\n3: assert (::,G) 20 rpt\n");
	bench_assert(LAN, "fe80::2", S, RPT(10));
	EXPECT_SENT("1: to fe80::1 -(*,G)\n");
	bench_assert(LAN, "fe80::2", "::", CANCEL);
	EXPECT_ENTRY("1>3");
}

Test(pim_assert, a_source_tree_beats_the_shared_one_for_that_source)
{
	forward_for("+*");
	bench_assert(LAN, "fe80::2", S, SPT(99));
	EXPECT_SENT("1: to fe80::1 -(S,G,rpt)\n");
	EXPECT_ENTRY("1>");
}

Test(pim_assert, joins_follow_the_winner_upstream)
{
	forward_for("+s");
	bench_assert(UP, "fe80::2", S, SPT(50));
	bench_assert(UP, "fe80::1", S, SPT(60));
	bench_wait(2500);
	EXPECT_SENT("1: to fe80::2 +(S,G)\n");
	bench_assert(UP, "fe80::2", S, CANCEL);
	bench_wait(2500);
	EXPECT_SENT("1: to fe80::1 +(S,G)\n");
}
