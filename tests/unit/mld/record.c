/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The router's states for a group: RFC 3810 7.2 to 7.6 and 8.3, RFC 2710 6. */
#include "unit/mld/rig.h"

/* INCLUDE({a,b}) or EXCLUDE({a,b},{c,d}), with 250 seconds left. */
static struct rig *rig_in(bool exclude)
{
	struct rig *rig = rig_domain(MLD_ROUTED, 2);

	hear_g(rig, 0, MLD_IS_IN, "ab");
	if (exclude)
		hear_g(rig, 0, MLD_IS_EX, "abcd");
	rig_wait(rig, 10 * SECOND);
	rig_forget(rig);
	return rig;
}

/* Each record names one source of every list, b and d, and the new e. */
static const struct row {
	bool exclude;
	uint8_t type;
	const char *state, *queries, *later, *as_non_querier;
} rows[] = {
	{ false, MLD_IS_IN, "IN a250 b260 d260 e260", "",
	  "IN a248 b258 d258 e258", NULL },
	{ false, MLD_IS_EX, "EX260 b250 d0 e0", "", "EX258 b248 d0 e0", NULL },
	{ true, MLD_IS_IN, "EX260 a250 b260 c0 d260 e260", "",
	  "EX258 a248 b258 c0 d258 e258", NULL },
	{ true, MLD_IS_EX, "EX260 b250 d0 e260", "", "EX258 b248 d0 e258",
	  NULL },
	{ false, MLD_ALLOW, "IN a250 b260 d260 e260", "",
	  "IN a248 b258 d258 e258", NULL },
	{ false, MLD_BLOCK, "IN a250 b2", "Q(G,b)", "IN a248", "IN a250 b250" },
	{ false, MLD_TO_EX, "EX260 b2 d0 e0", "Q(G,b)", "EX258 b0 d0 e0",
	  "EX260 b250 d0 e0" },
	{ false, MLD_TO_IN, "IN a2 b260 d260 e260", "Q(G,a)",
	  "IN b258 d258 e258", "IN a250 b260 d260 e260" },
	{ true, MLD_ALLOW, "EX260 a250 b260 c0 d260 e260", "",
	  "EX258 a248 b258 c0 d258 e258", NULL },
	{ true, MLD_BLOCK, "EX250 a250 b2 c0 d0 e2", "Q(G,be)",
	  "EX248 a248 b0 c0 d0 e0", "EX250 a250 b250 c0 d0 e250" },
	{ true, MLD_TO_EX, "EX260 b2 d0 e2", "Q(G,be)", "EX258 b0 d0 e0",
	  "EX260 b250 d0 e250" },
	{ true, MLD_TO_IN, "EX260 a2 b260 c0 d260 e260", "Q(G) Q(G,a)",
	  "IN b258 d258 e258", "EX260 a250 b260 c0 d260 e260" },
};

Test(mld_record, every_row_as_querier)
{
	FOR_EACH(row, rows, ARRAY_LEN(rows)) {
		struct rig *rig = rig_in(row->exclude);

		hear_g(rig, 0, row->type, "bde");
		EXPECT_STATE(rig, 0, row->state);
		EXPECT(rig->sent, row->queries);
		rig_wait(rig, SECOND);
		EXPECT(rig->sent, row->queries);
		rig_wait(rig, SECOND);
		EXPECT(rig->sent, "");
		EXPECT_STATE(rig, 0, row->later);
		rig_free(rig);
	}
}

Test(mld_record, every_row_as_non_querier)
{
	FOR_EACH(row, rows, ARRAY_LEN(rows)) {
		struct rig *rig = rig_in(row->exclude);

		hear_general(rig, 0, LOWER);
		hear_g(rig, 0, row->type, "bde");
		EXPECT_STATE(rig, 0,
			     row->as_non_querier ? row->as_non_querier :
						   row->state);
		EXPECT(rig->sent, "");
		rig_free(rig);
	}
}

Test(mld_record, timers_expire_in_each_mode)
{
	struct rig *rig = rig_in(true);

	hear_g(rig, 0, MLD_ALLOW, "a");
	rig_wait(rig, 250 * SECOND);
	EXPECT_STATE(rig, 0, "IN a10");
	EXPECT(rig->routed, "a=0 -* -c -d");
	EXPECT(rig->receivers, "+in(a) -in(*) -ex(c) -ex(d)");
	rig_wait(rig, 10 * SECOND);
	EXPECT_STATE(rig, 0, "");
	EXPECT(rig->events, "leave(G)");
	rig_free(rig);
}

Test(mld_record, an_answer_sets_the_s_flag)
{
	struct rig *rig = rig_in(true);

	hear_g(rig, 0, MLD_TO_IN, "");
	hear_g(rig, 0, MLD_TO_IN, "");
	EXPECT(rig->sent, "Q(G) Q(G,ab)");
	hear_g(rig, 0, MLD_IS_EX, "ab");
	hear_g(rig, 0, MLD_IS_IN, "a");
	rig_wait(rig, LLQT);
	EXPECT(rig->sent, "QS(G) QS(G,a) Q(G,b)");
	EXPECT_STATE(rig, 0, "EX258 a258 b0");
	rig_free(rig);
}

Test(mld_record, queries_of_others_lower_timers_unless_suppressed)
{
	struct rig *rig = rig_in(true);

	hear_query(
		rig, 0, LOWER,
		(struct mld_query){ 2, ip6_from(G), SECOND, .suppress = true });
	hear_specific(rig, 0, 2, "ace");
	EXPECT_STATE(rig, 0, "EX250 a2 b250 c0 d0");
	hear_specific(rig, 0, 2, "");
	rig_wait(rig, LLQT);
	EXPECT_STATE(rig, 0, "IN b248");
	rig_free(rig);
}

