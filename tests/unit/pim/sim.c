/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The simulator's routers: what the daemon does around proto/pim. */
#include "unit/pim/sim.h"

#include "lib/alloc.h"

static void route_set(void *ctx, const struct ip6 *source,
		      const struct ip6 *group, unsigned iif,
		      const struct port_set *oifs, unsigned flags)
{
	struct sim_router *router = ctx;
	struct sim_entry *entry = sim_entry(router, source, group);

	if (!entry) {
		entry = xcalloc(1, sizeof(*entry));
		entry->key[0] = *source;
		entry->key[1] = *group;
		HASH_ADD(hh, router->entries, key, sizeof(entry->key), entry);
	}
	entry->iif = iif;
	entry->oifs = *oifs;
	entry->flags = flags;
}

static void route_delete(void *ctx, const struct ip6 *source,
			 const struct ip6 *group)
{
	struct sim_router *router = ctx;
	struct sim_entry *entry = sim_entry(router, source, group);

	if (!entry)
		abort();
	HASH_DEL(router->entries, entry);
	free(entry);
}

static uint64_t route_packets(void *ctx, const struct ip6 *source,
			      const struct ip6 *group)
{
	return sim_entry(ctx, source, group)->packets;
}

static bool is_own(void *ctx, const struct ip6 *address)
{
	struct sim_router *router = ctx;

	return sim_owner(router->sim, address) == (int)router->id;
}

static void count(void *ctx, enum reason reason)
{
	((struct sim_router *)ctx)->counts[reason]++;
}

static void event(void *ctx, const struct pim_event *what)
{
	(void)ctx;
	if (what->type == PIM_EVENT_REFUSED)
		cr_assert(pim_explain(what->reason) ||
			  rp_explain(what->reason));
}

static const struct pim_ops ops = {
	sim_send, sim_forward, route_set, route_delete, route_packets,
	sim_rpf,  is_own,      count,	  event,
};

static void wire_up(struct sim *sim, const char *layout)
{
	for (sim->links_len = 1; *layout; layout++) {
		unsigned router = *layout - 'a';

		if (*layout == ' ') {
			sim->links_len++;
			continue;
		}
		sim->links[sim->links_len - 1].wired |= 1U << router;
		if (router >= sim->routers_len)
			sim->routers_len = router + 1;
	}
	FOR_EACH(link, sim->links, sim->links_len) {
		link->up = link->wired;
		link->cost = 10;
	}
}

struct sim *sim_new(const char *layout, char rp, const char *group,
		    unsigned seed)
{
	struct sim *sim = xcalloc(1, sizeof(*sim));

	sim->rng = (struct rng){ { 1, seed >> 16, seed & 0xffff } };
	sim->params = PIM_DEFAULT_PARAMS;
	sim->rp = rp - 'a';
	sim->static_rp = (struct rp_static){ ip6_from(SIM_RP),
					     prefix_from("ff0e::/16") };
	sim->all_groups = prefix_from("ff00::/8");
	sim->group = ip6_from(group);
	sim->flows = 1;
	sim->latency = 3;
	wire_up(sim, layout);
	for (unsigned r = 0; r < SIM_ROUTERS; r++) {
		sim->routers[r].sim = sim;
		sim->routers[r].id = r;
		sim->routers[r].policy = (struct rp_policy){
			.embedded = true,
			.statics = &sim->static_rp,
			.statics_len = 1,
			.serve = &sim->all_groups,
			.serve_len = r == sim->rp,
		};
	}
	return sim;
}

static void tell_listener(struct sim *sim, struct pim *pim, unsigned link)
{
	enum pim_listener wish = sim->links[link].listens ?
					 PIM_LISTENER_INCLUDE :
					 PIM_LISTENER_NONE;
	struct ip6 rp;
	bool ssm = rp_of_group(&sim->routers->policy, &(struct rp_set){ 0 },
			       &sim->group, &rp) == RP_SOURCE_SPECIFIC;

	for (unsigned flow = 0; pim && flow < sim->flows; flow++) {
		struct ip6 source = sim_address(sim->sources[flow],
						0x100 + flow);

		pim_set_listener(pim, link, &sim->group, ssm ? &source : NULL,
				 wish);
	}
}

void sim_listen(struct sim *sim, unsigned link, bool listens)
{
	sim->links[link].listens = listens;
	FOR_EACH(router, sim->routers, sim->routers_len)
		tell_listener(sim, router->pim, link);
}

static void port_up(struct sim *sim, unsigned router, unsigned link)
{
	struct ip6 secondary = sim_address(link, router + 1);
	struct pim_port_config config = {
		.enabled = sim->links[link].wired != 1U << router,
		.dr_priority = PIM_DEFAULT_DR_PRIORITY,
		.mtu = 1500,
		.address = sim_link_local(router),
		.secondary = &secondary,
		.secondary_len = 1,
	};

	pim_port_up(sim->routers[router].pim, link, &config);
	tell_listener(sim, sim->routers[router].pim, link);
}

void sim_reroute(struct sim *sim)
{
	sim_compute_routes(sim);
	FOR_EACH(router, sim->routers, sim->routers_len)
		if (router->pim)
			pim_refresh(router->pim);
}

void sim_plug(struct sim *sim, unsigned router, unsigned link, bool up)
{
	struct pim *pim = sim->routers[router].pim;

	sim->links[link].up &= ~(1U << router);
	sim->links[link].up |= (unsigned)up << router;
	if (pim && up)
		port_up(sim, router, link);
	else if (pim)
		pim_port_down(pim, link, false);
	sim_reroute(sim);
}

void sim_start_router(struct sim *sim, unsigned id)
{
	struct sim_router *router = &sim->routers[id];

	router->pim = pim_new(&sim->params, &router->policy, &ops, router,
			      &sim->timers, &sim->rng);
	for (unsigned link = 0; link < sim->links_len; link++)
		if (sim->links[link].up >> id & 1)
			port_up(sim, id, link);
}

void sim_stop_router(struct sim *sim, unsigned id, bool gracefully)
{
	struct sim_router *router = &sim->routers[id];
	struct sim_entry *entry, *next;

	if (gracefully) {
		pim_shutdown(router->pim);
		cr_assert_null(router->entries);
	}
	pim_free(router->pim);
	router->pim = NULL;
	entry = router->entries;
	HASH_CLEAR(hh, router->entries);
	for (; entry; entry = next) {
		next = entry->hh.next;
		free(entry);
	}
}

void sim_start(struct sim *sim)
{
	sim_compute_routes(sim);
	for (unsigned r = 0; r < sim->routers_len; r++)
		sim_start_router(sim, r);
	sim_run(sim, SECOND);
}

void sim_free(struct sim *sim)
{
	for (unsigned r = 0; r < sim->routers_len; r++)
		sim_stop_router(sim, r, false);
	cr_assert_eq(timers_next(&sim->timers), NEVER);
	sim_drop_queue(sim);
	timers_free(&sim->timers);
	free(sim);
}

unsigned sim_total(const struct sim *sim, enum reason reason)
{
	unsigned sum = 0;

	FOR_EACH(router, sim->routers, sim->routers_len)
		sum += router->counts[reason];
	return sum;
}
