/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The node: RFC 3810 6 and 8.2, and the diagram of RFC 2710 5. */
#include "unit/mld/rig.h"

static struct rig *idle(unsigned version, bool exclude, const char *sources)
{
	struct rig *rig = rig_listener(version);

	listen_g(rig, exclude, sources);
	rig_wait(rig, MINUTE);
	rig_forget(rig);
	return rig;
}

static void expect_in_the_end(struct rig *rig, const char *sent)
{
	rig_wait(rig, MINUTE);
	EXPECT(rig->sent, sent);
}

Test(mld_listener, every_change_is_sent_twice)
{
	static const struct {
		const char *old, *new, *sent;
		bool old_exclude, new_exclude;
	} rows[] = {
		{ "ab", "bc", "ALLOW(G,c) BLOCK(G,a)", false, false },
		{ "ab", "bc", "ALLOW(G,a) BLOCK(G,c)", true, true },
		{ "ab", "bc", "TO_EX(G,bc)", false, true },
		{ "ab", "bc", "TO_IN(G,bc)", true, false },
		{ "", "", "TO_EX(G)", false, true },
		{ "", "", "TO_IN(G)", true, false },
		{ "a", "", "BLOCK(G,a)", false, false },
		{ "ab", "ba", "", false, false },
	};

	FOR_EACH(row, rows, ARRAY_LEN(rows)) {
		struct rig *rig = idle(2, row->old_exclude, row->old);

		listen_g(rig, row->new_exclude, row->new);
		EXPECT(rig->sent, row->sent);
		rig_wait(rig, SECOND);
		EXPECT(rig->sent, row->sent);
		expect_in_the_end(rig, "");
		rig_free(rig);
	}
}

Test(mld_listener, changes_merge_with_those_still_owed)
{
	struct rig *rig = rig_listener(2);

	listen_g(rig, false, "a");
	listen_g(rig, false, "ab");
	expect_in_the_end(rig, "ALLOW(G,a) ALLOW(G,ab) ALLOW(G,b)");
	listen_g(rig, true, "");
	listen_g(rig, true, "c");
	expect_in_the_end(rig, "TO_EX(G) TO_EX(G,c) BLOCK(G,c)");
	rig_free(rig);
}

Test(mld_listener, queries_get_one_combined_answer)
{
	static const struct {
		const char *first, *second, *sent;
		bool exclude;
	} rows[] = {
		{ "", "", "IS_IN(G,ab)", false },
		{ "", "", "IS_EX(G,ab)", true },
		{ "bc", "bc", "IS_IN(G,b)", false },
		{ "bc", "bc", "IS_IN(G,c)", true },
		{ "c", "c", "", false },
		{ "a", "", "IS_IN(G,ab)", false },
		{ "", "c", "IS_EX(G,ab)", true },
		{ "c", "d", "IS_IN(G,cd)", true },
	};

	FOR_EACH(row, rows, ARRAY_LEN(rows)) {
		struct rig *rig = idle(2, row->exclude, "ab");

		hear_specific(rig, 0, 2, row->first);
		hear_specific(rig, 0, 2, row->second);
		rig_wait(rig, SECOND);
		EXPECT(rig->sent, row->sent);
		hear_specific(rig, 0, 2, row->exclude ? "e" : "a");
		expect_in_the_end(rig,
				  row->exclude ? "IS_IN(G,e)" : "IS_IN(G,a)");
		rig_free(rig);
	}
}

Test(mld_listener, a_sooner_general_answer_does_for_all)
{
	struct rig *rig = idle(2, true, "");

	hear_general(rig, 0, LOWER);
	hear_query(rig, 0, LOWER,
		   (struct mld_query){ 2, .max_delay = 1, .robustness = 3 });
	hear_specific(rig, 0, 2, "a");
	rig_wait(rig, 1);
	EXPECT(rig->sent, "IS_EX(G)");
	expect_in_the_end(rig, "");
	hear_query(rig, 0, LOWER,
		   (struct mld_query){ 2, nth_group(1), .robustness = 3 });
	listen_g(rig, false, "");
	expect_in_the_end(rig, "TO_IN(G) TO_IN(G) TO_IN(G)");
	rig_free(rig);
}

