/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* What the routers on a link agree on: the DR (4.3.2) and delays (4.3.3). */
#include "proto/pim/internal.h"

static bool all_have_priority(const struct pim_port *port,
			      const struct pim_neighbor *except)
{
	const struct pim_neighbor *neighbor;

	LL_FOREACH(port->neighbors, neighbor)
		if (neighbor != except && !neighbor->hello.has_dr_priority)
			return false;
	return true;
}

static const struct ip6 *best_router(const struct pim_port *port,
				     const struct pim_neighbor *except)
{
	bool by_priority = all_have_priority(port, except);
	uint32_t priority = port->hello.dr_priority;
	const struct ip6 *best = &port->address;
	const struct pim_neighbor *neighbor;

	LL_FOREACH(port->neighbors, neighbor) {
		uint32_t other = by_priority ? neighbor->hello.dr_priority :
					       priority;

		if (neighbor == except)
			continue;
		if (other > priority ||
		    (other == priority &&
		     ip6_compare(&neighbor->address, best) > 0)) {
			priority = other;
			best = &neighbor->address;
		}
	}
	return best;
}

void pim_elect_dr(struct pim_port *port)
{
	const struct ip6 *dr = best_router(port, NULL);
	struct pim_event event = { .type = PIM_EVENT_DR,
				   .port = port->id,
				   .address = dr };

	if (port->enabled && !ip6_equal(dr, &port->dr))
		pim_report(port->pim, &event);
	if (port->is_dr != (dr == &port->address))
		pim_sweep_soon(port->pim);
	port->dr = *dr;
	port->is_dr = dr == &port->address;
}

bool pim_is_dr_without(const struct pim_neighbor *neighbor)
{
	return best_router(neighbor->port, neighbor) ==
	       &neighbor->port->address;
}

struct lan_delay {
	msec_t propagation; /* Effective_Propagation_Delay(I) */
	msec_t override; /* Effective_Override_Interval(I) */
	bool suppression; /* Suppression_Enabled(I) */
};

static struct lan_delay lan_delay(const struct pim_port *port)
{
	struct lan_delay lan = { PROPAGATION_DELAY_DEFAULT, T_OVERRIDE_DEFAULT,
				 false };
	const struct pim_neighbor *neighbor;

	LL_FOREACH(port->neighbors, neighbor) {
		const struct pim_hello *hello = &neighbor->hello;

		if (!hello->has_lan_delay)
			return (struct lan_delay){ PROPAGATION_DELAY_DEFAULT,
						   T_OVERRIDE_DEFAULT, true };
		if (hello->propagation_delay > lan.propagation)
			lan.propagation = hello->propagation_delay;
		if (hello->override_interval > lan.override)
			lan.override = hello->override_interval;
		lan.suppression |= !hello->tracking;
	}
	return lan;
}

/* Zero with a single neighbour: nobody else could override its Prune. */
msec_t pim_jp_override_interval(const struct pim_port *port)
{
	struct lan_delay lan = lan_delay(port);

	return port->neighbors_len > 1 ? lan.propagation + lan.override : 0;
}

/* Zero with a single neighbour: there are no other Joins to keep apart from. */
msec_t pim_t_override(const struct pim_port *port)
{
	if (port->neighbors_len <= 1)
		return 0;
	return rng_up_to(port->pim->rng, lan_delay(port).override);
}

msec_t pim_t_suppressed(const struct pim_port *port)
{
	msec_t t_periodic = port->pim->params.join_prune_interval;

	if (!lan_delay(port).suppression)
		return 0;
	return t_periodic * 11 / 10 +
	       rng_up_to(port->pim->rng, t_periodic * 3 / 10);
}
