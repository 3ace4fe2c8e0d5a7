/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* A listener's filters, and how they change (RFC 3810 6.1). */
#include "lib/alloc.h"
#include "proto/mld/node.h"

struct mld_node_group *mld_node_find(const struct mld_listener *listener,
				     const struct ip6 *address)
{
	struct mld_node_group *group;

	HASH_FIND(hh, listener->groups, address, sizeof(*address), group);
	return group;
}

static struct mld_node_group *group_add(struct mld_listener *listener,
					const struct ip6 *address)
{
	struct mld_node_group *group = xcalloc(1, sizeof(*group));

	group->address = *address;
	group->listener = listener;
	group->timer.fire = mld_node_answer_group;
	HASH_ADD(hh, listener->groups, address, sizeof(*address), group);
	return group;
}

/* Adds the source if it is new. */
struct mld_node_source *mld_node_source(struct mld_node_group *group,
					const struct ip6 *address)
{
	struct mld_node_source *source;

	HASH_FIND(hh, group->sources, address, sizeof(*address), source);
	if (!source) {
		source = xcalloc(1, sizeof(*source));
		source->address = *address;
		HASH_ADD(hh, group->sources, address, sizeof(*address), source);
		group->listener->source_count++;
	}
	return source;
}

/* Then the whole filter is reported, which needs no note of single sources. */
bool mld_node_is_crowded(const struct mld_node_group *group)
{
	const struct mld_listener *listener = group->listener;

	return HASH_COUNT(group->sources) >= 2 * MLD_MAX_SOURCES ||
	       listener->source_count >= 2 * listener->env->sources.max;
}

/* Frees what is neither in the filter nor waiting to be sent. */
void mld_node_tidy(struct mld_node_group *group)
{
	struct mld_listener *listener = group->listener;
	struct mld_node_source *source, *next;

	HASH_ITER(hh, group->sources, source, next) {
		if (source->listed || source->reports_left || source->queried)
			continue;
		HASH_DEL(group->sources, source);
		listener->source_count--;
		free(source);
	}
	if (group->listening || group->reports_left || group->sources)
		return;
	mld_node_dequeue(group);
	HASH_FREE(listener->groups, group);
}

static void cancel_answers(struct mld_node_group *group)
{
	timer_stop(group->listener->env->timers, &group->timer);
	group->delayed = group->answer_due = MLD_ANSWER_NONE;
	for (struct mld_node_source *s = group->sources; s; s = s->hh.next)
		s->queried = false;
}

static void cancel_changes(struct mld_node_group *group)
{
	mld_node_dequeue(group);
	group->change_due = false;
	group->reports_left = 0;
	for (struct mld_node_source *s = group->sources; s; s = s->hh.next)
		s->reports_left = 0;
}

static void cancel_all(struct mld_listener *listener)
{
	struct timers *timers = listener->env->timers;
	struct mld_node_group *group, *next;

	timer_stop(timers, &listener->general_timer);
	timer_stop(timers, &listener->repeat_timer);
	timer_stop(timers, &listener->queue_timer);
	HASH_ITER(hh, listener->groups, group, next) {
		cancel_answers(group);
		cancel_changes(group);
		mld_node_tidy(group);
	}
}

/* Stores the list. Each source that differs is owed `reports` Reports. */
static bool set_sources(struct mld_node_group *group,
			const struct mld_list *list, unsigned reports)
{
	bool changed = false;

	for (size_t i = 0; i < list->len; i++) {
		struct ip6 address = mld_list_at(list, i);

		mld_node_source(group, &address)->named = true;
	}
	for (struct mld_node_source *s = group->sources; s; s = s->hh.next) {
		if (s->listed != s->named) {
			s->reports_left = reports;
			changed = true;
		}
		s->listed = s->named;
		s->named = false;
	}
	return changed;
}

static void send_change(struct mld_node_group *group)
{
	group->change_due = true;
	mld_node_enqueue(group);
}

/* One record then stands for the whole filter, and for all earlier changes. */
static void send_filter(struct mld_node_group *group)
{
	cancel_changes(group);
	group->reports_left = group->listener->params.robustness;
	send_change(group);
}

