/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * What a port wants although no Report says so. A pin lies beside the state of
 * RFC 3810, which goes on as if it were not there, and merge.c adds the two.
 */
#include <utlist.h>

#include "lib/alloc.h"
#include "proto/mld/router.h"

/* What those ports have pinned of one group. */
struct filter {
	bool any;
	struct ip6 *sources;
	size_t len;
};

static void add_pins(struct filter *filter, const struct mld_membership *m)
{
	const struct mld_source *source;

	if (!m || !m->has_pins)
		return;
	filter->any |= m->pinned;
	filter->sources = xreallocarray(filter->sources,
					filter->len + m->source_count,
					sizeof(*filter->sources));
	LL_FOREACH(m->sources, source)
		if (source->pinned)
			filter->sources[filter->len++] = source->address;
}

/*
 * The other routers must hear what a host would have told them. Those of a
 * snooped link are upstream. An MLD proxy's own Reports have all pins in them.
 */
static void report(const struct mld_membership *m)
{
	const struct mld_router *speaker = m->router, *each;
	struct filter filter = { 0 };

	if (speaker->upstream)
		return;
	if (mld_router_snoops(speaker)) {
		speaker = speaker->domain->routers;
		DL_FOREACH(speaker, each)
			add_pins(&filter, mld_membership_find(each, &m->group));
	} else {
		add_pins(&filter, m);
	}
	if (speaker->listener)
		mld_listener_set(
			speaker->listener, &m->group, filter.any,
			&(struct mld_list){ filter.sources,
					    filter.any ? 0 : filter.len });
	free(filter.sources);
}

static void unpin(struct mld_membership *m)
{
	struct mld_source *source;

	m->had_pins = m->has_pins;
	m->has_pins = m->pinned = false;
	LL_FOREACH(m->sources, source)
		source->pinned = false;
}

static void pin_source(struct mld_membership *m, const struct ip6 *address)
{
	struct mld_source *source = mld_source_find(m, address);

	if (!source && (source = mld_source_add(m, address, 0)))
		source->deleted = true;
	if (source)
		source->pinned = true;
}

static void add_pin(struct mld_router *router, const struct mld_pin *pin)
{
	struct mld_membership *m = mld_membership_find(router, &pin->group);

	if (!m && !(m = mld_membership_add(router, &pin->group)))
		return;
	m->has_pins = true;
	if (ip6_is_unspecified(&pin->source))
		m->pinned = true;
	else
		pin_source(m, &pin->source);
}

void mld_router_pin(struct mld_router *router, const struct mld_pin *pins,
		    size_t count)
{
	struct mld_membership *m, *next;

	if (!router->up)
		count = 0;
	if (!count && !router->has_pins)
		return;
	router->has_pins = count;
	HASH_ITER(hh, router->memberships, m, next)
		unpin(m);
	FOR_EACH(pin, pins, count)
		add_pin(router, pin);
	HASH_ITER(hh, router->memberships, m, next) {
		if (m->had_pins || m->has_pins) {
			report(m);
			mld_membership_settle(m);
		}
	}
}
