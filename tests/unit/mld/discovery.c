/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* How routers make themselves known: RFC 4286, and ff02::16. */
#include "unit/mld/rig.h"

#define DEAD ((msec_t)61500) /* after an interval of 20 s */

static struct frame message(enum mld_type type, const char *sender,
			    msec_t interval)
{
	struct frame frame;
	struct mld_output out = output_to(&frame, sender);

	mld_send_discovery(&out, type,
			   &(struct mld_advertisement){ interval, MINUTE, 2 });
	return frame;
}

static void say(struct rig *rig, enum mld_type type, msec_t interval)
{
	struct frame frame = message(type, HIGHER, interval);

	hear(rig, 0, &frame);
}

Test(mld_discovery, three_at_the_start_then_every_20_s_then_a_termination)
{
	struct rig *rig = rig_new();

	rig_add_domain(rig, MLD_ROUTED, 1);
	rig_wait(rig, 6 * SECOND);
	EXPECT(rig->discovery, "ADVERTISE ADVERTISE ADVERTISE");
	hear_general(rig, 0, LOWER);
	rig_forget(rig);
	rig_wait(rig, 205 * SECOND);
	cr_assert_eq(rig->counts[MLD_SENT_DISCOVERY], 10);
	rig_forget(rig);
	mld_router_free(rig->routers[0]);
	EXPECT(rig->discovery, "TERMINATE");
	rig_free(rig);
}

Test(mld_discovery, many_solicitations_get_one_answer_within_2_s)
{
	struct rig *rig = rig_domain(MLD_ROUTED, 2);

	for (int round = 0; round < 20; round++) {
		for (int i = 0; i < 100; i++)
			say(rig, MRD_SOLICITATION, 0);
		rig_wait(rig, 2 * SECOND);
		EXPECT(rig->discovery, "ADVERTISE");
	}
	rig_free(rig);
}

Test(mld_discovery, it_can_be_switched_off_and_on)
{
	struct rig *rig = rig_domain(MLD_ROUTED, 2);

	rig->params.router_discovery = false;
	mld_router_configure(rig->routers[0], &rig->params);
	say(rig, MRD_SOLICITATION, 0);
	rig_wait(rig, MINUTE);
	EXPECT(rig->discovery, "TERMINATE");
	mld_router_configure(rig->routers[0], &MLD_PARAMS_DEFAULT);
	rig_wait(rig, 6 * SECOND);
	EXPECT(rig->discovery, "ADVERTISE ADVERTISE ADVERTISE");
	rig_free(rig);
}

Test(mld_discovery, a_router_port_lasts_three_intervals_of_its_slowest_router)
{
	struct rig *rig = rig_domain(MLD_SNOOPED, 2);

	say(rig, MRD_ADVERTISEMENT, 20 * SECOND);
	say(rig, MRD_ADVERTISEMENT, 4 * SECOND);
	say(rig, MRD_TERMINATION, 0);
	say(rig, MRD_SOLICITATION, 0);
	rig_wait(rig, DEAD - 1);
	EXPECT(rig->discovery, "SOLICIT");
	cr_assert_eq(rig->standing[0], MLD_ROUTER_PORT);
	cr_assert_eq(rig->standing[1], MLD_FILTERED);
	cr_assert(mld_router_querier(rig->routers[0]).self);
	rig_wait(rig, 1);
	cr_assert_eq(rig->standing[0], MLD_FILTERED);
	rig_free(rig);
}

Test(mld_discovery, an_invalid_advertisement_makes_no_router_port)
{
	struct rig *rig = rig_domain(MLD_SNOOPED, 2);
	struct frame global = message(MRD_ADVERTISEMENT, "2001:db8::1", MINUTE);
	struct frame cut = message(MRD_ADVERTISEMENT, HIGHER, MINUTE);
	struct frame astray = cut, damaged = cut;

	cut.len--;
	frame_seal(&cut);
	astray.data[IP6_LEN - 1] = 1;
	frame_seal(&astray);
	damaged.data[damaged.len - 1]++;
	hear(rig, 0, &global);
	hear(rig, 0, &cut);
	hear(rig, 0, &astray);
	hear(rig, 0, &damaged);
	cr_assert(rig->counts[MLD_BAD_SENDER] && rig->counts[MLD_BAD_LENGTH] &&
		  rig->counts[MLD_BAD_DESTINATION] &&
		  rig->counts[MLD_BAD_CHECKSUM]);
	cr_assert_eq(rig->standing[0], MLD_FILTERED);
	rig_free(rig);
}

Test(mld_discovery, a_version_2_router_is_a_listener_of_ff02_16)
{
	struct rig *rig = rig_new();

	rig->params.startup_query_count = 1;
	rig_add_domain(rig, MLD_ROUTED, 1);
	rig_wait(rig, SECOND);
	cr_assert(strstr(rig->presence.s, "TO_EX TO_EX"));
	rig_wait(rig, MINUTE);
	rig_forget(rig);
	hear_general(rig, 0, HIGHER);
	rig_wait(rig, 10 * SECOND);
	EXPECT(rig->presence, "IS_EX");
	rig_wait(rig, 70 * SECOND); /* for its own Query */
	EXPECT(rig->presence, "IS_EX");
	rig->params.version = 1;
	mld_router_configure(rig->routers[0], &rig->params);
	rig_wait(rig, SECOND);
	rig_forget(rig);
	rig_wait(rig, MALI);
	EXPECT(rig->presence, "");
	rig_free(rig);
}
