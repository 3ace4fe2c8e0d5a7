/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Following the election of a Bootstrap Router, and passing its messages on, as
 * a router that is no candidate. Section numbers are those of RFC 5059.
 *
 * All zones always exist, so none needs the Scope-Zone Expiry Timer.
 */
#include "proto/pim/internal.h"

enum { PORT_RATE = 10, PORT_BURST = 100 };

/* 3.4 and 6.3 */
static bool is_border(const struct pim_port *port, unsigned zone)
{
	return port->bsr_border || (zone && zone <= port->scope_boundary);
}

/* A Hello that has to go first may bring more Bootstrap messages with it. */
static void transmit(struct pim_port *port, const struct pim_bootstrap *message,
		     bool no_forward)
{
	uint8_t *copy;

	if (is_border(port, message->zone))
		return;
	copy = memcpy(xcalloc(message->len, 1), message->data, message->len);
	copy[1] = no_forward ? PIM_NO_FORWARD_BIT : 0;
	pim_count(port->pim, PIM_SENT_BOOTSTRAP);
	pim_port_send(port, copy, message->len);
	free(copy);
}

/*
 * 3.4. A greeting is passed on too, as an ordinary message: the routers behind
 * us may have started when we did.
 */
static void forward(const struct pim_port *from,
		    const struct pim_bootstrap *message)
{
	for (unsigned id = 0; id < DP_MAX_PORTS; id++) {
		struct pim_port *port = from->pim->ports[id];

		if (port && port->neighbors_len > (port == from ? 1 : 0))
			transmit(port, message, false);
	}
}

/* 3.5: tells a router that has just started what the others know. */
void pim_bootstrap_greet(struct pim_port *port)
{
	const struct pim_fragment *fragment;

	port->bootstrap_owed = false;
	FOR_EACH(zone, port->pim->zones, PIM_ZONES)
		LL_FOREACH(zone->fragments, fragment)
			transmit(port, &fragment->message, true);
}

/* Remove BSR state */
static void depose(struct pim_zone *zone)
{
	if (!zone->bsr)
		return;
	timer_stop(zone->pim->timers, &zone->bootstrap_timer);
	pim_zone_drop_fragments(zone);
	pim_path_put(zone->pim, zone->bsr);
	zone->bsr = NULL;
}

static void bootstrap_due(struct timer *timer)
{
	struct pim_zone *zone = CONTAINER_OF(timer, struct pim_zone,
					     bootstrap_timer);

	pim_zone_refresh(zone);
	depose(zone);
}

void pim_bootstrap_forget(struct pim *pim)
{
	FOR_EACH(zone, pim->zones, PIM_ZONES)
		depose(zone);
	timer_stop(pim->timers, &pim->rp_set_expiry);
	rp_set_clear(&pim->rp_set);
}

static bool is_current(const struct pim_zone *zone, const struct ip6 *bsr)
{
	return zone->bsr && ip6_equal(bsr, &zone->bsr->address);
}

/* 3.1.4 */
static bool is_preferred(const struct pim_zone *zone,
			 const struct pim_bootstrap *message)
{
	if (!zone->bsr || is_current(zone, &message->bsr))
		return true;
	if (message->priority != zone->priority)
		return message->priority > zone->priority;
	return ip6_compare(&message->bsr, &zone->bsr->address) > 0;
}

static bool leads_to(const struct pim_neighbor *neighbor, const struct ip6 *bsr)
{
	struct pim *pim = neighbor->port->pim;
	struct pim_path *path = pim_path_get(pim, bsr);
	bool leads = !path->own &&
		     neighbor == pim_nbr(pim->ports[path->rpf.port],
					 &path->rpf.next_hop);

	pim_path_put(pim, path);
	return leads;
}

/* Only the first greeting counts, but that may have several fragments. */
static bool awaits_greeting(const struct pim_zone *zone,
			    const struct pim_port *port,
			    const struct pim_bootstrap *message)
{
	if (zone->informed || port->pim->timers->now > port->since + BS_PERIOD)
		return false;
	return !zone->fragments ||
	       (is_current(zone, &message->bsr) &&
		zone->fragments->message.tag == message->tag);
}

static void take(struct pim_zone *zone, struct pim_port *port,
		 const struct pim_bootstrap *message)
{
	struct pim_event event = { .type = PIM_EVENT_BSR,
				   .port = port->id,
				   .address = &message->bsr };
	struct pim *pim = port->pim;

	if (!is_current(zone, &message->bsr)) {
		depose(zone);
		zone->pim = pim;
		zone->bsr = pim_path_get(pim, &message->bsr);
		pim_report(pim, &event);
	}
	zone->priority = message->priority;
	zone->bootstrap_timer.fire = bootstrap_due;
	timer_start(pim->timers, &zone->bootstrap_timer, BS_TIMEOUT);
	forward(port, message);
	pim_zone_store(zone, message);
}

/* 3.1.3 */
enum reason pim_receive_bootstrap(struct pim_port *port,
				  const struct pim_envelope *envelope,
				  const struct pim_bootstrap *message)
{
	const struct pim_neighbor *from = pim_neighbor_find(port,
							    &envelope->src);
	struct pim_zone *zone = &port->pim->zones[message->zone];
	bool unicast = pim_port_has_address(port, &envelope->dst);
	bool greeting = unicast || message->no_forward;

	if (!from)
		return PIM_NOT_NEIGHBOR;
	if (!unicast && !ip6_equal(&envelope->dst, &PIM_ALL_ROUTERS))
		return PIM_BAD_DESTINATION;
	if (!pim_is_global(&message->bsr))
		return PIM_BAD_ENTRY;
	if (is_border(port, message->zone))
		return PIM_SCOPE;
	if (!is_preferred(zone, message))
		return PIM_BSM_OUTRANKED;
	if (greeting && !awaits_greeting(zone, port, message))
		return PIM_BSM_LATE;
	if (!greeting && !leads_to(from, &message->bsr))
		return PIM_BSM_WRONG_WAY;
	if (!pim_rate_allows(port->pim, &port->bootstraps, PORT_RATE,
			     PORT_BURST))
		return PIM_BSM_TOO_FAST;
	zone->informed |= !greeting;
	take(zone, port, message);
	return PIM_GOT_BOOTSTRAP;
}
