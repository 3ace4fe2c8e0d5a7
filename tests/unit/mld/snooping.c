/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* A proxied link (RFC 4541): ports 0 to 2 are downstream, and 3 is upstream. */
#include "unit/mld/rig.h"

#define ALL_QUERY "Q(::) 1:Q(::) 2:Q(::)"

/* A letter for each port: closed, filtered, learning or router port. */
static void expect_standing(const struct rig *rig, const char *expected)
{
	char text[RIG_PORTS + 1] = "";

	for (unsigned port = 0; port < RIG_PORTS; port++)
		text[port] = "CFLR"[rig->standing[port]];
	cr_assert_str_eq(text, expected);
}

Test(mld_snooping, floods_until_a_round_is_in)
{
	struct rig *rig = rig_new();

	rig_add_domain(rig, MLD_SNOOPED, RIG_PORTS);
	EXPECT(rig->sent, ALL_QUERY);
	rig_wait(rig, 10 * SECOND - 1);
	expect_standing(rig, "LLLR");
	rig_wait(rig, 1);
	expect_standing(rig, "FFFR");
	mld_router_up(rig->routers[1], NULL, 1500);
	rig_wait(rig, 10 * MINUTE);
	expect_standing(rig, "FLFR");
	rig_free(rig);
}

Test(mld_snooping, stands_in_only_while_no_querier_is_heard)
{
	struct rig *rig = rig_domain(MLD_SNOOPED, 2);

	hear_general(rig, 3, HIGHER);
	rig_wait(rig, OTHER_QUERIER - 1);
	expect_standing(rig, "FFFR");
	cr_assert_eq(rig->counts[MLD_SENT_QUERY], 0);
	rig_wait(rig, 1);
	expect_standing(rig, "LLLR");
	cr_assert_eq(rig->counts[MLD_SENT_QUERY], 3);
	rig_wait(rig, 10 * SECOND);
	expect_standing(rig, "FFFR");
	rig_free(rig);
}

Test(mld_snooping, only_the_arrival_port_leads_to_a_router)
{
	struct rig *rig = rig_domain(MLD_SNOOPED, 2);

	hear_g(rig, 1, MLD_TO_EX, "");
	hear_general(rig, 1, LOWER);
	expect_standing(rig, "FRFR");
	hear_g(rig, 1, MLD_TO_IN, "");
	rig_wait(rig, OTHER_QUERIER - 1);
	EXPECT(rig->sent, "");
	rig_wait(rig, 10 * SECOND + 1);
	expect_standing(rig, "FFFR");
	rig_free(rig);
}

Test(mld_snooping, ports_come_and_go_under_a_querier)
{
	struct rig *rig = rig_domain(MLD_SNOOPED, 2);

	mld_router_down(rig->routers[1]);
	hear_general(rig, 3, LOWER);
	mld_router_up(rig->routers[1], IP6(OWN), 1500);
	rig_wait(rig, MINUTE);
	expect_standing(rig, "FLFR");
	hear_general(rig, 3, LOWER);
	rig_wait(rig, 10 * SECOND);
	expect_standing(rig, "FFFR");
	EXPECT(rig->sent, "");
	mld_router_down(rig->routers[3]);
	EXPECT(rig->sent, ALL_QUERY);
	rig_free(rig);
}

Test(mld_snooping, does_not_query_on_the_way_out)
{
	struct rig *rig = rig_domain(MLD_SNOOPED, 2);

	hear_general(rig, 3, LOWER);
	mld_domain_free(rig->domain);
	rig->domain = NULL;
	EXPECT(rig->sent, "");
	rig_free(rig);
}

Test(mld_snooping, checks_a_leave_that_the_querier_ignores)
{
	struct rig *rig = rig_domain(MLD_SNOOPED, 2);

	hear_general(rig, 3, LOWER);
	for (unsigned port = 1; port < RIG_PORTS; port++)
		hear_g(rig, port, MLD_TO_EX, "");
	hear_g(rig, 1, MLD_TO_IN, "");
	rig_wait(rig, LLQT);
	EXPECT(rig->sent, "1:Q(G) 1:Q(G)");
	EXPECT(rig->routed, "*=1 *=12 *=2");
	rig_free(rig);
}

Test(mld_snooping, a_specific_query_lowers_timers_and_elects_nobody)
{
	struct rig *rig = rig_domain(MLD_SNOOPED, 2);

	hear_g(rig, 0, MLD_TO_EX, "");
	hear_g(rig, 1, MLD_TO_EX, "");
	hear_specific(rig, 2, 2, "");
	EXPECT_STATE(rig, 0, "EX2");
	EXPECT_STATE(rig, 1, "EX2");
	expect_standing(rig, "FFFR");
	cr_assert(mld_router_querier(rig->routers[2]).self);
	rig_free(rig);
}

