/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "adapter/pim/routes.h"

#include "lib/alloc.h"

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

static void apply(struct box *box, const struct datapath_group *route)
{
	if (box_is_leaving(box))
		return;
	if (!route->listeners)
		datapath_group_delete(&box->datapath, &route->key);
	else if (!datapath_group_write(&box->datapath, route))
		box->counts[ROUTE_TABLE_FULL]++;
}

void pim_routes_write(struct pim_adapter *a, const struct datapath_group *route)
{
	struct inherited_route *old;

	HASH_FIND(hh, a->inherited, &route->key, sizeof(route->key), old);
	if (!old) {
		apply(a->box, route);
		return;
	}
	old->wanted = *route;
	if (!route->listeners)
		return;
	old->wanted_oifs = *route->listeners;
	old->wanted.listeners = &old->wanted_oifs;
	FOR_EACH_PORT(id, route->listeners)
		port_set_put(&old->oifs, id, true);
	apply(a->box,
	      &(struct datapath_group){
		      old->key, old->iif,
		      route->iif == old->iif ? route->flags : 0, &old->oifs });
}

void pim_routes_end_grace(struct pim_adapter *a)
{
	timer_stop(a->box->timers, &a->grace);
	while (a->inherited) {
		struct inherited_route *old = a->inherited;

		apply(a->box, &old->wanted);
		HASH_FREE(a->inherited, old);
	}
}

static void on_grace_over(struct timer *timer)
{
	pim_routes_end_grace(CONTAINER_OF(timer, struct pim_adapter, grace));
}

static void inherit_route(struct pim_adapter *a,
			  const struct heritage_group *route,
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
	HASH_ADD(hh, a->inherited, key, sizeof(old->key), old);
	apply(a->box,
	      &(struct datapath_group){ old->key, old->iif, 0, &old->oifs });
}

void pim_routes_inherit(void *ctx, const struct heritage *heritage,
			struct port *const *heirs)
{
	struct pim_adapter *a = ctx;
	msec_t longest = 0;

	if (!a->pim)
		return;
	FOR_EACH(route, heritage->groups, heritage->group_count)
		if (route->key.domain == DP_ROUTED_DOMAIN)
			inherit_route(a, route, heirs);
	FOR_PORTS(port, a->box)
		if (port->config->own.mld_params.query_response_interval >
		    longest)
			longest = port->config->own.mld_params
					  .query_response_interval;
	a->grace.fire = on_grace_over;
	timer_start(a->box->timers, &a->grace, longest + GRACE_MARGIN);
}
