/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * The life of a port, and its state machine (RFC 2641 2.2, figure 1).
 *
 * The figure assumes one neighbour. With several, the best one decides, so that
 * a deaf switch on a shared segment does not part the others.
 */
#include "proto/vlanhello/internal.h"

static void enter(struct vlanhello_port *port, enum vlanhello_state state)
{
	struct vlanhello *box = port->box;
	bool watch = state == VLANHELLO_UNKNOWN && port->config.up;

	if (state != VLANHELLO_GOING_TO_ACCESS)
		timer_stop(box->timers, &port->going_to_access);
	if (state != port->state) {
		port->state = state;
		box->ops->state(box->ctx, port->id, state);
	}
	if (watch != port->watched) {
		port->watched = watch;
		box->ops->watch_traffic(box->ctx, port->id, watch);
	}
}

static enum vlanhello_state initial_state(const struct vlanhello_port *port)
{
	switch (port->config.mode) {
	case VLANHELLO_MODE_NETWORK_ONLY:
		return VLANHELLO_NETWORK_ONLY;
	case VLANHELLO_MODE_ACCESS:
		return VLANHELLO_ACCESS;
	default:
		return VLANHELLO_UNKNOWN;
	}
}

void vlanhello_port_settle(struct vlanhello_port *port)
{
	if (vlanhello_neighbors_include(port, VLANHELLO_TWO_WAY))
		enter(port, VLANHELLO_NETWORK);
	else if (port->neighbor_count &&
		 !vlanhello_neighbors_include(port, VLANHELLO_PENDING))
		enter(port, VLANHELLO_STANDBY);
	else if (port->state == VLANHELLO_NETWORK ||
		 port->state == VLANHELLO_STANDBY)
		enter(port, initial_state(port));
}

static void go_to_access(struct vlanhello_port *port)
{
	timer_start(port->box->timers, &port->going_to_access,
		    port->box->params.going_to_access_time);
	enter(port, VLANHELLO_GOING_TO_ACCESS);
}

static void going_to_access_expired(struct timer *timer)
{
	struct vlanhello_port *port = CONTAINER_OF(timer, struct vlanhello_port,
						   going_to_access);

	/* A switch has spoken, and may yet answer. */
	if (port->neighbor_count)
		go_to_access(port);
	else
		enter(port, VLANHELLO_ACCESS);
}

void vlanhello_traffic(struct vlanhello *box, unsigned id)
{
	struct vlanhello_port *port = vlanhello_port_find(box, id);

	if (port && port->watched)
		go_to_access(port);
}

static struct vlanhello_port *port_new(struct vlanhello *box, unsigned id)
{
	struct vlanhello_port *port = xcalloc(1, sizeof(*port));

	port->box = box;
	port->id = id;
	port->going_to_access.fire = going_to_access_expired;
	port->hello.fire = vlanhello_send_periodic;
	port->loop_aging.fire = vlanhello_loop_expire;
	box->ports[id] = port;
	port_set_put(&box->ids, id, true);
	return port;
}

void vlanhello_port_free(struct vlanhello_port *port)
{
	struct vlanhello *box = port->box;

	vlanhello_neighbors_forget(port);
	timer_stop(box->timers, &port->going_to_access);
	timer_stop(box->timers, &port->hello);
	timer_stop(box->timers, &port->loop_aging);
	box->ports[port->id] = NULL;
	port_set_put(&box->ids, port->id, false);
	free(port);
}

static void restart(struct vlanhello_port *port)
{
	vlanhello_neighbors_forget(port);
	enter(port, initial_state(port));
	vlanhello_send_restart(port);
}

static void reconfigure(struct vlanhello_port *port,
			const struct vlanhello_port_config *config)
{
	bool relinked = config->up != port->config.up ||
			config->agent != port->config.agent ||
			config->number != port->config.number;
	bool new_mode = config->mode != port->config.mode;

	port->config = *config;
	if (relinked)
		vlanhello_loop_forget(port);
	if (relinked || new_mode)
		restart(port);
	vlanhello_neighbors_fit_mtu(port);
	vlanhello_loops_settle(port->box);
}

void vlanhello_port_set(struct vlanhello *box, unsigned id,
			const struct vlanhello_port_config *config)
{
	struct vlanhello_port *port = box->ports[id];

	if (!port) {
		reconfigure(port_new(box, id), config);
		return;
	}
	if (port->config.agent != config->agent)
		vlanhello_raise(port, VLANHELLO_PORT_REASSIGNED, NULL, 0);
	else if (port->config.up && !config->up)
		vlanhello_raise(port, VLANHELLO_PORT_DOWN, NULL, 0);
	reconfigure(port, config);
}

void vlanhello_port_remove(struct vlanhello *box, unsigned id)
{
	struct vlanhello_port *port = vlanhello_port_find(box, id);
	struct vlanhello_port_config down;

	if (!port)
		return;
	down = port->config;
	down.up = false;
	vlanhello_port_set(box, id, &down);
	vlanhello_port_free(port);
}
