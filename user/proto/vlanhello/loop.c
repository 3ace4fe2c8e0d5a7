/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Keepalives that come back to us (RFC 2641 2.3, events 8 and 9).
 *
 * When one port hears another of the same agent, the less wanted of the two is
 * blocked. Of any number of ports on a segment that leaves the most wanted one.
 * Nothing is forwarded between agents, so such ports are only reported.
 *
 * A port that hears itself has a loop behind it and is blocked, unless it is
 * upstream: access points send a station's multicast back, and all other
 * segments need the uplink.
 */
#include "proto/vlanhello/internal.h"

static bool hears(const struct vlanhello_port *a,
		  const struct vlanhello_port *b)
{
	return port_set_has(&a->hears, b->id);
}

bool vlanhello_loop_joins(const struct vlanhello_port *a,
			  const struct vlanhello_port *b)
{
	return hears(a, b) || hears(b, a);
}

static const struct vlanhello_port *less_wanted(const struct vlanhello_port *a,
						const struct vlanhello_port *b)
{
	if (a->config.upstream != b->config.upstream)
		return a->config.upstream ? b : a;
	if (hears(a, a) != hears(b, b))
		return hears(a, a) ? a : b;
	/* So a forger on an access port cuts off nobody else. */
	if (vlanhello_port_runs(a) != vlanhello_port_runs(b))
		return vlanhello_port_runs(a) ? b : a;
	return a->id < b->id ? b : a;
}

static void find_loops(const struct vlanhello_port *port,
		       struct port_set *looped, struct port_set *blocked)
{
	FOR_EACH_PORT(id, &port->hears) {
		const struct vlanhello_port *sender = port->box->ports[id];
		const struct vlanhello_port *cut = less_wanted(port, sender);

		if (sender->config.agent != port->config.agent)
			continue;
		port_set_put(looped, port->id, true);
		port_set_put(looped, sender->id, true);
		if (!cut->config.upstream)
			port_set_put(blocked, cut->id, true);
	}
}

static void set_blocked(struct vlanhello *box, unsigned id, bool blocked)
{
	if (port_set_has(&box->blocked, id) == blocked)
		return;
	port_set_put(&box->blocked, id, blocked);
	box->ops->block(box->ctx, id, blocked);
}

void vlanhello_loops_settle(struct vlanhello *box)
{
	struct port_set blocked = { 0 };

	box->looped = (struct port_set){ 0 };
	FOR_EACH_PORT(id, &box->ids)
		find_loops(box->ports[id], &box->looped, &blocked);

	/* Close before opening, or the loop is whole in between. */
	FOR_EACH_PORT(id, &blocked)
		set_blocked(box, id, true);
	FOR_EACH_PORT(id, &box->blocked)
		set_blocked(box, id, port_set_has(&blocked, id));
}

void vlanhello_loop_forget(struct vlanhello_port *port)
{
	port->hears = (struct port_set){ 0 };
	FOR_EACH_PORT(id, &port->box->ids)
		port_set_put(&port->box->ports[id]->hears, port->id, false);
}

/* Keeps the timer at the earliest expiry of those that remain. */
static void age(struct vlanhello_port *port)
{
	struct timers *timers = port->box->timers;
	msec_t next = NEVER;

	FOR_EACH_PORT(id, &port->hears) {
		if (port->hears_until[id] <= timers->now)
			port_set_put(&port->hears, id, false);
		else if (port->hears_until[id] < next)
			next = port->hears_until[id];
	}
	if (next != NEVER)
		timer_set(timers, &port->loop_aging, next);
}

void vlanhello_loop_expire(struct timer *loop_aging)
{
	struct vlanhello_port *port =
		CONTAINER_OF(loop_aging, struct vlanhello_port, loop_aging);

	age(port);
	vlanhello_loops_settle(port->box);
}

/* As if it had heard itself, which is all that is known of the loop. */
void vlanhello_port_keep_blocked(struct vlanhello *box, unsigned id)
{
	struct vlanhello_port *port = vlanhello_port_find(box, id);

	if (!port)
		return;
	port->hears_until[id] = box->timers->now + box->params.aging_time;
	port_set_put(&port->hears, id, true);
	age(port);
	vlanhello_loops_settle(box);
}

static const struct vlanhello_port *origin_of(const struct vlanhello *box,
					      const struct ismp_switch *sender)
{
	if (sender->version != ISMP_VLANHELLO_VERSION)
		return NULL;
	FOR_EACH_PORT(id, &box->ids) {
		const struct vlanhello_port *port = box->ports[id];

		if (port->config.number == sender->port_number &&
		    vlanhello_port_runs(port))
			return port;
	}
	return NULL;
}

enum reason vlanhello_loop_heard(struct vlanhello_port *port,
				 const struct ismp_switch *sender)
{
	struct vlanhello *box = port->box;
	const struct vlanhello_port *origin = origin_of(box, sender);
	msec_t until = box->timers->now + box->params.aging_time;

	if (!origin)
		return ISMP_FALSE_OWN;
	port->hears_until[origin->id] = until;
	if (!timer_is_running(&port->loop_aging) ||
	    until < port->loop_aging.due)
		timer_set(box->timers, &port->loop_aging, until);
	if (hears(port, origin))
		return ISMP_OWN;

	port_set_put(&port->hears, origin->id, true);
	if (origin->config.agent == port->config.agent)
		vlanhello_raise(port, VLANHELLO_PORT_LOOPED, sender, 0);
	else
		vlanhello_raise(port, VLANHELLO_PORT_CROSSED, sender, 0);
	vlanhello_loops_settle(box);
	return ISMP_OWN;
}
