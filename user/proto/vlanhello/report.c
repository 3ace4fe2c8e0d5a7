/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* What the rest of the program is told: events, status and names. */
#include "proto/vlanhello/internal.h"

void vlanhello_raise(const struct vlanhello_port *port,
		     enum vlanhello_event_type type,
		     const struct ismp_switch *neighbor, uint32_t delta_options)
{
	struct vlanhello_event event = {
		.type = type,
		.port = port->id,
		.port_number = port->config.number,
		.agent = port->config.agent,
		.delta_options = delta_options,
		.neighbor = neighbor,
	};

	port->box->ops->event(port->box->ctx, &event);
}

bool vlanhello_port_status(const struct vlanhello *box, unsigned id,
			   struct vlanhello_port_status *status)
{
	const struct vlanhello_port *port = vlanhello_port_find(box, id);

	if (!port)
		return false;
	*status = (struct vlanhello_port_status){
		.state = port->state,
		.blocked = port_set_has(&box->blocked, id),
		.looped = port_set_has(&box->looped, id),
		.neighbors = port->neighbor_count,
	};
	return true;
}

bool vlanhello_neighbor_status(const struct vlanhello *box, unsigned id,
			       size_t index,
			       struct vlanhello_neighbor_status *status)
{
	const struct vlanhello_port *port = vlanhello_port_find(box, id);
	const struct vlanhello_neighbor *neighbor;

	if (!port || index >= port->neighbor_count)
		return false;
	neighbor = port->neighbors[index];
	*status = (struct vlanhello_neighbor_status){
		.sender = neighbor->sender,
		.relation = neighbor->relation,
		.age = box->timers->now - neighbor->first_heard,
		.expires = timer_left(box->timers, &neighbor->aging),
	};
	return true;
}

const char *vlanhello_state_name(enum vlanhello_state state)
{
	static const char *const names[] = {
		[VLANHELLO_UNKNOWN] = "unknown",
		[VLANHELLO_NETWORK] = "network",
		[VLANHELLO_NETWORK_ONLY] = "network-only",
		[VLANHELLO_STANDBY] = "standby",
		[VLANHELLO_GOING_TO_ACCESS] = "going-to-access",
		[VLANHELLO_ACCESS] = "access",
	};

	return names[state];
}

const char *vlanhello_relation_name(enum vlanhello_relation relation)
{
	static const char *const names[] = {
		[VLANHELLO_PENDING] = "pending",
		[VLANHELLO_TWO_WAY] = "two-way",
		[VLANHELLO_ONE_WAY] = "one-way",
		[VLANHELLO_INCOMPATIBLE] = "incompatible",
	};

	return names[relation];
}

const char *vlanhello_event_name(enum vlanhello_event_type type)
{
	static const char *const names[] = {
		[VLANHELLO_NEIGHBOR_FOUND] = "neighbor-found",
		[VLANHELLO_OPTIONS_GAINED] = "options-gained",
		[VLANHELLO_OPTIONS_LOST] = "options-lost",
		[VLANHELLO_NEIGHBOR_TIMED_OUT] = "neighbor-timed-out",
		[VLANHELLO_PORT_DOWN] = "port-down",
		[VLANHELLO_NEIGHBOR_MOVED] = "neighbor-moved",
		[VLANHELLO_PORT_REASSIGNED] = "port-reassigned",
		[VLANHELLO_PORT_LOOPED] = "port-looped",
		[VLANHELLO_PORT_CROSSED] = "port-crossed",
		[VLANHELLO_LEVEL_CHANGED] = "level-changed",
		[VLANHELLO_INCOMPATIBLE_VERSION] = "incompatible-version",
		[VLANHELLO_TWO_WAY_LOST] = "two-way-lost",
		[VLANHELLO_NEIGHBOR_RESET] = "neighbor-reset",
	};

	return names[type];
}
