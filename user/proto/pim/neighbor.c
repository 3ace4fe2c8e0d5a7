/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The routers whose Hellos we hear (4.3.1), and their addresses (4.3.4). */
#include "proto/pim/internal.h"

bool pim_hello_lists(const struct pim_hello *hello, const struct ip6 *address)
{
	FOR_EACH(listed, hello->addresses, hello->addresses_len)
		if (ip6_equal(listed, address))
			return true;
	return false;
}

struct pim_neighbor *pim_neighbor_find(const struct pim_port *port,
				       const struct ip6 *primary)
{
	struct pim_neighbor *neighbor;

	if (!port)
		return NULL;
	LL_FOREACH(port->neighbors, neighbor)
		if (ip6_equal(&neighbor->address, primary))
			break;
	return neighbor;
}

/* NBR(I, A) */
struct pim_neighbor *pim_nbr(const struct pim_port *port,
			     const struct ip6 *address)
{
	struct pim_neighbor *neighbor = pim_neighbor_find(port, address);

	if (neighbor || !port)
		return neighbor;
	LL_FOREACH(port->neighbors, neighbor)
		if (pim_hello_lists(&neighbor->hello, address))
			break;
	return neighbor;
}

static void report(const struct pim_neighbor *neighbor,
		   enum pim_event_type type)
{
	struct pim_event event = {
		.type = type,
		.port = neighbor->port->id,
		.address = &neighbor->address,
	};

	pim_report(neighbor->port->pim, &event);
}

void pim_neighbor_free(struct pim_neighbor *neighbor)
{
	struct pim_port *port = neighbor->port;

	pim_outbox_free(neighbor);
	timer_stop(port->pim->timers, &neighbor->liveness);
	LL_DELETE(port->neighbors, neighbor);
	port->neighbors_len--;
	free(neighbor);
}

void pim_neighbor_down(struct pim_neighbor *neighbor)
{
	struct pim_port *port = neighbor->port;

	report(neighbor, PIM_EVENT_NEIGHBOR_DOWN);
	pim_neighbor_free(neighbor);
	pim_elect_dr(port);
	pim_sweep_soon(port->pim);
}

static void liveness_expired(struct timer *timer)
{
	pim_neighbor_down(CONTAINER_OF(timer, struct pim_neighbor, liveness));
}

static struct pim_neighbor *neighbor_new(struct pim_port *port,
					 const struct ip6 *address)
{
	struct pim_neighbor *neighbor = xcalloc(1, sizeof(*neighbor));

	neighbor->port = port;
	neighbor->address = *address;
	neighbor->liveness.fire = liveness_expired;
	LL_APPEND(port->neighbors, neighbor);
	port->neighbors_len++;
	return neighbor;
}

static void begin_life(struct pim_neighbor *neighbor)
{
	struct pim *pim = neighbor->port->pim;

	report(neighbor, neighbor->life ? PIM_EVENT_NEIGHBOR_RESTART :
					  PIM_EVENT_NEIGHBOR_UP);
	neighbor->life = ++pim->serial;
	neighbor->since = pim->timers->now;
	/* RFC 5059 3.5 */
	neighbor->port->bootstrap_owed |= pim_is_dr_without(neighbor);
	pim_trigger_hello(neighbor->port);
	pim_sweep_soon(pim);
}

static bool same_addresses(const struct pim_hello *a, const struct pim_hello *b)
{
	return a->addresses_len == b->addresses_len &&
	       !memcmp(a->addresses, b->addresses,
		       a->addresses_len * sizeof(struct ip6));
}

/* 4.3.4: a secondary address belongs to the router that last listed it. */
static void take_addresses(struct pim_port *port, const struct pim_hello *hello)
{
	struct pim_neighbor *other;

	LL_FOREACH(port->neighbors, other) {
		struct pim_hello *old = &other->hello;
		size_t kept = 0;

		FOR_EACH(address, old->addresses, old->addresses_len)
			if (!pim_hello_lists(hello, address))
				old->addresses[kept++] = *address;
		old->addresses_len = kept;
	}
	pim_sweep_soon(port->pim);
}

static void update(struct pim_neighbor *neighbor, const struct pim_hello *hello)
{
	struct pim_port *port = neighbor->port;

	if (!neighbor->life ||
	    hello->generation_id != neighbor->hello.generation_id)
		begin_life(neighbor);
	if (hello->addresses_cut)
		pim_refuse_router(port, PIM_ADDRESS_LIMIT, &neighbor->address);
	if (!same_addresses(hello, &neighbor->hello))
		take_addresses(port, hello);
	neighbor->hello = *hello;
	timer_set(port->pim->timers, &neighbor->liveness,
		  pim_hold_until(port->pim, hello->holdtime));
	pim_elect_dr(port);
}

void pim_receive_hello(struct pim_port *port, const struct ip6 *src,
		       const struct pim_hello *hello)
{
	struct pim_neighbor *neighbor = pim_neighbor_find(port, src);

	if (!hello->holdtime) {
		if (neighbor)
			pim_neighbor_down(neighbor);
	} else if (neighbor) {
		update(neighbor, hello);
	} else if (port->neighbors_len < PIM_MAX_NEIGHBORS) {
		update(neighbor_new(port, src), hello);
	} else {
		pim_refuse_router(port, PIM_NEIGHBOR_LIMIT, src);
	}
}
