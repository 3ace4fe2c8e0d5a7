/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Refreshes that only the data plane sees. */
#include "unit/mld/rig.h"

static struct rig *joined(void)
{
	struct rig *rig = rig_domain(MLD_ROUTED, 2);

	hear_g(rig, 0, MLD_TO_EX, "");
	cr_assert(rig->plain[0].present);
	rig_wait(rig, 10 * SECOND);
	rig_forget(rig);
	return rig;
}

Test(mld_plain, an_absorbed_report_counts_from_its_own_time)
{
	struct rig *rig = joined();

	rig->plain[0].heard.v2 = rig->timers.now;
	rig_wait(rig, MALI - 1);
	EXPECT(rig->routed, "");
	rig_wait(rig, 1);
	EXPECT(rig->routed, "-*");
	rig_free(rig);
}

Test(mld_plain, an_absorbed_v1_report_sets_the_mode)
{
	struct rig *rig = joined();

	rig->plain[0].heard.v1 = rig->timers.now;
	hear_g(rig, 0, MLD_BLOCK, "a");
	EXPECT_STATE(rig, 0, "v1 EX260");
	cr_assert(rig->plain[0].present);
	rig_free(rig);
}

Test(mld_plain, a_report_just_before_the_removal_is_not_lost)
{
	struct rig *rig = joined();

	rig->plain[0].race = true;
	rig_wait(rig, MALI);
	EXPECT_STATE(rig, 0, "EX250");
	cr_assert(rig->plain[0].present);
	EXPECT(rig->routed, "");
	rig_free(rig);
}

Test(mld_plain, sources_and_checks_suspend_it)
{
	struct rig *rig = joined();

	hear_g(rig, 0, MLD_ALLOW, "a");
	cr_assert_not(rig->plain[0].present);
	hear_g(rig, 0, MLD_IS_EX, "");
	cr_assert(rig->plain[0].present);
	hear_g(rig, 0, MLD_TO_IN, "");
	hear_g(rig, 0, MLD_IS_EX, "");
	cr_assert_not(rig->plain[0].present);
	rig_wait(rig, SECOND);
	cr_assert(rig->plain[0].present);
	rig_free(rig);
}

Test(mld_plain, only_a_report_since_the_query_answers_it)
{
	struct rig *rig = joined();

	rig->plain[0].heard.v2 = rig->timers.now;
	hear_specific(rig, 0, 2, "");
	EXPECT_STATE(rig, 0, "EX260");
	rig->plain[0].heard.v2 = rig->timers.now;
	rig_wait(rig, 1);
	hear_specific(rig, 0, 2, "");
	EXPECT_STATE(rig, 0, "EX2");
	cr_assert_not(rig->plain[0].present);
	rig_free(rig);
}