Test(mld_record, a_v1_host_keeps_every_source_flowing)
{
	struct rig *rig = rig_in(true);

	hear_v1(rig, 0, MLD_V1_REPORT, G);
	hear_g(rig, 0, MLD_BLOCK, "a");
	hear_g(rig, 0, MLD_TO_EX, "b");
	EXPECT_STATE(rig, 0, "v1 EX260");
	rig_wait(rig, MALI - SECOND);
	hear_g(rig, 0, MLD_IS_EX, "");
	rig_wait(rig, SECOND);
	rig_forget(rig);
	hear_g(rig, 0, MLD_BLOCK, "a");
	EXPECT_STATE(rig, 0, "EX259 a2");
	hear_v1(rig, 0, MLD_V1_REPORT, G);
	hear_v1(rig, 0, MLD_V1_DONE, G);
	EXPECT(rig->sent, "Q(G,a) Q(G)");
	rig_free(rig);
}

static struct rig *v1_listeners_present(void)
{
	struct rig *rig = rig_domain(MLD_ROUTED, 1);

	hear_v1(rig, 0, MLD_V1_DONE, G);
	hear_v1(rig, 0, MLD_V1_REPORT, G);
	EXPECT(rig->sent, "");
	EXPECT(rig->events, "join(G)");
	EXPECT(rig->routed, "*=0");
	return rig;
}

Test(mld_record, v1_reports_keep_a_group_until_they_stop)
{
	struct rig *rig = v1_listeners_present();

	rig_wait(rig, MALI - 1);
	hear_v1(rig, 0, MLD_V1_REPORT, G);
	rig_wait(rig, MALI - 1);
	EXPECT(rig->routed, "");
	rig_wait(rig, 1);
	EXPECT(rig->routed, "-*");
	rig_free(rig);
}

Test(mld_record, v1_check_goes_on_through_a_change_of_role)
{
	struct rig *rig = v1_listeners_present();

	hear_v1(rig, 0, MLD_V1_DONE, G);
	hear_v1(rig, 0, MLD_V1_DONE, G);
	EXPECT(rig->sent, "Q1(G)");
	hear_general(rig, 0, LOWER);
	rig_wait(rig, LLQT - 1);
	EXPECT(rig->sent, "Q1(G)");
	EXPECT(rig->routed, "");
	rig_wait(rig, 1);
	EXPECT(rig->routed, "-*");
	rig_free(rig);
}

Test(mld_record, v1_report_ends_a_check)
{
	struct rig *rig = v1_listeners_present();

	hear_v1(rig, 0, MLD_V1_DONE, G);
	hear_v1(rig, 0, MLD_V1_REPORT, G);
	rig_wait(rig, LLQT);
	EXPECT(rig->sent, "Q1(G)");
	EXPECT_STATE(rig, 0, "v1 EX258");
	rig_free(rig);
}

Test(mld_record, v1_non_querier_follows_queries_and_not_done)
{
	struct mld_query slow = { 1, ip6_from(G), .max_delay = 3 * SECOND };
	struct rig *rig = v1_listeners_present();

	hear_query(rig, 0, HIGHER, slow);
	hear_general(rig, 0, LOWER);
	hear_v1(rig, 0, MLD_V1_DONE, G);
	EXPECT_STATE(rig, 0, "v1 EX260");
	hear_query(rig, 0, LOWER, slow);
	EXPECT_STATE(rig, 0, "v1 EX6");
	hear_v1(rig, 0, MLD_V1_REPORT, G);
	EXPECT_STATE(rig, 0, "v1 EX260");
	hear_specific(rig, 0, 1, "");
	hear_query(rig, 0, LOWER, slow);
	rig_wait(rig, LLQT);
	EXPECT_STATE(rig, 0, "");
	EXPECT(rig->sent, "");
	rig_free(rig);
}

Test(mld_record, some_groups_are_special)
{
	struct rig *rig = rig_domain(MLD_ROUTED, 2);
	struct ip6 ssm = ip6_from("ff3e::8000:1"), source = nth_source(1);

	hear_v1(rig, 0, MLD_V1_REPORT, "ff02::1");
	hear_v1(rig, 0, MLD_V1_REPORT, "ff01::5");
	hear_v1(rig, 0, MLD_V1_REPORT, "ff02::fb");
	hear_record(rig, 0,
		    (struct mld_record){ MLD_ALLOW, ssm, { &source, 1 } });
	hear_record(rig, 0, (struct mld_record){ MLD_TO_EX, .group = ssm });
	hear_v1(rig, 0, MLD_V1_REPORT, "ff3e::8000:1");
	hear_v1(rig, 0, MLD_V1_DONE, "ff3e::8000:1");
	hear_g(rig, 0, 7, "a");
	EXPECT(rig->events, "join(ff02::fb) join(ff3e::8000:1)");
	EXPECT(rig->routed, "a=0");
	EXPECT(rig->sent, "");
	cr_assert_eq(rig->counts[MLD_UNREPORTABLE], 2);
	cr_assert_eq(rig->counts[MLD_SSM_NO_SOURCE], 3);
	cr_assert_eq(rig->counts[MLD_UNKNOWN_RECORD], 1);
	hear_v1(rig, 0, MLD_V1_REPORT, "ff3e:40:2001:db8::1");
	EXPECT(rig->routed, "*=0");
	rig_free(rig);
}
