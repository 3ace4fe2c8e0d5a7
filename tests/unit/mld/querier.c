/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The election (RFC 2710 6, RFC 3810 7.6.2). */
#include "unit/mld/rig.h"

static void expect_query_after(struct rig *rig, msec_t delay)
{
	rig_wait(rig, delay - 1);
	EXPECT(rig->sent, "");
	rig_wait(rig, 1);
	EXPECT(rig->sent, "Q(::)");
}

Test(mld_querier, starts_up_quickly_then_keeps_the_interval)
{
	struct rig *rig = rig_new();

	rig->params.startup_query_count = 3;
	rig_add_domain(rig, MLD_ROUTED, 1);
	EXPECT(rig->sent, "Q(::)");
	EXPECT(rig->events, "self(" OWN ")");
	expect_query_after(rig, 31250);
	expect_query_after(rig, 31250);
	expect_query_after(rig, 125 * SECOND);
	rig_free(rig);
}

Test(mld_querier, yields_to_a_lower_address_while_that_is_heard)
{
	struct rig *rig = rig_domain(MLD_ROUTED, 2);

	hear_general(rig, 0, HIGHER);
	expect_query_after(rig, 100 * SECOND);
	hear_general(rig, 0, LOWER);
	rig_wait(rig, 100 * SECOND);
	hear_general(rig, 0, "fe80::3");
	EXPECT(rig->events, "querier(" LOWER ")");
	rig_wait(rig, 100 * SECOND);
	hear_general(rig, 0, "fe80::3");
	expect_query_after(rig, OTHER_QUERIER);
	EXPECT(rig->events, "querier(fe80::3) self(" OWN ")");
	expect_query_after(rig, 125 * SECOND);
	rig_free(rig);
}

Test(mld_querier, adopts_variables_until_it_takes_over)
{
	struct rig *rig = rig_domain(MLD_ROUTED, 2);

	hear_query(rig, 0, LOWER,
		   (struct mld_query){ 2, .max_delay = 12 * SECOND,
				       .robustness = 3,
				       .interval = 20 * SECOND });
	hear_g(rig, 0, MLD_IS_EX, "");
	EXPECT_STATE(rig, 0, "EX72");
	expect_query_after(rig, 66 * SECOND);
	hear_g(rig, 0, MLD_IS_EX, "");
	EXPECT_STATE(rig, 0, "EX260");
	rig_free(rig);
}

Test(mld_querier, warns_of_another_version_once_a_minute)
{
	struct rig *rig = rig_domain(MLD_ROUTED, 2);

	hear_query(rig, 0, LOWER, (struct mld_query){ .version = 1 });
	hear_query(rig, 0, LOWER, (struct mld_query){ .version = 1 });
	EXPECT(rig->events, "querier(" LOWER ") other-version(" LOWER ")");
	cr_assert_eq(mld_router_querier(rig->routers[0]).version, 1);
	rig_free(rig);
}

Test(mld_querier, follows_its_address)
{
	struct rig *rig = rig_domain(MLD_ROUTED, 2);

	hear_general(rig, 0, OWN);
	cr_assert_eq(rig->counts[MLD_OWN_QUERY], 1);
	mld_router_up(rig->routers[0], IP6(OWN), 1280);
	mld_router_up(rig->routers[0], NULL, 1280);
	rig_wait(rig, 10 * MINUTE);
	hear_general(rig, 0, HIGHER);
	mld_router_up(rig->routers[0], IP6("fe80::a"), 1280);
	EXPECT(rig->sent, "");
	mld_router_up(rig->routers[0], IP6(OWN), 1280);
	EXPECT(rig->sent, "Q(::)");
	EXPECT(rig->events, "querier(::) querier(" HIGHER ") self(" OWN ")");
	rig_free(rig);
}

Test(mld_querier, a_new_interval_is_announced_and_groups_stay)
{
	struct rig *rig = rig_domain(MLD_ROUTED, 2);

	hear_g(rig, 0, MLD_IS_EX, "");
	mld_router_configure(rig->routers[0], &rig->params);
	EXPECT(rig->sent, "");
	rig->params.query_interval = 20 * SECOND;
	mld_router_configure(rig->routers[0], &rig->params);
	EXPECT(rig->sent, "Q(::)");
	expect_query_after(rig, 20 * SECOND);
	EXPECT_STATE(rig, 0, "EX240");
	rig_free(rig);
}

Test(mld_querier, a_port_that_is_down_forgets_and_is_deaf)
{
	struct rig *rig = rig_domain(MLD_ROUTED, 2);

	hear_g(rig, 0, MLD_IS_EX, "a");
	mld_router_down(rig->routers[0]);
	hear_g(rig, 0, MLD_IS_EX, "");
	EXPECT(rig->routed, "a= *=0 -* -a");
	cr_assert_eq(rig->counts[MLD_PORT_DOWN], 1);
	cr_assert_eq(timers_next(&rig->timers), NEVER);
	rig_free(rig);
}
