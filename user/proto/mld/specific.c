/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Last-listener Queries, ours and others' (RFC 2710 4, RFC 3810 7.6). */
#include <sys/param.h>
#include <utlist.h>

#include "lib/macros.h"
#include "proto/mld/router.h"

/* A port may check all of its groups at once, and then one in this time. */
enum { CHECK_INTERVAL = 1 };

/* The Last Listener Query Time from now. */
static msec_t check_ends(const struct mld_router *router)
{
	return router->timers->now +
	       router->params.last_listener_query_count *
		       router->params.last_listener_query_interval;
}

static struct mld_query query_for(const struct mld_membership *m, bool suppress)
{
	struct mld_query query = mld_querier_query(
		m->router, m->router->params.last_listener_query_interval);

	query.group = m->group;
	query.suppress = suppress;
	return query;
}

/* Asks for the sources that have been confirmed, or for the others. */
static bool query_sources(struct mld_membership *m, bool confirmed)
{
	struct mld_query query = query_for(m, confirmed);
	struct ip6 addresses[MLD_MAX_SOURCES];
	struct mld_source *source;
	bool more = false;

	query.sources.addresses = addresses;
	LL_FOREACH(m->sources, source) {
		if (!source->queries_left || source->deleted ||
		    (source->expires > check_ends(m->router)) != confirmed)
			continue;
		addresses[query.sources.len++] = source->address;
		more |= --source->queries_left > 0;
	}
	if (query.sources.len)
		mld_querier_send(m->router, &query);
	return more;
}

static void send_queries(struct mld_membership *m)
{
	struct mld_router *router = m->router;
	struct mld_query query = query_for(m, m->filter_expires >
						      check_ends(router));
	bool more = false;

	if (m->queries_left) {
		mld_querier_send(router, &query);
		more = --m->queries_left > 0;
	}
	more |= query_sources(m, true);
	more |= query_sources(m, false);
	if (more)
		timer_start(router->timers, &m->query_timer,
			    router->params.last_listener_query_interval);
	else
		timer_stop(router->timers, &m->query_timer);
}

/* Once begun, a check goes on whoever becomes querier. */
void mld_check_again(struct timer *timer)
{
	struct mld_membership *m = CONTAINER_OF(timer, struct mld_membership,
						query_timer);

	send_queries(m);
	mld_plain_offer(m);
}

/*
 * A snooper asks for itself, since the querier may ignore the leave. It does
 * not ask towards a router, which could take that for an election.
 */
static bool may_check(const struct mld_router *router)
{
	return mld_router_is_querier(router) ||
	       (mld_router_snoops(router) && mld_can_send(&router->out) &&
		!timer_is_running(&router->router_port_timer));
}

static bool needs_check(const struct mld_membership *m,
			const struct mld_source *source, bool named)
{
	return m->router->params.version > 1 && source->named == named &&
	       source->expires > check_ends(m->router);
}

/* Without a Query no timer is lowered, so a limit only delays the leave. */
static bool within_limit(struct mld_router *router)
{
	if (ratelimit_allows(&router->checks, router->timers->now,
			     CHECK_INTERVAL, router->domain->env->groups.max))
		return true;
	mld_count(&router->out, MLD_QUERY_LIMITED);
	return false;
}

/*
 * "Send Q(MA)" if `group`, and "Send Q(MA,X)" for the forwarded sources that
 * the record in hand has `named`, or has not.
 */
void mld_check(struct mld_membership *m, bool group, bool named)
{
	struct mld_router *router = m->router;
	unsigned count = router->params.last_listener_query_count;
	msec_t ends = check_ends(router);
	struct mld_source *source;
	bool needed;

	if (m->checking && m->filter_expires <= ends)
		group = false;
	needed = group;
	LL_FOREACH(m->sources, source)
		needed |= needs_check(m, source, named);
	if (!needed || !may_check(router) || !within_limit(router))
		return;
	LL_FOREACH(m->sources, source) {
		if (needs_check(m, source, named)) {
			source->expires = ends;
			source->queries_left = count;
		}
	}
	if (group) {
		m->filter_expires = MIN(m->filter_expires, ends);
		m->checking = true;
		m->queries_left = count;
	}
	send_queries(m);
}

static void lower_sources(struct mld_membership *m, const struct mld_list *list,
			  msec_t ends)
{
	for (size_t i = 0; i < list->len; i++) {
		struct ip6 address = mld_list_at(list, i);
		struct mld_source *source = mld_source_find(m, &address);

		if (source)
			source->expires = MIN(source->expires, ends);
	}
}

static void lower_filter(struct mld_membership *m, msec_t ends, msec_t arrived)
{
	msec_t absorbed = mld_plain_withdraw(m);

	/* The answer can overtake a Query on its way to the controller. */
	if ((absorbed && absorbed >= arrived) || m->filter_expires <= ends)
		return;
	m->filter_expires = ends;
	m->checking = true;
}

void mld_hear_specific(struct mld_router *router, const struct mld_query *query,
		       msec_t arrived)
{
	struct mld_membership *m = mld_membership_find(router, &query->group);
	const struct mld_params *p = &router->params;
	msec_t delay = query->max_delay, ends;

	if (!m || query->suppress ||
	    (query->version == 1 && mld_router_is_querier(router)))
		return;
	if (query->version > 1)
		delay = MAX(delay, p->last_listener_query_interval);
	ends = router->timers->now + p->last_listener_query_count * delay;
	if (query->sources.len)
		lower_sources(m, &query->sources, ends);
	else
		lower_filter(m, ends, arrived);
	mld_membership_settle(m);
}
