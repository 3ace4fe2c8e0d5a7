/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* What a listener sends (RFC 2710 5; RFC 3810 6.1 and 6.3). */
#include <sys/param.h>
#include <utlist.h>

#include "lib/alloc.h"
#include "proto/mld/node.h"

/* Each packet is paid for with a pause; a burst ends after about this many. */
enum { PACKET_INTERVAL = 1, PACKET_BURST = 16 };

/* Which sources a record holds. */
enum selection { LISTED, NEWLY_ALLOWED, NEWLY_BLOCKED, QUERIED_AND_WANTED };

static bool is_selected(const struct mld_node_group *group,
			const struct mld_node_source *source,
			enum selection selection)
{
	bool wanted = source->listed != group->exclude;

	switch (selection) {
	case NEWLY_ALLOWED:
		return source->reports_left && wanted;
	case NEWLY_BLOCKED:
		return source->reports_left && !wanted;
	case QUERIED_AND_WANTED:
		return source->queried && wanted;
	default:
		return source->listed;
	}
}

/* Only a record of the whole filter says anything without sources. */
static void add_record(struct mld_report *report,
		       const struct mld_node_group *group,
		       enum mld_record_type type, enum selection selection)
{
	struct ip6 *sources = xcalloc(HASH_COUNT(group->sources),
				      sizeof(*sources));
	struct mld_record record = { type, group->address, { sources, 0 } };

	for (struct mld_node_source *s = group->sources; s; s = s->hh.next)
		if (is_selected(group, s, selection))
			sources[record.sources.len++] = s->address;
	if (record.sources.len || selection == LISTED)
		mld_report_add(report, &record);
	free(sources);
}

/* Returns whether there is more to retransmit. */
static bool add_change(struct mld_report *report, struct mld_node_group *group)
{
	bool more = false;

	if (group->reports_left) {
		add_record(report, group,
			   group->exclude ? MLD_TO_EX : MLD_TO_IN, LISTED);
		more = --group->reports_left > 0;
	} else {
		add_record(report, group, MLD_ALLOW, NEWLY_ALLOWED);
		add_record(report, group, MLD_BLOCK, NEWLY_BLOCKED);
	}
	for (struct mld_node_source *s = group->sources; s; s = s->hh.next)
		if (s->reports_left)
			more |= --s->reports_left > 0;
	return more;
}

static void add_answer(struct mld_report *report, struct mld_node_group *group)
{
	if (group->answer_due == MLD_ANSWER_GROUP)
		add_record(report, group,
			   group->exclude ? MLD_IS_EX : MLD_IS_IN, LISTED);
	else
		add_record(report, group, MLD_IS_IN, QUERIED_AND_WANTED);
	if (group->delayed == MLD_ANSWER_SOURCES)
		return;
	for (struct mld_node_source *s = group->sources; s; s = s->hh.next)
		s->queried = false;
}

/* All groups share one timer, so that retransmissions share packets. */
static void repeat_later(struct mld_node_group *group)
{
	struct mld_listener *listener = group->listener;
	msec_t most = listener->params.unsolicited_report_interval;

	if (!group->repeat_prev)
		DL_APPEND2(listener->repeats, group, repeat_prev, repeat_next);
	if (!timer_is_running(&listener->repeat_timer))
		timer_start(listener->env->timers, &listener->repeat_timer,
			    mld_node_delay(listener, most));
}

static void send_v2(struct mld_report *report, struct mld_node_group *group)
{
	if (group->change_due && add_change(report, group))
		repeat_later(group);
	if (group->answer_due)
		add_answer(report, group);
}

static bool send_done(const struct mld_node_group *group)
{
	if (!group->reported_last && group->listener->params.done_optimization)
		return false;
	mld_send_v1(group->listener->out, MLD_V1_DONE, &group->address);
	return true;
}

/* Returns whether a packet went out. */
static bool send_v1(struct mld_node_group *group)
{
	const struct mld_listener *listener = group->listener;

	if (!group->listening) {
		group->reports_left = 0;
		return send_done(group);
	}
	if (!group->change_due && !group->answer_due)
		return false;
	mld_send_v1(listener->out, MLD_V1_REPORT, &group->address);
	group->reported_last = true;
	if (group->reports_left && --group->reports_left)
		mld_node_delay_answer(
			group, listener->params.unsolicited_report_interval);
	return true;
}

static void schedule_queue(struct mld_listener *listener)
{
	struct timers *timers = listener->env->timers;

	if (listener->queue && !timer_is_running(&listener->queue_timer))
		timer_set(timers, &listener->queue_timer,
			  MAX(timers->now, listener->quiet_until));
}

void mld_node_enqueue(struct mld_node_group *group)
{
	if (!group->queue_prev)
		DL_APPEND2(group->listener->queue, group, queue_prev,
			   queue_next);
	schedule_queue(group->listener);
}

static void leave_queue(struct mld_listener *listener,
			struct mld_node_group *group)
{
	DL_DELETE2(listener->queue, group, queue_prev, queue_next);
	group->queue_prev = NULL;
}

static void leave_repeats(struct mld_listener *listener,
			  struct mld_node_group *group)
{
	DL_DELETE2(listener->repeats, group, repeat_prev, repeat_next);
	group->repeat_prev = NULL;
}

void mld_node_dequeue(struct mld_node_group *group)
{
	if (group->queue_prev)
		leave_queue(group->listener, group);
	if (group->repeat_prev)
		leave_repeats(group->listener, group);
}

void mld_node_send_queue(struct timer *timer)
{
	struct mld_listener *listener = CONTAINER_OF(timer, struct mld_listener,
						     queue_timer);
	struct mld_report report = { .out = listener->out };
	struct mld_node_group *group;

	while ((group = listener->queue) && report.sent < PACKET_BURST) {
		leave_queue(listener, group);
		if (listener->params.version == 1)
			report.sent += send_v1(group);
		else
			send_v2(&report, group);
		group->change_due = false;
		group->answer_due = MLD_ANSWER_NONE;
		mld_node_tidy(group);
	}
	mld_report_flush(&report);
	listener->quiet_until = listener->env->timers->now +
				report.sent * PACKET_INTERVAL;
	schedule_queue(listener);
}

void mld_node_repeat(struct timer *timer)
{
	struct mld_listener *listener = CONTAINER_OF(timer, struct mld_listener,
						     repeat_timer);
	struct mld_node_group *group;

	while ((group = listener->repeats)) {
		leave_repeats(listener, group);
		group->change_due = true;
		mld_node_enqueue(group);
	}
}

/* TO_IN({}) makes the querier ask for the group and for all its sources. */
void mld_node_leave_all(struct mld_listener *listener)
{
	struct mld_report report = { .out = listener->out };

	for (struct mld_node_group *g = listener->groups; g; g = g->hh.next) {
		struct mld_record leave = { MLD_TO_IN, .group = g->address };

		if (listener->params.version == 1)
			send_done(g);
		else
			mld_report_add(&report, &leave);
	}
	mld_report_flush(&report);
}
