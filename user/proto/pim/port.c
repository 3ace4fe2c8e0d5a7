/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Ports, the Hellos that we send (4.3.1), and the way out for all messages. */
#include "proto/pim/internal.h"

enum { HELLO_RATE = 1, HELLO_BURST = 5 };

void pim_send_in(struct pim *pim, unsigned port,
		 const struct pim_envelope *envelope, uint8_t *message,
		 size_t len)
{
	pim_seal(&envelope->src, &envelope->dst, message, len);
	pim->ops->send(pim->ctx, port, envelope, message, len);
}

static void transmit(struct pim *pim, unsigned port, const struct ip6 *src,
		     const struct ip6 *dst, uint8_t *message, size_t len)
{
	struct pim_envelope envelope = { *src, *dst, pim_traffic_class(message),
					 0 };

	pim_send_in(pim, port, &envelope, message, len);
}

static void send_hello(struct pim_port *port, uint16_t holdtime)
{
	uint8_t message[PIM_MAX_HELLO_LEN];

	port->hello.holdtime = holdtime;
	port->hello_owed = false;
	pim_count(port->pim, PIM_SENT_HELLO);
	transmit(port->pim, port->id, &port->address, &PIM_ALL_ROUTERS, message,
		 pim_encode_hello(message, &port->hello));
}

static void hello_due(struct timer *timer)
{
	struct pim_port *port = CONTAINER_OF(timer, struct pim_port,
					     hello_timer);
	msec_t interval = port->pim->params.hello_interval;

	send_hello(port, pim_holdtime(interval));
	timer_start(port->pim->timers, timer, interval);
	if (port->bootstrap_owed)
		pim_bootstrap_greet(port);
}

void pim_say_goodbye(struct pim_port *port)
{
	if (port->enabled)
		send_hello(port, 0);
}

void pim_trigger_hello(struct pim_port *port)
{
	struct pim *pim = port->pim;
	msec_t delay = rng_up_to(pim->rng, pim->params.triggered_hello_delay);

	if (port->hello_owed)
		return;
	if (!pim_rate_allows(pim, &port->hellos, HELLO_RATE, HELLO_BURST))
		delay += SECOND / HELLO_RATE;
	port->hello_owed = true;
	pim_timer_lower(pim, &port->hello_timer, delay);
}

/* A router heeds only those whose Hello it has seen, so that goes first. */
void pim_port_send(struct pim_port *port, uint8_t *message, size_t len)
{
	if (port->hello_owed)
		hello_due(&port->hello_timer);
	transmit(port->pim, port->id, &port->address, &PIM_ALL_ROUTERS, message,
		 len);
}

void pim_send_unicast(struct pim *pim, const struct ip6 *src,
		      const struct ip6 *dst, uint8_t *message, size_t len)
{
	transmit(pim, PIM_NO_PORT, src, dst, message, len);
}

bool pim_port_has_address(const struct pim_port *port,
			  const struct ip6 *address)
{
	return ip6_equal(address, &port->address) ||
	       pim_hello_lists(&port->hello, address);
}

static struct pim_port *port_new(struct pim *pim, unsigned id)
{
	struct pim_port *port = xcalloc(1, sizeof(*port));

	port->pim = pim;
	port->id = id;
	port->hello_timer.fire = hello_due;
	port->hello.has_lan_delay = true;
	port->hello.propagation_delay = PROPAGATION_DELAY_DEFAULT;
	port->hello.override_interval = T_OVERRIDE_DEFAULT;
	port->hello.has_dr_priority = true;
	pim->ports[id] = port;
	return port;
}

void pim_port_free(struct pim_port *port)
{
	struct pim_neighbor *neighbor, *next;

	LL_FOREACH_SAFE(port->neighbors, neighbor, next)
		pim_neighbor_free(neighbor);
	timer_stop(port->pim->timers, &port->hello_timer);
	port->pim->ports[port->id] = NULL;
	free(port);
}

static void drop_leg(struct pim_tree *tree, unsigned port, bool keep_listener)
{
	struct pim_leg *leg = pim_leg_find(tree, port);

	if (!leg)
		return;
	if (keep_listener)
		pim_leg_reset(leg);
	else
		pim_leg_free(leg);
}

/* Forgets the routers on the port and all that they asked for. */
static void stop(struct pim_port *port, bool keep_listeners)
{
	struct pim_neighbor *neighbor, *next;

	for (struct pim_group *g = port->pim->groups; g; g = g->hh.next) {
		drop_leg(&g->star, port->id, keep_listeners);
		for (struct pim_source *s = g->sources; s; s = s->hh.next)
			drop_leg(&s->tree, port->id, keep_listeners);
	}
	port->enabled = false;
	LL_FOREACH_SAFE(port->neighbors, neighbor, next)
		pim_neighbor_down(neighbor);
	timer_stop(port->pim->timers, &port->hello_timer);
	port->hello_owed = false;
}

/* Returns whether the neighbours have to be told. */
static bool set_hello(struct pim_port *port,
		      const struct pim_port_config *config)
{
	struct pim_hello *hello = &port->hello;
	size_t len = config->secondary_len;
	bool changed = hello->dr_priority != config->dr_priority;

	if (len > PIM_MAX_ADDRESSES) {
		pim_refuse_router(port, PIM_ADDRESS_LIMIT, &config->address);
		len = PIM_MAX_ADDRESSES;
	}
	changed |= len != hello->addresses_len;
	for (size_t i = 0; i < len; i++) {
		changed |= !ip6_equal(&hello->addresses[i],
				      &config->secondary[i]);
		hello->addresses[i] = config->secondary[i];
	}
	hello->addresses_len = len;
	hello->dr_priority = config->dr_priority;
	return changed;
}

void pim_port_up(struct pim *pim, unsigned id,
		 const struct pim_port_config *config)
{
	struct pim_port *port = pim->ports[id] ? pim->ports[id] :
						 port_new(pim, id);
	bool renamed = !ip6_equal(&port->address, &config->address);
	bool starts = config->enabled && (!port->enabled || renamed);
	struct pim_neighbor *namesake = pim_neighbor_find(port,
							  &config->address);

	if (namesake) /* we have taken over its address */
		pim_neighbor_down(namesake);
	if (renamed || !config->enabled)
		pim_say_goodbye(port);
	if (port->enabled && !config->enabled)
		stop(port, true);
	port->enabled = config->enabled;
	port->address = config->address;
	port->scope_boundary = config->scope_boundary;
	port->bsr_border = config->bsr_border;
	port->no_mld = config->no_mld;
	port->mtu = config->mtu > IP6_MIN_MTU ? config->mtu : IP6_MIN_MTU;
	if (starts) {
		port->hello.generation_id = rng_next(pim->rng);
		port->since = pim->timers->now;
	}
	if (port->enabled && (set_hello(port, config) || starts))
		pim_trigger_hello(port);
	pim_elect_dr(port);
	pim_sweep(pim);
}

void pim_port_down(struct pim *pim, unsigned id, bool goodbye)
{
	struct pim_port *port = pim->ports[id];

	if (!port)
		return;
	if (goodbye)
		pim_say_goodbye(port);
	stop(port, false);
	pim_port_free(port);
	pim_sweep(pim);
}
