/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The simulator's routers: what the daemon does around proto/pim. */
#include "unit/pim/sim.h"

#include "lib/alloc.h"
#include "unit/pim/bsm.h"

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

	return sim_owner(router, address) == (int)router->id;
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
	sim->anycast.shared = ip6_from(SIM_RP);
	sim->statics[0] = (struct rp_static){ ip6_from(SIM_RP),
					      prefix_from("ff0e::/16") };
	sim->statics[1] = (struct rp_static){ ip6_from(SIM_RP),
					      prefix_from("ff08::/16") };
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
			.statics = sim->statics,
			.statics_len = 1,
			.serve = &sim->all_groups,
			.anycast = &sim->anycast,
		};
	}
	sim_add_rp(sim, rp - 'a');
	return sim;
}

void sim_add_rp(struct sim *sim, unsigned router)
{
	if (sim->rps >> router & 1)
		return;
	sim->rps |= 1U << router;
	sim->routers[router].policy.serve_len = 1;
	sim->anycast.members[sim->anycast.len++] = sim_own_address(sim, router);
	FOR_EACH(each, sim->routers, sim->routers_len)
		each->policy.anycast_len = sim->anycast.len > 1;
}

static void originate(struct timer *timer)
{
	struct sim *sim = CONTAINER_OF(timer, struct sim, bootstrap);
	struct ip6 own = sim_own_address(sim, sim->bsr->id);
	struct pim_envelope envelope = { .src = sim_link_local(sim->bsr->id),
					 .dst = PIM_ALL_ROUTERS };
	struct bsm bsm = bsm_start(&own, 64, rng_next(&sim->rng));

	bsm_range(&bsm, "ff08::/16", 0, 1, 1);
	bsm_rp(&bsm, SIM_RP, 150, 192);
	pim_seal(&envelope.src, &envelope.dst, bsm.data, bsm.len);
	for (unsigned link = 0; link < sim->links_len; link++)
		if (sim->bsr->pim && sim->links[link].up >> sim->bsr->id & 1)
			sim_send(sim->bsr, link, &envelope, bsm.data, bsm.len);
	timer_start(&sim->timers, timer, MINUTE);
}

/* It stands for another implementation, and knows the RP by itself. */
void sim_add_bsr(struct sim *sim, unsigned router)
{
	sim->params.bsr = true;
	sim->bsr = &sim->routers[router];
	sim->bsr->policy.statics_len = 2;
	sim->bootstrap.fire = originate;
	timer_start(&sim->timers, &sim->bootstrap, SECOND / 2);
}

static void tell_listener(struct sim *sim, struct pim *pim, unsigned link)
{
	enum pim_listener wish = sim->links[link].listens ?
					 PIM_LISTENER_INCLUDE :
					 PIM_LISTENER_NONE;
	bool ssm = mld_is_source_specific(&sim->group);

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
	if (sim->with_mld)
		sim_mld_listen(sim, link);
	else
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
	if (sim->with_mld)
		sim_mld_plug(&sim->routers[router], link, true);
	else
		tell_listener(sim, sim->routers[router].pim, link);
}

static void port_down(struct sim *sim, unsigned router, unsigned link)
{
	pim_port_down(sim->routers[router].pim, link, false);
	if (sim->with_mld)
		sim_mld_plug(&sim->routers[router], link, false);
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
		port_down(sim, router, link);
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
	sim_mld_stop_router(router);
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
	if (sim->with_mld)
		sim_mld_start(sim);
	for (unsigned r = 0; r < sim->routers_len; r++)
		sim_start_router(sim, r);
	sim_run(sim, SECOND);
}

void sim_free(struct sim *sim)
{
	for (unsigned r = 0; r < sim->routers_len; r++)
		sim_stop_router(sim, r, false);
	if (sim->with_mld)
		sim_mld_stop(sim);
	timer_stop(&sim->timers, &sim->bootstrap);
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
