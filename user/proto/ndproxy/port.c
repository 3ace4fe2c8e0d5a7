/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * The states of a port.
 *
 * A downstream port first solicits and listens, so that a router or a proxy on
 * its segment holds it down before it has forwarded anything. Then it sends the
 * two P-bit RAs of RFC 4389 6. They are its own, with a router lifetime of 0,
 * so a link needs no router to start.
 */
#include <string.h>

#include "proto/ndproxy/advertise.h"

enum {
	LISTEN_TIME = MAX_RA_DELAY_TIME + 250,
	LISTEN_JITTER = 250,
	START_RAS = 2,
	START_RA_INTERVAL = 300,

	/* Without a router's RAs to pass on, ours have to find loops. */
	OWN_RA_INTERVAL = 200 * 1000,
};

static void enter(struct ndproxy_port *port, enum ndproxy_state state)
{
	struct ndproxy *link = port->link;
	bool stops = ndproxy_forwards(port);

	if (port->state == state)
		return;
	port->state = state;
	link->ops->port_changed(link->ctx, port);
	if (stops)
		ndproxy_neighbors_flush(port);
	if (stops || ndproxy_forwards(port)) {
		ndproxy_routers_port_changed(port);
		advertise_port_changed(port);
	}
}

static void start(struct ndproxy_port *port)
{
	struct ndproxy *link = port->link;

	if (ndproxy_is_upstream(port)) {
		timer_stop(link->timers, &port->timer);
		enter(port, NDPROXY_FORWARDING);
		return;
	}
	if (port->resumes) {
		port->ras_sent = START_RAS;
		timer_start(link->timers, &port->timer, OWN_RA_INTERVAL);
		enter(port, NDPROXY_FORWARDING);
		return;
	}
	port->ras_sent = 0;
	enter(port, NDPROXY_STARTING);
	ndproxy_send_rs(port);
	timer_start(link->timers, &port->timer,
		    LISTEN_TIME + rng_up_to(link->rng, LISTEN_JITTER));
}

/* A hold-down outlasts the link going down and up. */
void ndproxy_port_check_hold(struct ndproxy_port *port)
{
	struct ndproxy *link = port->link;
	uint8_t cause = port->hold.cause;

	port->hold = link->ops->hold_check(link->ctx, port);
	if (!port->interface.up) {
		timer_stop(link->timers, &port->timer);
		enter(port, NDPROXY_DOWN);
	} else if (port->hold.until) {
		timer_set(link->timers, &port->timer, port->hold.until);
		/* A pause has become a hold-down. */
		if (port->state == NDPROXY_HELD_DOWN &&
		    port->hold.cause != cause)
			link->ops->port_changed(link->ctx, port);
		enter(port, NDPROXY_HELD_DOWN);
	} else if (port->state == NDPROXY_DOWN ||
		   port->state == NDPROXY_HELD_DOWN) {
		start(port);
	}
}

static void step(struct timer *timer)
{
	struct ndproxy_port *port = CONTAINER_OF(timer, struct ndproxy_port,
						 timer);
	struct ndproxy *link = port->link;

	ndproxy_port_check_hold(port);
	if (timer_is_running(timer) || ndproxy_is_upstream(port))
		return;
	if (port->ras_sent < START_RAS) {
		port->ras_sent++;
		ndproxy_send_ra(port);
		timer_start(link->timers, timer, START_RA_INTERVAL);
		return;
	}
	if (ndproxy_forwards(port) && !advertise_speaks(port) &&
	    (!link->last_ra ||
	     link->timers->now >= link->last_ra + OWN_RA_INTERVAL))
		ndproxy_send_ra(port);
	timer_start(link->timers, timer, OWN_RA_INTERVAL);
	enter(port, NDPROXY_FORWARDING);
}

void ndproxy_port_init(struct ndproxy_port *port)
{
	port->timer.fire = step;
}

void ndproxy_set_interface(struct ndproxy_port *port,
			   const struct ndproxy_interface *interface)
{
	bool readdressed = ndproxy_forwards(port) &&
			   !mac_equal(&port->interface.lladdr,
				      &interface->lladdr);
	bool loses_ip4 = port->interface.ipv4 && !interface->ipv4;
	bool differs = port->interface.mtu != interface->mtu ||
		       !ip6_equal(&port->interface.link_local,
				  &interface->link_local);

	port->interface = *interface;
	ndproxy_port_check_hold(port);
	port->resumes = false;
	if (differs)
		advertise_port_changed(port);
	if (loses_ip4)
		ndproxy_neighbors_flush(port);
	if (readdressed && ndproxy_forwards(port))
		ndproxy_neighbors_announce(port);
}
