/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* When a listener answers, and with what (RFC 2710 4, RFC 3810 6.2). */
#include <sys/param.h>

#include "lib/macros.h"
#include "proto/mld/node.h"

/* A General Query costs a visit to every group. */
enum { GENERAL_INTERVAL = 100, GENERAL_BURST = 10 };

static void answer(struct mld_node_group *group, enum mld_answer what)
{
	group->answer_due = MAX(group->answer_due, what);
	mld_node_enqueue(group);
}

void mld_node_answer_group(struct timer *timer)
{
	struct mld_node_group *group =
		CONTAINER_OF(timer, struct mld_node_group, timer);

	answer(group, group->delayed);
	group->delayed = MLD_ANSWER_NONE;
}

void mld_node_answer_general(struct timer *timer)
{
	struct mld_listener *listener = CONTAINER_OF(timer, struct mld_listener,
						     general_timer);

	for (struct mld_node_group *g = listener->groups; g; g = g->hh.next)
		if (g->listening)
			answer(g, MLD_ANSWER_GROUP);
}

/* A version 1 Report within `max_delay`, unless one is due by then anyway. */
void mld_node_delay_answer(struct mld_node_group *group, msec_t max_delay)
{
	struct timers *timers = group->listener->env->timers;

	if (!group->listening ||
	    (timer_is_running(&group->timer) &&
	     timer_left(timers, &group->timer) <= max_delay))
		return;
	group->delayed = MLD_ANSWER_GROUP;
	timer_start(timers, &group->timer,
		    mld_node_delay(group->listener, max_delay));
}

static void hear_v1_query(struct mld_listener *listener,
			  struct mld_node_group *group, msec_t max_delay)
{
	if (group) {
		mld_node_delay_answer(group, max_delay);
		return;
	}
	for (group = listener->groups; group; group = group->hh.next)
		mld_node_delay_answer(group, max_delay);
}

/* False if the answer has to be for the whole group. */
static bool record_sources(struct mld_node_group *group,
			   const struct mld_list *list)
{
	if (group->delayed == MLD_ANSWER_GROUP || !list->len)
		return false;
	for (size_t i = 0; i < list->len; i++) {
		struct ip6 address = mld_list_at(list, i);

		if (mld_node_is_crowded(group))
			return false;
		mld_node_source(group, &address)->queried = true;
	}
	return true;
}

static bool is_due_by(const struct timer *timer, msec_t due)
{
	return timer_is_running(timer) && timer->due <= due;
}

/* The five rules of RFC 3810 6.2. */
static void hear_v2_query(struct mld_listener *listener,
			  struct mld_node_group *group,
			  const struct mld_query *query)
{
	struct timers *timers = listener->env->timers;
	msec_t due = timers->now + mld_node_delay(listener, query->max_delay);

	if (is_due_by(&listener->general_timer, due))
		return;
	if (!group) {
		timer_set(timers, &listener->general_timer, due);
		return;
	}
	group->delayed = record_sources(group, &query->sources) ?
				 MLD_ANSWER_SOURCES :
				 MLD_ANSWER_GROUP;
	if (!is_due_by(&group->timer, due))
		timer_set(timers, &group->timer, due);
}

/* Takes the querier's version (RFC 3810 8.2.1) and variables (9.12). */
static void follow_querier(struct mld_listener *listener,
			   const struct mld_query *query)
{
	struct mld_params p = listener->configured;

	if (query->version == 1) {
		if (listener->params.version > 1)
			mld_node_set_version(listener, 1);
		timer_start(
			listener->env->timers, &listener->v1_querier_timer,
			listener->params.older_version_querier_present_timeout);
		return;
	}
	p.version = listener->params.version;
	if (query->robustness)
		p.robustness = query->robustness;
	if (query->interval)
		p.query_interval = query->interval;
	listener->params = mld_params_resolve(&p);
}

static void hear_query(struct mld_listener *listener,
		       const struct mld_query *query)
{
	bool general = ip6_is_unspecified(&query->group);
	struct mld_node_group *group;

	follow_querier(listener, query);
	group = mld_node_find(listener, &query->group);
	if (!general && (!group || !group->listening))
		return;
	if (general && !ratelimit_allows(&listener->general_queries,
					 listener->env->timers->now,
					 GENERAL_INTERVAL, GENERAL_BURST))
		mld_count(listener->out, MLD_REPORT_LIMITED);
	else if (listener->params.version == 1)
		hear_v1_query(listener, group, query->max_delay);
	else
		hear_v2_query(listener, group, query);
}

/* Another node has reported the group, so we need not. */
static void suppress(struct mld_node_group *group)
{
	if (!group || !(timer_is_running(&group->timer) || group->answer_due))
		return;
	timer_stop(group->listener->env->timers, &group->timer);
	group->delayed = group->answer_due = MLD_ANSWER_NONE;
	group->reported_last = false;
	if (!group->change_due)
		group->reports_left = 0;
}

void mld_listener_hear(struct mld_listener *listener,
		       const struct mld_message *message)
{
	if (!mld_can_send(listener->out))
		return;
	if (message->type == MLD_QUERY)
		hear_query(listener, &message->query);
	else if (message->type == MLD_V1_REPORT &&
		 listener->params.version == 1)
		suppress(mld_node_find(listener, &message->group));
}
