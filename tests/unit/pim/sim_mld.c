/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The simulator's MLD: a querier on each port, and a host on each link. */
#include "lib/alloc.h"
#include "unit/pim/sim.h"

enum { MTU = 1500, MOST = 64 };

static void router_sends(void *ctx, unsigned port, const uint8_t *packet,
			 size_t len)
{
	struct sim_router *router = ctx;

	sim_send_mld(router->sim, router, port, packet, len);
}

static void host_sends(void *ctx, unsigned port, const uint8_t *packet,
		       size_t len)
{
	sim_send_mld(ctx, NULL, port, packet, len);
}

static void count(void *ctx, enum reason reason)
{
	(void)ctx;
	cr_assert(reason != MLD_GROUP_REFUSED && reason != MLD_SOURCE_REFUSED);
}

static void event(void *ctx, const struct mld_event *what)
{
	(void)ctx;
	cr_assert_neq(what->type, MLD_EVENT_OTHER_VERSION);
}

static void standing(void *ctx, unsigned port, enum mld_standing now)
{
	(void)ctx, (void)port;
	cr_assert(now == MLD_CLOSED || now == MLD_FILTERED);
}

static void receiver(void *ctx, unsigned port, const struct ip6 *source,
		     const struct ip6 *group, enum mld_interest interest,
		     bool holds)
{
	struct pim *pim = ((struct sim_router *)ctx)->pim;
	enum pim_listener wish = interest == MLD_RECEIVER_INCLUDE ?
					 PIM_LISTENER_INCLUDE :
					 PIM_LISTENER_EXCLUDE;

	if (pim)
		cr_assert(pim_set_listener(pim, port, group, source,
					   holds ? wish : PIM_LISTENER_NONE));
}

static const struct mld_ops host_ops = { .send = host_sends, .count = count };
static const struct mld_ops router_ops = { .send = router_sends,
					   .count = count,
					   .event = event,
					   .standing = standing,
					   .receiver = receiver };

static struct mld_env env_of(struct sim *sim)
{
	return (struct mld_env){
		&sim->timers, &sim->rng, { .max = MOST }, { .max = MOST }
	};
}

void sim_mld_listen(struct sim *sim, unsigned link)
{
	bool listens = sim->links[link].listens;
	bool ssm = mld_is_source_specific(&sim->group);
	struct ip6 sources[SIM_FLOWS];

	for (unsigned flow = 0; flow < sim->flows; flow++)
		sources[flow] = sim_address(sim->sources[flow], 0x100 + flow);
	mld_listener_set(
		sim->links[link].host, &sim->group, listens && !ssm,
		&(struct mld_list){ sources, listens && ssm ? sim->flows : 0 });
}

void sim_mld_start(struct sim *sim)
{
	sim->hosts = env_of(sim);
	for (unsigned l = 0; l < sim->links_len; l++) {
		struct sim_link *link = &sim->links[l];

		link->out = (struct mld_output){ &host_ops, sim, l, MTU,
						 sim_link_local(SIM_ROUTERS) };
		link->host = mld_listener_new(&sim->hosts, &MLD_PARAMS_DEFAULT,
					      &link->out);
		sim_mld_listen(sim, l);
	}
}

void sim_mld_stop(struct sim *sim)
{
	FOR_EACH(link, sim->links, sim->links_len)
		mld_listener_free(link->host);
}

void sim_mld_to_host(struct sim *sim, unsigned link, const uint8_t *packet,
		     size_t len)
{
	struct mld_message message;

	cr_assert_eq(mld_parse(packet, len, 2, &message), REASON_NONE);
	mld_listener_hear(sim->links[link].host, &message);
}

void sim_mld_plug(struct sim_router *router, unsigned link, bool up)
{
	struct ip6 address = sim_link_local(router->id);

	if (!router->mld) {
		router->env = env_of(router->sim);
		router->mld = mld_domain_new(&router->env, MLD_ROUTED,
					     &router_ops, router);
	}
	if (!router->queriers[link])
		router->queriers[link] = mld_router_new(
			router->mld, link, false, &MLD_PARAMS_DEFAULT);
	if (up)
		mld_router_up(router->queriers[link], &address, MTU);
	else
		mld_router_down(router->queriers[link]);
}

void sim_mld_stop_router(struct sim_router *router)
{
	if (router->mld)
		mld_domain_free(router->mld);
	router->mld = NULL;
	memset(router->queriers, 0, sizeof(router->queriers));
}
