/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The simulator's addresses and unicast routing, which converges at once. */
#include "unit/pim/sim.h"

struct ip6 sim_address(unsigned link, unsigned host)
{
	return (struct ip6){ { 0x20, 0x01, 0x0d, 0xb8, 0,
			       link, [14] = host >> 8, host & 0xff } };
}

struct ip6 sim_link_local(unsigned router)
{
	return (struct ip6){ { 0xfe, 0x80, [15] = router + 1 } };
}

/* The one on its first link. */
struct ip6 sim_own_address(const struct sim *sim, unsigned router)
{
	unsigned link = 0;

	while (!(sim->links[link].wired >> router & 1))
		link++;
	return sim_address(link, router + 1);
}

static int nearest_rp(const struct sim_router *router)
{
	struct sim *sim = router->sim;
	unsigned at = router->id;
	struct pim_rpf rpf = { 0 };

	while (!(sim->rps >> at & 1)) {
		if (!sim_rpf(&sim->routers[at], &sim->statics->rp, &rpf))
			return -1;
		at = rpf.next_hop.b[15] - 1;
	}
	return (int)at;
}

/* The router that has the address, as seen from `asker`; or -1. */
int sim_owner(const struct sim_router *asker, const struct ip6 *address)
{
	struct ip6 plain = sim_address(address->b[5], address->b[15]);

	if (ip6_equal(address, &asker->sim->statics->rp))
		return nearest_rp(asker);
	return ip6_equal(address, &plain) ? address->b[15] - 1 : -1;
}

static bool is_on(const struct sim *sim, unsigned router, unsigned link)
{
	return sim->links[link].up >> router & 1;
}

/* The cost by the best neighbour, which goes into `rpf`. */
static unsigned best_hop(const struct sim *sim, unsigned router,
			 const unsigned *distance, struct pim_rpf *rpf)
{
	unsigned best = SIM_FAR;

	for (unsigned l = 0; l < sim->links_len; l++) {
		for (unsigned r = 0;
		     is_on(sim, router, l) && r < sim->routers_len; r++) {
			if (r == router || !is_on(sim, r, l) ||
			    distance[r] + sim->links[l].cost >= best)
				continue;
			best = distance[r] + sim->links[l].cost;
			rpf->port = l;
			rpf->next_hop = l % 2 ? sim_address(l, r + 1) :
						sim_link_local(r);
		}
	}
	return best;
}

void sim_compute_routes(struct sim *sim)
{
	struct pim_rpf unused;

	for (unsigned to = 0; to <= SIM_LINKS; to++) {
		unsigned there = to < SIM_LINKS ? sim->links[to].up : sim->rps;
		unsigned *distance = sim->distance[to];

		for (unsigned r = 0; r < SIM_ROUTERS; r++)
			distance[r] = there >> r & 1 ? 0 : SIM_FAR;
		for (unsigned i = 0;
		     there && i < sim->routers_len * sim->routers_len; i++) {
			unsigned r = i % sim->routers_len;

			if (distance[r])
				distance[r] = best_hop(sim, r, distance,
						       &unused);
		}
	}
}

/* What is in no link's prefix goes the way of the RP, as by a default route. */
size_t sim_rpf(void *ctx, const struct ip6 *address, struct pim_rpf *rpf)
{
	const struct sim_router *router = ctx;
	const struct sim *sim = router->sim;
	unsigned to = address->b[4] || address->b[5] >= SIM_LINKS ?
			      SIM_LINKS :
			      address->b[5];

	rpf->connected = !sim->distance[to][router->id];
	if (rpf->connected)
		rpf->port = to < SIM_LINKS ? to : PIM_NO_PORT;
	else
		rpf->metric = best_hop(sim, router->id, sim->distance[to], rpf);
	rpf->source = sim_address(rpf->port, router->id + 1);
	return rpf->metric < SIM_FAR;
}
