/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Listeners that send no Reports, beside those that do. */
#include "unit/mld/rig.h"

enum { UP = 3 };

/* "*" is any source. */
static void pin(struct rig *rig, unsigned port, const char *sources)
{
	struct mld_pin pins[RIG_SOURCES] = { 0 };

	for (size_t i = 0; sources[i]; i++) {
		pins[i].group = ip6_from(G);
		if (sources[i] != '*')
			pins[i].source = nth_source(sources[i] - 'a' + 1);
	}
	mld_router_pin(rig->routers[port], pins, strlen(sources));
}

static void settle(struct rig *rig)
{
	rig_wait(rig, 5 * SECOND);
	rig_forget(rig);
}

Test(mld_pin, it_outlasts_silence_and_ends_at_once)
{
	struct rig *rig = rig_domain(MLD_ROUTED, 2);

	pin(rig, 0, "*");
	pin(rig, 0, "*");
	EXPECT(rig->receivers, "+in(*)");
	rig_wait(rig, 3 * MALI);
	EXPECT_STATE(rig, 0, "EX!");
	pin(rig, 0, "a");
	EXPECT(rig->receivers, "+in(a) -in(*)");
	pin(rig, 0, "");
	EXPECT(rig->receivers, "-in(a)");
	EXPECT(rig->events, "join(G) leave(G)");
	pin(rig, 0, "*b");
	rig_free(rig);
}

Test(mld_pin, no_host_can_leave_or_block_it)
{
	struct rig *rig = rig_domain(MLD_ROUTED, 2);

	pin(rig, 0, "a");
	hear_g(rig, 0, MLD_IS_EX, "ab");
	EXPECT(rig->receivers, "+in(a) +ex(b) +in(*) -in(a)");
	EXPECT_STATE(rig, 0, "EX! a! b0");
	pin(rig, 0, "*");
	EXPECT(rig->receivers, "-ex(b)");
	pin(rig, 0, "");
	EXPECT_STATE(rig, 0, "EX260 a0 b0");

	pin(rig, 0, "a");
	hear_g(rig, 0, MLD_TO_IN, "");
	hear_g(rig, 0, MLD_BLOCK, "a");
	settle(rig);
	EXPECT_STATE(rig, 0, "IN a!");
	rig_free(rig);
}

Test(mld_pin, a_host_keeps_what_is_unpinned)
{
	struct rig *rig = rig_domain(MLD_ROUTED, 2);

	pin(rig, 0, "ab");
	hear_g(rig, 0, MLD_ALLOW, "a");
	pin(rig, 0, "");
	EXPECT_STATE(rig, 0, "IN a260");
	rig_free(rig);
}

Test(mld_pin, the_other_routers_of_the_link_hear_of_it)
{
	struct rig *rig = rig_domain(MLD_ROUTED, 2);

	pin(rig, 0, "*");
	rig_wait(rig, LLQT);
	EXPECT(rig->sent, "TO_EX(G) TO_EX(G)");
	hear_g(rig, 0, MLD_TO_EX, "");
	hear_g(rig, 0, MLD_TO_IN, "");
	rig_wait(rig, LLQT);
	EXPECT(rig->sent, "Q(G) IS_EX(G) Q(G) IS_EX(G)");
	rig_free(rig);
}

Test(mld_pin, a_snooper_reports_those_of_all_ports_upstream)
{
	struct rig *rig = rig_domain(MLD_SNOOPED, 2);

	pin(rig, 0, "a");
	pin(rig, 1, "ab");
	hear_g(rig, 2, MLD_IS_EX, "");
	settle(rig);
	hear_general(rig, UP, LOWER);
	rig_wait(rig, 10 * SECOND);
	EXPECT(rig->sent, "3:IS_IN(G,ab)");
	mld_router_down(rig->routers[1]);
	rig_wait(rig, LLQT);
	EXPECT(rig->sent, "3:BLOCK(G,b) 3:BLOCK(G,b)");
	rig_free(rig);
}

Test(mld_pin, a_proxy_never_leaves_what_the_box_wants)
{
	struct rig *rig = rig_domain(MLD_PROXIED, 2);

	pin(rig, UP, "*");
	hear_g(rig, 0, MLD_TO_EX, "");
	settle(rig);
	hear_g(rig, 0, MLD_TO_IN, "");
	rig_wait(rig, 2 * LLQT);
	EXPECT(rig->sent, "Q(G) Q(G)");
	EXPECT(rig->events, "leave(G)");
	mld_router_free(rig->routers[UP]);
	EXPECT(rig->sent, "");
	rig_free(rig);
}

Test(mld_pin, a_proxy_contradicts_the_kernels_leave)
{
	struct rig *rig = rig_domain(MLD_PROXIED, 2);
	struct frame frame;
	struct mld_output kernel = output_to(&frame, OWN);
	struct mld_report report = { .out = &kernel };

	hear_g(rig, 0, MLD_ALLOW, "a");
	settle(rig);
	mld_report_add(&report, &(struct mld_record){ MLD_TO_IN,
						      .group = nth_group(7) });
	mld_report_add(&report,
		       &(struct mld_record){ MLD_TO_IN, .group = ip6_from(G) });
	mld_report_flush(&report);
	mld_router_overhear(rig->routers[UP], frame.data, frame.len);
	rig_wait(rig, 0);
	EXPECT(rig->sent, "3:TO_IN(G,a)");
	rig_free(rig);
}
