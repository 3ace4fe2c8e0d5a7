/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* How state and messages grow with the number of routers. */
#include <stdio.h>

#include "lib/alloc.h"
#include "unit/pim/sim.h"

/* The source is at one end, the listener at the other, and the RP halfway. */
static struct sim *chain_of(unsigned routers)
{
	char layout[3 * SIM_ROUTERS + 1] = "a", *end = layout + 1;
	struct sim *sim;

	for (unsigned r = 1; r < routers; r++)
		end += sprintf(end, " %c%c", 'a' + r - 1, 'a' + r);
	sprintf(end, " %c", 'a' + routers - 1);
	sim = sim_new(layout, (char)('a' + routers / 2), SIM_EMBEDDED, routers);
	sim_start(sim);
	sim_listen(sim, routers, true);
	sim_stream(sim, 60, 10 * SECOND);
	return sim;
}

Test(pim_growth, state_is_flat_and_messages_follow_the_links)
{
	for (unsigned routers = 2; routers <= SIM_ROUTERS; routers++) {
		struct sim *sim = chain_of(routers);
		unsigned hellos = sim_total(sim, PIM_SENT_HELLO),
			 joins = sim_total(sim, PIM_SENT_JOIN_PRUNE);
		unsigned links = routers - 1;

		sim_forget_copies(sim);
		sim_stream(sim, 360, 10 * SECOND); /* an hour */
		hellos = sim_total(sim, PIM_SENT_HELLO) - hellos;
		joins = sim_total(sim, PIM_SENT_JOIN_PRUNE) - joins;
		cr_expect(hellos >= 238 * links && hellos <= 242 * links,
			  "%u routers: %u Hellos", routers, hellos);
		cr_expect(joins >= 59 * links && joins <= 122 * links,
			  "%u routers: %u Joins", routers, joins);
		FOR_EACH(router, sim->routers, routers)
			cr_expect_leq(pim_show_usage(router->pim).routes, 2);
		cr_expect_eq(sim_tally(sim, routers).lost, 0);
		sim_free(sim);
	}
}
