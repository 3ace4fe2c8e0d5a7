/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* One group on one port: its storage, limits and timers (RFC 3810 7.2). */
#include <sys/param.h>
#include <utlist.h>

#include "lib/alloc.h"
#include "proto/mld/router.h"

/* A port that is refused leaves room for those that hold less. */
static bool has_room(const struct mld_quota *quota,
		     const struct mld_usage *usage)
{
	return quota->used < quota->max &&
	       usage->used < MLD_SHARE * (quota->max - quota->used);
}

static void take(struct mld_quota *quota, struct mld_usage *usage)
{
	quota->used++;
	usage->used++;
}

static void give_back(struct mld_quota *quota, struct mld_usage *usage)
{
	quota->used--;
	if (--usage->used <= usage->refused_at / 2)
		usage->refusing = false;
}

static void refuse(struct mld_router *router, struct mld_usage *usage,
		   const struct ip6 *group)
{
	bool groups = usage == &router->groups;

	mld_count(&router->out,
		  groups ? MLD_GROUP_REFUSED : MLD_SOURCE_REFUSED);
	if (usage->refusing)
		return;
	usage->refusing = true;
	usage->refused_at = usage->used;
	mld_tell(router,
		 groups ? MLD_EVENT_GROUPS_FULL : MLD_EVENT_SOURCES_FULL,
		 group);
}

struct mld_source *mld_source_find(const struct mld_membership *m,
				   const struct ip6 *address)
{
	struct mld_source *source;

	LL_FOREACH(m->sources, source)
		if (ip6_equal(&source->address, address))
			break;
	return source;
}

struct mld_source *mld_source_add(struct mld_membership *m,
				  const struct ip6 *address, msec_t expires)
{
	struct mld_router *router = m->router;
	struct mld_quota *quota = &router->domain->env->sources;
	struct mld_source *source;

	if (m->source_count == MLD_MAX_SOURCES ||
	    !has_room(quota, &router->sources)) {
		refuse(router, &router->sources, &m->group);
		return NULL;
	}
	take(quota, &router->sources);
	source = xcalloc(1, sizeof(*source));
	source->address = *address;
	source->expires = expires;
	LL_APPEND(m->sources, source);
	m->source_count++;
	return source;
}

static void free_deleted_sources(struct mld_membership *m)
{
	struct mld_source **link = &m->sources, *source;

	while ((source = *link)) {
		if (!source->deleted || source->pinned) {
			link = &source->next;
			continue;
		}
		*link = source->next;
		m->source_count--;
		give_back(&m->router->domain->env->sources,
			  &m->router->sources);
		free(source);
	}
}

static void timer_expired(struct timer *timer)
{
	struct mld_membership *m = CONTAINER_OF(timer, struct mld_membership,
						timer);

	mld_plain_read(m);
	mld_membership_settle(m);
}

struct mld_membership *mld_membership_find(const struct mld_router *router,
					   const struct ip6 *group)
{
	struct mld_membership *m;

	HASH_FIND(hh, router->memberships, group, sizeof(*group), m);
	return m;
}

/* It starts as INCLUDE({}), and ends if it is still that when it settles. */
struct mld_membership *mld_membership_add(struct mld_router *router,
					  const struct ip6 *group)
{
	struct mld_quota *quota = &router->domain->env->groups;
	struct mld_membership *m;

	if (!has_room(quota, &router->groups)) {
		refuse(router, &router->groups, group);
		return NULL;
	}
	take(quota, &router->groups);
	m = xcalloc(1, sizeof(*m));
	m->group = *group;
	m->router = router;
	m->timer.fire = timer_expired;
	m->query_timer.fire = mld_check_again;
	HASH_ADD(hh, router->memberships, group, sizeof(m->group), m);
	return m;
}

static void membership_free(struct mld_membership *m)
{
	struct mld_router *router = m->router;

	if (m->told_join)
		mld_tell(router, MLD_EVENT_LEAVE, &m->group);
	timer_stop(router->timers, &m->timer);
	timer_stop(router->timers, &m->query_timer);
	give_back(&router->domain->env->groups, &router->groups);
	HASH_FREE(router->memberships, m);
}

/* RFC 3810 7.3 and 7.5. Returns when the next thing will expire. */
static msec_t expire(struct mld_membership *m, msec_t now)
{
	struct mld_source *source;
	msec_t next;

	if (m->filter_expires <= now) {
		m->exclude = m->checking = false;
		m->queries_left = 0;
	}
	next = m->exclude ? m->filter_expires : NEVER;
	LL_FOREACH(m->sources, source) {
		if (!source->deleted && source->expires > now) {
			next = MIN(next, source->expires);
			continue;
		}
		source->expires = 0;
		source->queries_left = 0;
		source->deleted |= !m->exclude;
	}
	return next;
}

static void settle_at(struct mld_membership *m, msec_t now)
{
	msec_t next;

	/* A Report may be absorbed right up until the entry is gone. */
	if (m->filter_expires <= now)
		mld_plain_withdraw(m);
	next = expire(m, now);
	mld_merge(m);
	free_deleted_sources(m);
	if (next == NEVER && !m->pinned && !m->sources) {
		membership_free(m);
		return;
	}
	if (!m->told_join && !m->router->upstream) {
		mld_tell(m->router, MLD_EVENT_JOIN, &m->group);
		m->told_join = true;
	}
	if (next == NEVER)
		timer_stop(m->router->timers, &m->timer);
	else
		timer_set(m->router->timers, &m->timer, next);
	mld_plain_offer(m);
}

void mld_membership_settle(struct mld_membership *m)
{
	settle_at(m, m->router->timers->now);
}

void mld_memberships_clear(struct mld_router *router)
{
	struct mld_membership *m, *next;

	mld_router_pin(router, NULL, 0);
	HASH_ITER(hh, router->memberships, m, next)
		settle_at(m, NEVER);
}

static void describe(const struct mld_membership *m,
		     struct mld_group_info *info)
{
	const struct mld_router *router = m->router;
	msec_t now = router->timers->now, last = MAX(m->filter_expires, now);
	const struct mld_source *source;

	info->port = router->out.port;
	info->group = m->group;
	info->version = m->v1_expires > now ? 1 : router->params.version;
	info->exclude = mld_takes_any(m);
	info->source_count = 0;
	LL_FOREACH(m->sources, source) {
		bool pinned = source->pinned || m->pinned;

		info->sources[info->source_count++] = (struct mld_source_info){
			source->address,
			pinned ? NEVER : MAX(source->expires, now) - now
		};
		last = MAX(last, source->expires);
	}
	info->expires = m->has_pins ? NEVER : last - now;
}

void mld_router_groups(struct mld_router *router,
		       void (*visit)(void *ctx,
				     const struct mld_group_info *group),
		       void *ctx)
{
	struct mld_group_info info;

	for (struct mld_membership *m = router->memberships; m;
	     m = m->hh.next) {
		mld_plain_read(m);
		describe(m, &info);
		visit(ctx, &info);
	}
}
