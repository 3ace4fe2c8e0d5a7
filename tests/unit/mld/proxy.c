/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Merging, limits, and the MLD proxy (RFC 4605), whose port 3 is upstream. */
#include "unit/mld/rig.h"

static void expect_upstream(struct rig *rig, const char *records)
{
	rig_wait(rig, 1);
	EXPECT(rig->sent, records);
	rig_wait(rig, SECOND);
	EXPECT(rig->sent, records);
}

Test(mld_proxy, routes_are_complete_and_the_merger_goes_upstream)
{
	struct rig *rig = rig_domain(MLD_PROXIED, 2);

	hear_g(rig, 0, MLD_ALLOW, "a");
	EXPECT(rig->routed, "a=0");
	expect_upstream(rig, "3:ALLOW(G,a)");
	hear_g(rig, 1, MLD_TO_EX, "abc");
	EXPECT(rig->routed, "b= c= *=1");
	expect_upstream(rig, "3:TO_EX(G,bc)");
	hear_g(rig, 2, MLD_TO_EX, "c");
	EXPECT(rig->routed, "a=02 b=2 *=12");
	expect_upstream(rig, "3:ALLOW(G,b)");
	mld_router_down(rig->routers[1]);
	mld_router_down(rig->routers[2]);
	EXPECT(rig->routed, "*=2 -b a=0 -* -c");
	expect_upstream(rig, "3:TO_IN(G,a)");
	rig_free(rig);
}

Test(mld_proxy, a_restart_asks_and_reports_again_and_forgets_nothing)
{
	struct rig *rig = rig_domain(MLD_PROXIED, 2);

	hear_g(rig, 0, MLD_TO_EX, "");
	rig_wait(rig, 10 * SECOND);
	rig_forget(rig);
	mld_router_restart(rig->routers[0]);
	mld_router_restart(rig->routers[3]);
	rig_wait(rig, SECOND);
	EXPECT(rig->sent, "Q(::) 3:TO_EX(G) 3:TO_EX(G)");
	EXPECT(rig->routed, "");
	rig_free(rig);
}

Test(mld_proxy, forwards_only_where_it_is_querier)
{
	struct rig *rig = rig_domain(MLD_PROXIED, 2);

	hear_general(rig, 1, LOWER);
	hear_general(rig, 3, HIGHER);
	EXPECT(rig->events, "1:querier(" LOWER ") 3:querier(" HIGHER ")");
	cr_assert_eq(rig->standing[0], MLD_FILTERED);
	cr_assert_eq(rig->standing[1], MLD_CLOSED);
	cr_assert_eq(rig->standing[3], MLD_ROUTER_PORT);
	rig_wait(rig, OTHER_QUERIER);
	cr_assert_eq(rig->standing[1], MLD_FILTERED);
	rig_free(rig);
}

Test(mld_proxy, reports_above_link_scope_when_it_can_and_leaves_at_the_end)
{
	struct rig *rig = rig_domain(MLD_PROXIED, 2);

	mld_router_free(rig->routers[3]);
	hear_v1(rig, 0, MLD_V1_REPORT, "ff02::fb");
	hear_v1(rig, 0, MLD_V1_REPORT, "ff03::fb");
	rig->routers[3] = mld_router_new(rig->domain, 3, true, &rig->params);
	mld_router_up(rig->routers[3], NULL, 1500);
	expect_upstream(rig, "");
	mld_router_up(rig->routers[3], IP6(OWN), 1500);
	expect_upstream(rig, "3:TO_EX(ff03::fb)");
	hear_g(rig, 3, MLD_TO_EX, "");
	hear_general(rig, 3, LOWER);
	rig_wait(rig, 10 * SECOND);
	EXPECT(rig->sent, "3:IS_EX(ff03::fb)");
	mld_domain_free(rig->domain);
	rig->domain = NULL;
	EXPECT(rig->sent, "3:TO_IN(ff03::fb)");
	rig_free(rig);
}

static void hear_many(struct rig *rig, unsigned port, uint8_t type,
		      unsigned count)
{
	for (unsigned i = 0; i < count; i++)
		hear_record(rig, port,
			    (struct mld_record){ type, .group = nth_group(i) });
}

Test(mld_limits, ten_thousand_groups_come_and_go)
{
	struct rig *rig = rig_domain(MLD_PROXIED, 2);

	hear_many(rig, 0, MLD_TO_EX, 10000);
	cr_assert_eq(rig_group_count(rig, 0), 10000);
	rig_wait(rig, 2 * SECOND);
	cr_assert_eq(rig->records, 20000);
	cr_assert_leq(rig->counts[MLD_SENT_REPORT], 20000 / 64);
	hear_many(rig, 0, MLD_TO_IN, 10000);
	rig_wait(rig, LLQT);
	cr_assert_eq(rig_group_count(rig, 0), 0);
	rig_free(rig);
}

Test(mld_limits, a_full_port_leaves_room_for_others)
{
	struct rig *rig = rig_domain(MLD_SNOOPED, 2);

	rig->env.groups.max = 10;
	hear_many(rig, 0, MLD_TO_EX, 8);
	rig_wait(rig, 10 * SECOND);
	rig_forget(rig);
	hear_many(rig, 0, MLD_TO_EX, 20);
	hear_g(rig, 1, MLD_TO_EX, "");
	EXPECT(rig->events, "groups-full(ff05::8) 1:join(G)");
	cr_assert_eq(rig->counts[MLD_GROUP_REFUSED], 12);
	rig_wait(rig, MALI - 1);
	cr_assert_eq(rig_group_count(rig, 0), 8);
	rig_wait(rig, 1);
	rig_forget(rig);
	hear_many(rig, 0, MLD_TO_EX, 9);
	cr_assert(strstr(rig->events.s, "groups-full"));
	rig_free(rig);
}

Test(mld_limits, sources_are_limited_for_a_group_and_in_all)
{
	struct rig *rig = rig_domain(MLD_ROUTED, 2);
	struct ip6 sources[200];

	rig->env.sources.max = 200;
	for (unsigned i = 0; i < ARRAY_LEN(sources); i++)
		sources[i] = nth_source(i + 1);
	for (unsigned i = 0; i < 3; i++) {
		hear_record(rig, 0,
			    (struct mld_record){ MLD_ALLOW,
						 nth_group(i),
						 { sources, 200 } });
		cr_assert_eq(rig->env.sources.used, i ? 160 : MLD_MAX_SOURCES);
	}
	EXPECT(rig->events, "sources-full(ff05::) join(ff05::) join(ff05::1)");
	cr_assert_eq(rig->counts[MLD_SOURCE_REFUSED], 600 - 160);
	rig_free(rig);
}

Test(mld_limits, a_storm_of_leaves_is_not_one_of_queries)
{
	struct rig *rig = rig_domain(MLD_ROUTED, 2);

	rig->env.groups.max = 10;
	for (int i = 0; i < 100; i++) {
		hear_g(rig, 0, MLD_TO_EX, "");
		hear_g(rig, 0, MLD_TO_IN, "");
	}
	cr_assert_eq(rig->counts[MLD_SENT_QUERY], 10);
	cr_assert_eq(rig->counts[MLD_QUERY_LIMITED], 90);
	EXPECT_STATE(rig, 0, "EX260");
	rig_free(rig);
}
