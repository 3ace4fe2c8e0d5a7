/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * The memberships of a domain's ports, merged into routes and into what an MLD
 * proxy reports upstream (RFC 4605 4.1).
 *
 * A port in EXCLUDE mode takes any source, and a source that it lists is
 * blocked; in INCLUDE mode it is the reverse. So the ports that want a source
 * are the exclusive or of those that take any and those that list it.
 */
#include <utlist.h>

#include "lib/alloc.h"
#include "proto/mld/router.h"

struct mld_channel {
	UT_hash_handle hh;
	struct ip6 source;
	struct port_set listed;
	struct port_set told;
	bool routed;
};

struct mld_group {
	UT_hash_handle hh;
	struct ip6 address;
	struct port_set any;
	struct mld_channel *channels;
};

static struct mld_group *group_get(struct mld_domain *domain,
				   const struct ip6 *address)
{
	struct mld_group *group;

	HASH_FIND(hh, domain->groups, address, sizeof(*address), group);
	if (!group) {
		group = xcalloc(1, sizeof(*group));
		group->address = *address;
		HASH_ADD(hh, domain->groups, address, sizeof(*address), group);
	}
	return group;
}

static struct mld_channel *channel_get(struct mld_group *group,
				       const struct ip6 *source)
{
	struct mld_channel *channel;

	HASH_FIND(hh, group->channels, source, sizeof(*source), channel);
	if (!channel) {
		channel = xcalloc(1, sizeof(*channel));
		channel->source = *source;
		HASH_ADD(hh, group->channels, source, sizeof(*source), channel);
	}
	return channel;
}

static void route(const struct mld_domain *domain, const struct ip6 *source,
		  const struct mld_group *group, const struct port_set *ports)
{
	if (domain->ops->route)
		domain->ops->route(domain->ctx, source, &group->address, ports);
}

static void route_channels(const struct mld_domain *domain,
			   struct mld_group *group)
{
	for (struct mld_channel *c = group->channels; c; c = c->hh.next) {
		struct port_set ports = group->any;

		for (size_t i = 0; i < ARRAY_LEN(ports.words); i++)
			ports.words[i] ^= c->listed.words[i];
		if (port_set_is_empty(&c->listed) ||
		    (c->routed && port_set_equal(&ports, &c->told)))
			continue;
		c->told = ports;
		c->routed = true;
		route(domain, &c->source, group, &ports);
	}
}

static void prune_channels(const struct mld_domain *domain,
			   struct mld_group *group)
{
	struct mld_channel *channel, *next;

	HASH_ITER(hh, group->channels, channel, next) {
		if (!port_set_is_empty(&channel->listed))
			continue;
		route(domain, &channel->source, group, NULL);
		HASH_FREE(group->channels, channel);
	}
}

/* RFC 3810 4.2: exclude what nobody wants, or include what anybody does. */
static void report(const struct mld_domain *domain,
		   const struct mld_group *group)
{
	bool crosses = ip6_multicast_scope(&group->address) >
		       domain->options.boundary;
	bool exclude = crosses && !port_set_is_empty(&group->any);
	struct ip6 *sources;
	size_t len = 0;

	if (!domain->listener)
		return;
	sources = xcalloc(HASH_COUNT(group->channels), sizeof(*sources));
	for (struct mld_channel *c = group->channels; c; c = c->hh.next)
		if (crosses && port_set_is_empty(&c->told) == exclude)
			sources[len++] = c->source;
	mld_listener_set(domain->listener, &group->address, exclude,
			 &(struct mld_list){ sources, len });
	free(sources);
}

void mld_merge_report_all(struct mld_domain *domain)
{
	for (struct mld_group *g = domain->groups; g; g = g->hh.next)
		report(domain, g);
}

static enum mld_interest interest(const struct mld_membership *m,
				  const struct mld_source *source)
{
	if (source->deleted && !source->pinned)
		return MLD_NO_INTEREST;
	if (!mld_takes_any(m))
		return MLD_RECEIVER_INCLUDE;
	return source->expires || source->pinned || m->pinned ?
		       MLD_NO_INTEREST :
		       MLD_RECEIVER_EXCLUDE;
}

static void tell_receiver(const struct mld_membership *m,
			  const struct ip6 *source, enum mld_interest which,
			  bool holds)
{
	const struct mld_output *out = &m->router->out;

	if (which && out->ops->receiver)
		out->ops->receiver(out->ctx, out->port, source, &m->group,
				   which, holds);
}

static void tell_receivers(const struct mld_membership *m)
{
	const struct mld_source *s;

	LL_FOREACH(m->sources, s)
		if (interest(m, s) != s->told)
			tell_receiver(m, &s->address, interest(m, s), true);
	if (mld_takes_any(m) != m->told_exclude)
		tell_receiver(m, NULL, MLD_RECEIVER_INCLUDE, mld_takes_any(m));
	LL_FOREACH(m->sources, s)
		if (!interest(m, s))
			tell_receiver(m, &s->address, s->told, false);
}

static bool has_changed(const struct mld_membership *m)
{
	const struct mld_source *source;

	LL_FOREACH(m->sources, source)
		if (interest(m, source) != source->told)
			return true;
	return mld_takes_any(m) != m->told_exclude;
}

static void enter(struct mld_group *group, struct mld_membership *m)
{
	unsigned port = m->router->out.port;
	struct mld_source *source;

	LL_FOREACH(m->sources, source) {
		if (interest(m, source) == source->told)
			continue;
		source->told = interest(m, source);
		port_set_put(&channel_get(group, &source->address)->listed,
			     port, source->told != MLD_NO_INTEREST);
	}
	m->told_exclude = mld_takes_any(m);
	port_set_put(&group->any, port, mld_takes_any(m));
}

void mld_merge(struct mld_membership *m)
{
	struct mld_domain *domain = m->router->domain;
	bool mode_changed = mld_takes_any(m) != m->told_exclude, any;
	struct mld_group *group;

	if (ip6_multicast_scope(&m->group) <= IP6_SCOPE_LINK || !has_changed(m))
		return;
	tell_receivers(m);
	group = group_get(domain, &m->group);
	enter(group, m);
	any = !port_set_is_empty(&group->any);

	/* In this order a source that stays wanted, or blocked, never flaps. */
	route_channels(domain, group);
	if (mode_changed)
		route(domain, NULL, group, any ? &group->any : NULL);
	prune_channels(domain, group);

	report(domain, group);
	if (!any && !group->channels)
		HASH_FREE(domain->groups, group);
}
