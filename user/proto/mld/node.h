/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * The inside of the listener part. listener.c keeps the filters and notes how
 * they change, answer.c notes what Queries ask for, and both put the group on
 * one queue. report.c empties that at a limited rate. It writes the records
 * only then, so they are never stale and a group is never queued twice.
 */
#pragma once

#include <uthash.h>

#include "lib/ratelimit.h"
#include "proto/mld/listener.h"

struct mld_node_source {
	UT_hash_handle hh;
	struct ip6 address;
	unsigned reports_left; /* the Source Retransmission Counter */
	bool listed; /* in the filter */
	bool named; /* by the filter being set */
	bool queried;
};

enum mld_answer {
	MLD_ANSWER_NONE,
	MLD_ANSWER_SOURCES, /* those that are queried */
	MLD_ANSWER_GROUP,
};

struct mld_node_group {
	UT_hash_handle hh;
	struct ip6 address;
	struct mld_listener *listener;
	struct mld_node_source *sources;
	bool exclude;
	bool listening; /* false while only a leave remains to be sent */

	/* The Filter Mode Retransmission Counter, in version 1 too. */
	unsigned reports_left;
	bool reported_last; /* the flag of RFC 2710 5 */

	struct timer timer; /* the delay before an answer */
	enum mld_answer delayed;

	/* What to send when its turn comes. */
	enum mld_answer answer_due;
	bool change_due;

	/* Each `prev` is NULL while the group is off that list. */
	struct mld_node_group *queue_prev, *queue_next;
	struct mld_node_group *repeat_prev, *repeat_next;
};

struct mld_listener {
	const struct mld_env *env;
	const struct mld_output *out;
	struct mld_params configured;
	/* In force; `version` is the compatibility mode. */
	struct mld_params params;
	struct mld_node_group *groups;
	size_t source_count;

	struct timer v1_querier_timer;
	struct timer general_timer; /* the Interface Timer */
	struct ratelimit general_queries;

	struct mld_node_group *repeats; /* changes to send again */
	struct timer repeat_timer;
	struct mld_node_group *queue;
	struct timer queue_timer;
	msec_t quiet_until;
};

/* From 1 to `most`, or 0 if that is all there is. */
static inline msec_t mld_node_delay(const struct mld_listener *listener,
				    msec_t most)
{
	return most ? 1 + rng_up_to(listener->env->rng, most - 1) : 0;
}

/* listener.c */
struct mld_node_group *mld_node_find(const struct mld_listener *listener,
				     const struct ip6 *address);
struct mld_node_source *mld_node_source(struct mld_node_group *group,
					const struct ip6 *address);
bool mld_node_is_crowded(const struct mld_node_group *group);
void mld_node_tidy(struct mld_node_group *group); /* may free it */
void mld_node_set_version(struct mld_listener *listener, unsigned version);

/* answer.c */
void mld_node_delay_answer(struct mld_node_group *group, msec_t max_delay);
void mld_node_answer_group(struct timer *timer);
void mld_node_answer_general(struct timer *timer);

/* report.c */
void mld_node_enqueue(struct mld_node_group *group);
void mld_node_dequeue(struct mld_node_group *group);
void mld_node_send_queue(struct timer *timer);
void mld_node_repeat(struct timer *timer);
void mld_node_leave_all(struct mld_listener *listener);
