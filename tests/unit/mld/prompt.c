/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Asking again on a proxied link: ports 0 to 2 are downstream, 3 upstream. */
#include "proto/mld/prompt.h"

#include "unit/mld/rig.h"

#define ALL "Q(::) 1:Q(::) 2:Q(::)"

enum { UP = 3 };

static struct rig *rig;
static struct mld_prompter *prompter;

static void begin(void)
{
	rig = rig_new();
	prompter = mld_prompter_new(&rig->timers, UP, rig->out.ops, rig);
	for (unsigned port = 0; port < RIG_PORTS; port++)
		mld_prompter_set_port(prompter, port, true);
	rig_wait(rig, MINUTE);
	rig_forget(rig);
}

static void end(void)
{
	mld_prompter_free(prompter);
	rig_free(rig);
}

TestSuite(mld_prompt, .init = begin, .fini = end);

static void flap(unsigned port)
{
	mld_prompter_set_port(prompter, port, false);
	mld_prompter_set_port(prompter, port, true);
	rig_wait(rig, 0);
}

static void query(unsigned port, const char *sender, struct mld_query what)
{
	struct frame frame;
	struct mld_output out = output_to(&frame, sender);

	mld_send_query(&out, &what);
	mld_prompter_hear(prompter, port, frame.data, frame.len);
}

/* Returns the Query with which the port begins. */
static struct mld_query expect_sender(unsigned port, const char *sender)
{
	struct mld_message message;

	rig_wait(rig, 10 * SECOND);
	flap(port);
	cr_assert_not(mld_parse(rig->last.data, rig->last.len, 2, &message));
	cr_assert_str_eq(ip6_text(&message.sender).s, sender);
	cr_assert_eq(message.query.max_delay, 500);
	return message.query;
}

Test(mld_prompt, a_port_that_opens_is_asked_three_times)
{
	flap(1);
	EXPECT(rig->sent, "1:Q(::)");
	rig_wait(rig, SECOND);
	EXPECT(rig->sent, "1:Q(::)");
	mld_prompter_set_port(prompter, 1, true);
	rig_wait(rig, 2 * SECOND);
	EXPECT(rig->sent, "1:Q(::)");
	cr_assert_eq(timers_next(&rig->timers), NEVER);
}

Test(mld_prompt, all_are_asked_when_the_uplink_returns)
{
	flap(UP);
	EXPECT(rig->sent, ALL);
	mld_prompter_set_port(prompter, 1, false);
	rig_wait(rig, MINUTE);
	EXPECT(rig->sent, "Q(::) 2:Q(::) Q(::) 2:Q(::)");
}

Test(mld_prompt, a_port_that_flaps_leaves_time_to_answer)
{
	for (int i = 0; i < 99; i++) {
		flap(UP);
		rig_wait(rig, 10);
	}
	EXPECT(rig->sent, ALL " " ALL);
	rig_wait(rig, MINUTE);
	EXPECT(rig->sent, ALL " " ALL " " ALL);
}

Test(mld_prompt, without_a_querier_it_has_the_defaults_and_cannot_win)
{
	struct mld_query sent = expect_sender(0, NO_CANDIDATE);

	cr_assert(sent.version == 2 && sent.robustness == 2);
	cr_assert_eq(sent.interval, 125 * SECOND);
}

Test(mld_prompt, a_link_that_has_no_querier_is_left_alone)
{
	rig_wait(rig, OTHER_QUERIER);
	flap(0);
	rig_wait(rig, MINUTE);
	EXPECT(rig->sent, "");
	query(UP, LOWER, (struct mld_query){ .version = 2 });
	flap(0);
	EXPECT(rig->sent, "Q(::)");
}

Test(mld_prompt, speaks_for_the_querier_while_it_is_present)
{
	struct mld_query sent;

	query(UP, LOWER,
	      (struct mld_query){
		      .version = 2, .robustness = 3, .interval = 20 * SECOND });
	query(UP, NO_CANDIDATE, (struct mld_query){ .version = 1 });
	query(UP, HIGHER,
	      (struct mld_query){ .version = 1, .group = ip6_from(G) });
	sent = expect_sender(0, LOWER);
	cr_assert(sent.version == 2 && sent.robustness == 3);
	cr_assert_eq(sent.interval, 20 * SECOND);
	rig_wait(rig, 41 * SECOND);
	expect_sender(0, NO_CANDIDATE);
}

Test(mld_prompt, the_querier_does_not_hear_its_own_address)
{
	query(1, LOWER, (struct mld_query){ .version = 1 });
	cr_assert_eq(expect_sender(0, LOWER).version, 1);
	cr_assert_eq(expect_sender(1, NO_CANDIDATE).version, 1);
}
