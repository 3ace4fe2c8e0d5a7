/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* What a Report does to a router: the tables of RFC 3810 7.4, and 8.3.2. */
#include <utlist.h>

#include "proto/mld/router.h"

static msec_t listening_ends(const struct mld_membership *m)
{
	return m->router->timers->now +
	       m->router->params.multicast_listener_interval;
}

/* Marks the listed sources. Those that are new are added if `add` says so. */
static void name_sources(struct mld_membership *m, const struct mld_list *list,
			 bool add, msec_t expires)
{
	struct mld_source *source;

	LL_FOREACH(m->sources, source)
		source->named = false;
	for (size_t i = 0; i < list->len; i++) {
		struct ip6 address = mld_list_at(list, i);

		source = mld_source_find(m, &address);
		if (!source && add)
			source = mld_source_add(m, &address, expires);
		if (source && source->deleted && add) {
			source->deleted = false;
			source->expires = expires;
		}
		if (source)
			source->named = !source->deleted;
	}
}

/* (B)=MALI */
static void include(struct mld_membership *m, const struct mld_list *list)
{
	struct mld_source *source;

	name_sources(m, list, true, 0);
	LL_FOREACH(m->sources, source)
		if (source->named)
			source->expires = listening_ends(m);
}

/* In INCLUDE (B-A)=0, in EXCLUDE (A-X-Y)=`expires`; delete the unlisted. */
static void exclude(struct mld_membership *m, const struct mld_list *list,
		    msec_t expires)
{
	struct mld_source *source;

	name_sources(m, list, true, m->exclude ? expires : 0);
	LL_FOREACH(m->sources, source)
		source->deleted = !source->named;
	m->exclude = true;
	m->filter_expires = listening_ends(m);
	m->checking = false;
	/* Version 1 has no S flag to go on with (RFC 2710 6). */
	if (m->router->params.version == 1) {
		m->queries_left = 0;
		timer_stop(m->router->timers, &m->query_timer);
	}
}

static void apply(struct mld_membership *m, const struct mld_record *record)
{
	const struct mld_list *list = &record->sources;
	bool v1_hosts = m->v1_expires > m->router->timers->now;

	switch (record->type) {
	case MLD_IS_EX:
		exclude(m, list, listening_ends(m));
		break;
	case MLD_TO_EX:
		exclude(m, v1_hosts ? &(struct mld_list){ 0 } : list,
			m->filter_expires);
		mld_check(m, false, true);
		break;
	case MLD_TO_IN:
		include(m, list);
		mld_check(m, m->exclude, false);
		break;
	case MLD_BLOCK:
		if (v1_hosts)
			break;
		name_sources(m, list, m->exclude, m->filter_expires);
		mld_check(m, false, true);
		break;
	default:
		include(m, list);
	}
}

static enum reason screen(const struct mld_router *router,
			  const struct mld_record *record, bool v1)
{
	if (!mld_record_is_known(record))
		return MLD_UNKNOWN_RECORD;
	if (!mld_is_reportable(&record->group))
		return MLD_UNREPORTABLE;
	/* Within one link there is no tree to build, so any source will do. */
	if (!mld_router_snoops(router) &&
	    mld_is_source_specific(&record->group) &&
	    (v1 || mld_record_excludes(record)))
		return MLD_SSM_NO_SOURCE; /* RFC 4604 3, RFC 4605 4.3 */
	return REASON_NONE;
}

static bool begins_membership(const struct mld_router *router,
			      const struct mld_record *record)
{
	/* On a proxied link these always flood. */
	if (mld_router_snoops(router) &&
	    ip6_multicast_scope(&record->group) == IP6_SCOPE_LINK)
		return false;
	return mld_record_excludes(record) ||
	       (record->sources.len && record->type != MLD_BLOCK);
}

static void hear_record(struct mld_router *router,
			const struct mld_record *record, bool v1)
{
	enum reason reason = screen(router, record, v1);
	struct mld_membership *m;

	if (reason) {
		mld_count(&router->out, reason);
		return;
	}
	m = mld_membership_find(router, &record->group);
	if (!m && begins_membership(router, record))
		m = mld_membership_add(router, &record->group);
	if (!m)
		return;
	if (!mld_record_excludes(record) || record->sources.len)
		mld_plain_withdraw(m);
	if (v1 && mld_record_excludes(record))
		m->v1_expires =
			router->timers->now +
			router->params.older_version_host_present_timeout;
	apply(m, record);
	mld_membership_settle(m);
}

void mld_hear_report(struct mld_router *router, struct mld_message *message)
{
	struct mld_record record = {
		.type = message->type == MLD_V1_DONE ? MLD_TO_IN : MLD_IS_EX,
		.group = message->group,
	};

	if (message->type != MLD_V2_REPORT)
		hear_record(router, &record, true);
	while (mld_next_record(message, &record))
		hear_record(router, &record, false);
}

void mld_router_restore(struct mld_router *router, const struct ip6 *group,
			bool exclude, const struct ip6 *sources, size_t count)
{
	struct mld_record record = { exclude ? MLD_IS_EX : MLD_IS_IN,
				     *group,
				     { sources, count } };

	if (router->up && !router->upstream)
		hear_record(router, &record, false);
}
