/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * PIM's routes on their way to the data plane.
 *
 * After a restart PIM hears from its neighbours and listeners one by one. Until
 * all have had time to speak, an inherited route may gain ports but lose none.
 */
#include "daemon/router.h"

/* Beyond the time that hosts have to answer the first Query. */
#define GRACE_MARGIN (2 * SECOND)

struct inherited_route {
	struct dp_group_key key;
	unsigned iif;
	struct port_set oifs;
	/* By PIM; without listeners, not at all. */
	struct datapath_group wanted;
	struct port_set wanted_oifs;
	UT_hash_handle hh;
};

static void apply(struct daemon *d, const struct datapath_group *route)
{
	if (daemon_is_leaving(d))
		return;
	if (!route->listeners)
		datapath_group_delete(&d->datapath, &route->key);
	else if (!datapath_group_write(&d->datapath, route))
		d->counts[ROUTE_TABLE_FULL]++;
}

void router_write(struct daemon *d, const struct datapath_group *route)
{
	struct inherited_route *old;

	HASH_FIND(hh, d->router->inherited, &route->key, sizeof(route->key),
		  old);
	if (!old) {
		apply(d, route);
		return;
	}
	old->wanted = *route;
	if (!route->listeners)
		return;
	old->wanted_oifs = *route->listeners;
	old->wanted.listeners = &old->wanted_oifs;
	FOR_EACH_PORT(id, route->listeners)
		port_set_put(&old->oifs, id, true);
	apply(d,
	      &(struct datapath_group){
		      old->key, old->iif,
		      route->iif == old->iif ? route->flags : 0, &old->oifs });
}

void router_end_grace(struct daemon *d)
{
	timer_stop(&d->timers, &d->router->grace);
	while (d->router->inherited) {
		struct inherited_route *old = d->router->inherited;

		apply(d, &old->wanted);
		HASH_FREE(d->router->inherited, old);
	}
}

static void on_grace_over(struct timer *timer)
{
	router_end_grace(CONTAINER_OF(timer, struct router, grace)->daemon);
}

static void inherit_route(struct daemon *d, const struct heritage_group *route,
			  struct port *const *heirs)
{
	struct inherited_route *old;
	struct port_set oifs = { 0 };

	FOR_EACH_PORT(id, &route->listeners)
		if (heirs[id])
			port_set_put(&oifs, heirs[id]->id, true);
	if (route->iif >= DP_MAX_PORTS || !heirs[route->iif] ||
	    port_set_is_empty(&oifs))
		return;
	old = xcalloc(1, sizeof(*old));
	old->key = old->wanted.key = route->key;
	old->iif = heirs[route->iif]->id;
	old->oifs = oifs;
	HASH_ADD(hh, d->router->inherited, key, sizeof(old->key), old);
	apply(d, &(struct datapath_group){ old->key, old->iif, 0, &old->oifs });
}

void router_inherit(struct daemon *d, const struct heritage *heritage,
		    struct port *const *heirs)
{
	msec_t longest = 0;

	if (!d->router)
		return;
	FOR_EACH(route, heritage->groups, heritage->group_count)
		if (route->key.domain == DP_ROUTED_DOMAIN)
			inherit_route(d, route, heirs);
	FOR_PORTS(port, d)
		if (port->config->own.mld_params.query_response_interval >
		    longest)
			longest = port->config->own.mld_params
					  .query_response_interval;
	d->router->grace.fire = on_grace_over;
	timer_start(&d->timers, &d->router->grace, longest + GRACE_MARGIN);
}