Test(mld_snooping, any_source_will_do_in_the_source_specific_range)
{
	struct rig *rig = rig_domain(MLD_SNOOPED, 2);
	struct mld_record join = { MLD_TO_EX, .group = ip6_from("ff3e::1234") };

	hear_record(rig, 0, join);
	hear_v1(rig, 1, MLD_V1_REPORT, "ff3e::1234");
	hear_v1(rig, 1, MLD_V1_DONE, "ff3e::1234");
	rig_wait(rig, LLQT);
	EXPECT(rig->routed, "*=0 *=01 *=0");
	cr_assert_eq(rig->counts[MLD_SSM_NO_SOURCE], 0);
	rig_free(rig);
}

Test(mld_snooping, the_prompt_of_another_box_elects_nobody)
{
	struct rig *rig = rig_domain(MLD_SNOOPED, 2);

	hear_general(rig, 1, NO_CANDIDATE);
	EXPECT(rig->events, "");
	expect_standing(rig, "FFFR");
	rig_free(rig);
}

static void hear_from_nobody(struct rig *rig, enum mld_type type)
{
	struct frame frame;
	struct mld_output out = output_to(&frame, HOST);

	if (type == MLD_QUERY)
		mld_send_query(&out, &(struct mld_query){ .version = 2 });
	else
		mld_send_v1(&out, type, IP6(G));
	memset(frame.data + offsetof(struct ip6_header, src), 0,
	       sizeof(struct ip6));
	frame_seal(&frame);
	hear(rig, 0, &frame);
}

Test(mld_snooping, the_unspecified_address_may_report_but_not_query)
{
	struct rig *link = rig_domain(MLD_SNOOPED, 2);
	struct rig *routed = rig_domain(MLD_ROUTED, 2);

	hear_from_nobody(link, MLD_QUERY);
	hear_from_nobody(link, MLD_V1_REPORT);
	hear_v1(link, 0, MLD_V1_REPORT, "ff02::fb");
	EXPECT(link->events, "join(G)");
	hear_from_nobody(routed, MLD_V1_REPORT);
	EXPECT(routed->events, "");
	cr_assert(link->counts[MLD_NO_SENDER] && routed->counts[MLD_NO_SENDER]);
	rig_free(link);
	rig_free(routed);
}

Test(mld_snooping, a_query_that_hosts_cannot_hear_is_refused)
{
	struct rig *rig = rig_domain(MLD_SNOOPED, 2);
	struct frame frame;
	struct mld_output out = output_to(&frame, LOWER);

	mld_send_query(&out, &(struct mld_query){ .version = 2 });
	frame.data[IP6_LEN - 1] = 2;
	frame_seal(&frame);
	hear(rig, 0, &frame);
	cr_assert_eq(rig->counts[MLD_BAD_DESTINATION], 1);
	EXPECT(rig->events, "");
	rig_free(rig);
}

static void cross(struct rig *rig, unsigned port, const struct frame *frame)
{
	if (!port)
		hear(rig->tap_ctx, 0, frame);
}

Test(mld_snooping, of_two_boxes_that_both_yield_one_goes_on)
{
	struct rig *a = rig_domain(MLD_SNOOPED, 2),
		   *b = rig_domain(MLD_SNOOPED, 2);

	mld_router_up(b->routers[0], IP6(HIGHER), 1500);
	hear_general(a, 0, HIGHER);
	hear_general(b, 0, OWN);
	rig_forget(b);
	a->tap = cross;
	a->tap_ctx = b;
	for (int i = 0; i < 1000; i++) {
		rig_wait(b, SECOND);
		rig_wait(a, SECOND);
		cr_assert_eq(mld_router_querier(a->routers[0]).self, i >= 127);
	}
	EXPECT(b->sent, "");
	a->tap = NULL;
	rig_free(a);
	rig_free(b);
}

Test(mld_snooping, a_higher_address_that_goes_on_querying_wins)
{
	struct rig *rig = rig_domain(MLD_SNOOPED, 2);

	for (int i = 0; i < 5; i++) {
		hear_general(rig, 0, HIGHER);
		rig_wait(rig, 125 * SECOND);
	}
	rig_wait(rig, 125 * SECOND);
	EXPECT(rig->sent, "");
	rig_free(rig);
}
