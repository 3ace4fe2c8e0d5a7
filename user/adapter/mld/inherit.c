/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "adapter/mld/inherit.h"

static bool is_any_source(const struct heritage_group *route)
{
	return ip6_is_unspecified(&route->key.source);
}

/* The port's source list is where it differs from its wish for any source. */
static void restore(struct mld_router *router, unsigned old_id,
		    const struct heritage_group *routes, size_t count)
{
	bool exclude = is_any_source(routes) &&
		       port_set_has(&routes->listeners, old_id);
	struct ip6 sources[MLD_MAX_SOURCES];
	size_t len = 0;

	FOR_EACH(route, routes, count)
		if (!is_any_source(route) && len < MLD_MAX_SOURCES &&
		    port_set_has(&route->listeners, old_id) != exclude)
			sources[len++] = route->key.source;
	mld_router_restore(router, &routes->key.group, exclude, sources, len);
}

static void restore_group(const struct mld_adapter *a,
			  struct port *const *heirs,
			  const struct heritage_group *routes, size_t count)
{
	struct port_set members = { 0 };

	FOR_EACH(route, routes, count)
		FOR_EACH_PORT(id, &route->listeners)
			port_set_put(&members, id, true);
	FOR_EACH_PORT(id, &members)
		if (heirs[id] && router_of(a, heirs[id]))
			restore(router_of(a, heirs[id]), id, routes, count);
}

/* PIM's routes do not tell hosts from routers, so there only `members` does. */
void mld_inherit(void *ctx, const struct heritage *heritage,
		 struct port *const *heirs)
{
	const struct heritage_group *routes = heritage->groups;

	for (size_t first = 0, next = 0; first < heritage->group_count;
	     first = next) {
		const struct dp_group_key *key = &routes[first].key;

		while (next < heritage->group_count &&
		       routes[next].key.domain == key->domain &&
		       ip6_equal(&routes[next].key.group, &key->group))
			next++;
		if (key->domain != DP_ROUTED_DOMAIN)
			restore_group(ctx, heirs, &routes[first], next - first);
	}
	FOR_EACH(member, heritage->members, heritage->member_count) {
		const struct port *port = heirs[member->port];

		if (port && router_of(ctx, port) &&
		    port->domain == DP_ROUTED_DOMAIN)
			mld_router_restore(router_of(ctx, port), &member->group,
					   true, NULL, 0);
	}
}