Test(mld_listener, a_v1_querier_sets_the_mode_for_a_while)
{
	struct rig *rig = rig_listener(2);

	listen_g(rig, false, "a");
	hear_specific(rig, 0, 1, "");
	listen_g(rig, true, "b");
	rig_wait(rig, MALI - 2 * SECOND);
	hear_specific(rig, 0, 2, "");
	rig_wait(rig, 2 * SECOND);
	EXPECT(rig->sent, "ALLOW(G,a) REPORT(G) REPORT(G)");
	hear_general(rig, 0, LOWER);
	expect_in_the_end(rig, "IS_EX(G,b)");
	rig_free(rig);
}

Test(mld_listener, v1_reports_twice_answers_and_says_done)
{
	struct rig *rig = rig_listener(1);

	mld_listener_set(rig->listener, &IP6_ALL_NODES, true,
			 &(struct mld_list){ 0 });
	hear_specific(rig, 0, 1, "");
	listen_g(rig, true, "");
	EXPECT(rig->sent, "REPORT(G)");
	expect_in_the_end(rig, "REPORT(G)");
	hear_general(rig, 0, LOWER);
	expect_in_the_end(rig, "REPORT(G)");
	hear_v1(rig, 0, MLD_V1_REPORT, G);
	listen_g(rig, false, "");
	expect_in_the_end(rig, "DONE(G)");
	listen_g(rig, true, "");
	listen_g(rig, false, "");
	expect_in_the_end(rig, "REPORT(G) DONE(G)");
	rig_free(rig);
}

Test(mld_listener, v1_timer_is_reset_only_by_a_shorter_delay)
{
	struct rig *rig = idle(1, true, "");
	msec_t due;

	hear_specific(rig, 0, 1, "");
	due = timers_next(&rig->timers);
	hear_general(rig, 0, LOWER);
	cr_assert_eq(timers_next(&rig->timers), due);
	hear_query(rig, 0, LOWER, (struct mld_query){ .version = 1 });
	rig_wait(rig, 0);
	EXPECT(rig->sent, "REPORT(G)");
	expect_in_the_end(rig, "");
	rig_free(rig);
}

Test(mld_listener, v1_suppression_spares_the_done_if_so_configured)
{
	for (int optimize = 0; optimize < 2; optimize++) {
		struct rig *rig = idle(1, true, "");

		rig->params.done_optimization = optimize;
		mld_listener_configure(rig->listener, &rig->params);
		hear_general(rig, 0, LOWER);
		hear_v1(rig, 0, MLD_V1_REPORT, G);
		expect_in_the_end(rig, "");
		listen_g(rig, false, "");
		expect_in_the_end(rig, optimize ? "" : "DONE(G)");
		rig_free(rig);
	}
}

static void set_many(struct rig *rig, bool exclude, unsigned count)
{
	for (unsigned i = 0; i < count; i++) {
		struct ip6 group = nth_group(i);

		mld_listener_set(rig->listener, &group, exclude,
				 &(struct mld_list){ 0 });
	}
}

Test(mld_listener, sends_a_thousand_packets_a_second_at_most)
{
	struct rig *rig = rig_listener(1);

	set_many(rig, true, 3000);
	rig_wait(rig, SECOND);
	cr_assert_eq(rig->counts[MLD_SENT_REPORT], 1008);
	rig_wait(rig, MINUTE);
	cr_assert_eq(rig->counts[MLD_SENT_REPORT], 6000);
	rig_free(rig);
}

Test(mld_listener, what_waits_is_limited)
{
	struct rig *rig = idle(2, true, "");
	struct ip6 sources[300];

	for (unsigned i = 0; i < ARRAY_LEN(sources); i++)
		sources[i] = nth_source(i + 1);
	hear_query(rig, 0, LOWER,
		   (struct mld_query){
			   2, ip6_from(G), SECOND,
			   .sources = { sources, ARRAY_LEN(sources) } });
	expect_in_the_end(rig, "IS_EX(G)");
	for (int i = 0; i < 15; i++)
		hear_general(rig, 0, LOWER);
	cr_assert_eq(rig->counts[MLD_REPORT_LIMITED], 5);
	rig->env.groups.max = 5;
	set_many(rig, true, 20);
	set_many(rig, false, 20);
	cr_assert_eq(rig->counts[MLD_REPORT_LIMITED], 5 + 11);
	rig_free(rig);
}