static void stop_listening(struct mld_node_group *group)
{
	const struct mld_listener *listener = group->listener;

	cancel_answers(group);
	if (HASH_COUNT(listener->groups) > 2 * listener->env->groups.max) {
		mld_count(listener->out, MLD_REPORT_LIMITED);
		cancel_changes(group);
	}
}

void mld_listener_set(struct mld_listener *listener, const struct ip6 *address,
		      bool exclude, const struct mld_list *sources)
{
	struct mld_node_group *group = mld_node_find(listener, address);
	bool listening = exclude || sources->len, changed, whole;
	bool v1 = listener->params.version == 1;

	if (!mld_is_reportable(address) || (!group && !listening))
		return;
	if (!group)
		group = group_add(listener, address);
	changed = set_sources(group, sources,
			      v1 ? 0 : listener->params.robustness);
	whole = v1 ? listening != group->listening :
		     exclude != group->exclude ||
				(changed && mld_node_is_crowded(group));
	group->exclude = exclude;
	group->listening = listening;
	if (whole)
		send_filter(group);
	else if (changed && !v1)
		send_change(group);
	if (!listening)
		stop_listening(group);
	if (!mld_can_send(listener->out))
		cancel_changes(group);
	mld_node_tidy(group);
}

void mld_listener_restate(struct mld_listener *listener,
			  const struct ip6 *address)
{
	struct mld_node_group *group = mld_node_find(listener, address);

	if (group && group->listening && mld_can_send(listener->out))
		send_filter(group);
}

static void forget(struct mld_node_group *group)
{
	group->listening = false;
	set_sources(group, &(struct mld_list){ 0 }, 0);
	cancel_answers(group);
	cancel_changes(group);
	mld_node_tidy(group);
}

void mld_listener_forget(struct mld_listener *listener,
			 const struct ip6 *address)
{
	struct mld_node_group *group = mld_node_find(listener, address);

	if (group)
		forget(group);
}

/* RFC 3810 8.2.1 */
void mld_node_set_version(struct mld_listener *listener, unsigned version)
{
	struct mld_params p = listener->configured;

	if (version != listener->params.version)
		cancel_all(listener);
	p.version = version;
	listener->params = mld_params_resolve(&p);
}

static void v1_querier_expired(struct timer *timer)
{
	struct mld_listener *listener = CONTAINER_OF(timer, struct mld_listener,
						     v1_querier_timer);

	mld_node_set_version(listener, listener->configured.version);
}

void mld_listener_configure(struct mld_listener *listener,
			    const struct mld_params *params)
{
	listener->configured = *params;
	mld_node_set_version(listener,
			     timer_is_running(&listener->v1_querier_timer) ?
				     1 :
				     params->version);
}

void mld_listener_restart(struct mld_listener *listener)
{
	cancel_all(listener);
	if (!mld_can_send(listener->out)) {
		timer_stop(listener->env->timers, &listener->v1_querier_timer);
		mld_node_set_version(listener, listener->configured.version);
		return;
	}
	for (struct mld_node_group *g = listener->groups; g; g = g->hh.next)
		send_filter(g);
}

struct mld_listener *mld_listener_new(const struct mld_env *env,
				      const struct mld_params *params,
				      const struct mld_output *out)
{
	struct mld_listener *listener = xcalloc(1, sizeof(*listener));

	listener->env = env;
	listener->out = out;
	listener->v1_querier_timer.fire = v1_querier_expired;
	listener->general_timer.fire = mld_node_answer_general;
	listener->repeat_timer.fire = mld_node_repeat;
	listener->queue_timer.fire = mld_node_send_queue;
	mld_listener_configure(listener, params);
	return listener;
}

void mld_listener_free(struct mld_listener *listener)
{
	struct mld_node_group *group, *next;

	mld_node_leave_all(listener);
	HASH_ITER(hh, listener->groups, group, next)
		forget(group);
	cancel_all(listener);
	timer_stop(listener->env->timers, &listener->v1_querier_timer);
	free(listener);
}
