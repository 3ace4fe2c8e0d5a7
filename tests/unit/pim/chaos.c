/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Random networks through storms of loss, cuts, restarts and fickle listeners.
 * Every third has more: hosts that speak MLD, up to three RPs on one address,
 * and perhaps a Bootstrap Router.
 * PIM_SEED=N runs one seed, and PIM_SEEDS=N runs that many.
 */
#include <stdio.h>

#include "lib/alloc.h"
#include "unit/pim/sim.h"

enum { SEEDS = 40, STORMS = 2, BLOWS = 12 };

/*
 * Longer than a lost Prune, AssertCancel and Join can take one after another.
 */
#define CALM (10 * MINUTE)

static unsigned pick(struct rng *rng, unsigned count)
{
	return rng_up_to(rng, count - 1);
}

/*
 * A tree of links, so that all are connected, and then links and LANs at will.
 */
static void make_layout(char *text, unsigned routers, struct rng *rng)
{
	for (unsigned r = 1; r < routers; r++)
		text += sprintf(text, "%c%c ", 'a' + r, 'a' + pick(rng, r));
	for (unsigned links = 3 + pick(rng, 4); links; links--) {
		for (unsigned ends = 1 + pick(rng, 4); ends; ends--)
			*text++ = (char)('a' + pick(rng, routers));
		*text++ = links > 1 ? ' ' : '\0';
	}
}

static void furnish(struct sim *sim, struct rng *rng)
{
	sim->with_mld = true;
	for (unsigned more = pick(rng, 3); more; more--)
		sim_add_rp(sim, pick(rng, sim->routers_len));
	if (pick(rng, 3))
		return;
	sim->group = ip6_from(SIM_LEARNT);
	sim_add_bsr(sim, pick(rng, sim->routers_len));
}

static struct sim *make_network(unsigned seed, char *layout)
{
	static const char *const groups[] = { SIM_EMBEDDED, SIM_STATIC,
					      SIM_EMBEDDED, SIM_SSM };
	struct rng rng = { { 7, seed >> 16, seed & 0xffff } };
	unsigned routers = 3 + pick(&rng, 5);
	struct sim *sim;

	make_layout(layout, routers, &rng);
	sim = sim_new(layout, (char)('a' + pick(&rng, routers)),
		      groups[seed % 4], seed);
	sim->params.spt_switch = pick(&rng, 3);
	sim->flows = SIM_FLOWS;
	FOR_EACH(source, sim->sources, SIM_FLOWS)
		*source = pick(&rng, sim->links_len);
	FOR_EACH(link, sim->links, sim->links_len) {
		link->cost = 1 + pick(&rng, 4);
		link->delay = pick(&rng, 3);
		link->listens = !pick(&rng, 3);
	}
	if (seed % 3 == 0)
		furnish(sim, &rng);
	return sim;
}

static void blow(struct sim *sim)
{
	unsigned r = pick(&sim->rng, sim->routers_len),
		 l = pick(&sim->rng, sim->links_len);
	struct sim_link *link = &sim->links[l];

	switch (pick(&sim->rng, 5)) {
	case 0:
		sim_listen(sim, l, !link->listens);
		break;
	case 1:
		link->cost = 1 + pick(&sim->rng, 8);
		sim_reroute(sim);
		break;
	case 2:
		if (sim->routers[r].pim)
			sim_stop_router(sim, r, pick(&sim->rng, 2));
		else
			sim_start_router(sim, r);
		break;
	default:
		if (link->wired >> r & 1)
			sim_plug(sim, r, l, !(link->up >> r & 1));
	}
}

static void mend(struct sim *sim)
{
	for (unsigned r = 0; r < sim->routers_len; r++) {
		if (!sim->routers[r].pim)
			sim_start_router(sim, r);
		for (unsigned l = 0; l < sim->links_len; l++)
			if ((sim->links[l].wired & ~sim->links[l].up) >> r & 1)
				sim_plug(sim, r, l, true);
	}
}

static void storm(struct sim *sim)
{
	sim->loss = pick(&sim->rng, 30);
	for (unsigned i = 0; i < BLOWS; i++) {
		blow(sim);
		sim_stream(sim, pick(&sim->rng, 8), 10 << pick(&sim->rng, 10));
	}
	mend(sim);
	sim->loss = 0;
}

/* A loop, like a second forwarder, would put a packet on some link twice. */
static void expect_one_copy(struct sim *sim, unsigned seed, const char *layout)
{
	sim_stream(sim, CALM / (5 * SECOND), 5 * SECOND);
	sim_forget_copies(sim);
	sim_stream(sim, 50, 5 * SECOND);
	for (unsigned l = 0; l < sim->links_len; l++) {
		struct sim_tally tally = sim_tally(sim, l);

		cr_expect(!tally.repeated &&
				  !(sim->links[l].listens && tally.lost),
			  "seed %u (%s), link %u: %u lost, %u repeated", seed,
			  layout, l, tally.lost, tally.repeated);
	}
}

static void expect_no_state(struct sim *sim, unsigned seed)
{
	for (unsigned l = 0; l < sim->links_len; l++)
		sim_listen(sim, l, false);
	sim_run(sim, CALM);
	FOR_EACH(router, sim->routers, sim->routers_len) {
		struct pim_usage usage = pim_show_usage(router->pim);

		cr_expect(!usage.routes && !usage.rps && !router->entries,
			  "seed %u: router %c has state left", seed,
			  'a' + router->id);
	}
}

static void run(unsigned seed)
{
	char layout[SIM_LINKS * 5];
	struct sim *sim = make_network(seed, layout);

	sim_start(sim);
	expect_one_copy(sim, seed, layout);
	for (unsigned i = 0; i < STORMS; i++) {
		storm(sim);
		expect_one_copy(sim, seed, layout);
	}
	expect_no_state(sim, seed);
	sim_free(sim);
}

static unsigned setting(const char *name, unsigned otherwise)
{
	const char *text = getenv(name);

	return text ? strtoul(text, NULL, 10) : otherwise;
}

Test(pim_chaos, calm_brings_one_copy_and_leaving_leaves_no_state)
{
	unsigned first = setting("PIM_SEED", 0);
	unsigned count = setting("PIM_SEEDS", getenv("PIM_SEED") ? 1 : SEEDS);

	for (unsigned seed = first; seed < first + count; seed++)
		run(seed);
}

/* Layouts that random ones seldom hit. */
Test(pim_chaos, hard_cases)
{
	/* An Assert is lost on RPF_interface(S), before the SPT bit. */
	run(398);
	run(188); /* strays on one port hide those on another */
	run(2557); /* the RP's source tree crosses the listeners' LAN */
	run(10412); /* the same, and the loser has another way to the source */
	run(1064); /* only the loser of an Assert keeps its winner joined */
	run(4828);
	run(2829); /* both trees on one LAN, and only one forwarder */
}
