/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* A link as a whole, and the events that reach it. */
#include "proto/ndproxy/advertise.h"
#include "proto/ndproxy/leases.h"
#include "proto/ndproxy/message4.h"
#include "proto/ndproxy/returns.h"

struct ndproxy_port *ndproxy_port_add(struct ndproxy *link, uint16_t id)
{
	struct ndproxy_port *port = ndproxy_port(link, DP_ANY_PORT);

	if (!port)
		port = &link->ports[link->port_count++];
	*port = (struct ndproxy_port){ .link = link, .id = id };
	ndproxy_port_init(port);
	advertise_port_init(port);
	return port;
}

void ndproxy_port_remove(struct ndproxy_port *port)
{
	ndproxy_set_interface(port, &(struct ndproxy_interface){ 0 });
	ndproxy_resolve_cancel(port);
	returns_flush(port);
	port->id = DP_ANY_PORT;
}

void ndproxy_init(struct ndproxy *link, uint16_t upstream)
{
	link->ports = xcalloc(DP_MAX_PORTS, sizeof(*link->ports));
	ndproxy_port_add(link, upstream);
	link->stand_in = (struct ip6){ { 0xfe, 0x80 } };
	for (size_t i = 8; i < sizeof(link->stand_in.b); i++)
		link->stand_in.b[i] = rng_next(link->rng) & 0xff;
	ndproxy_neighbors_init(link);
	ndproxy_routers_init(link);
	advertise_init(link);
}

/* Leaves the maps as they are, and calls no output. */
void ndproxy_free(struct ndproxy *link)
{
	struct ndproxy_neighbor *n = link->neighbors, *next;

	HASH_CLEAR(hh, link->neighbors);
	for (; n; n = next) {
		next = n->hh.next;
		timer_stop(link->timers, &n->timer);
		free(n);
	}
	timer_stop(link->timers, &link->announce);
	ndproxy_resolve_free(link);
	link->ops = NULL;
	ndproxy_routers_free(link);
	advertise_free(link);
	FOR_EACH(port, link->ports, link->port_count) {
		returns_flush(port);
		timer_stop(link->timers, &port->timer);
	}
	free(link->ports);
}

void ndproxy_event(struct ndproxy *link, const struct dp_event *event,
		   const uint8_t *packet)
{
	struct ndproxy_origin origin = { ndproxy_port(link, event->port),
					 event->lladdr, event->from_box };

	switch (event->type) {
	case EVENT_NEIGHBOR:
		ndproxy_neighbor_sync(link, &event->address);
		break;
	case EVENT_CONTESTED:
		ndproxy_contest(origin.port, &event->address);
		break;
	case EVENT_MISS:
		ndproxy_resolve(&origin, &event->address, packet, event->len);
		break;
	case EVENT_TOO_BIG:
		ndproxy_send_too_big(&origin, event->mtu, packet, event->len);
		break;
	case EVENT_RA:
		ndproxy_router_advertised(origin.port, packet, event->len);
		break;
	case EVENT_RS:
		advertise_solicited(origin.port, &event->address,
				    &event->lladdr);
		break;
	case EVENT_HELD:
		ndproxy_port_check_hold(origin.port);
		break;
	case EVENT_OWN_FRAME:
		ndproxy_own_frame(origin.port, event, packet);
		break;
	case EVENT_STRANGER:
		returns_hear_stranger(origin.port, &event->lladdr,
				      &event->address);
		break;
	case EVENT_DHCP:
		returns_hear_dhcp(link, &event->address, packet, event->len);
		break;
	case EVENT_LEASE:
		leases_hear(link, packet, event->len);
		break;
	case EVENT_FRAGMENT:
		ip4_take_oversize(origin.port, event, packet);
		break;
	default:
		break;
	}
}

void ndproxy_resync(struct ndproxy *link)
{
	struct ndproxy_neighbor *n, *next;

	FOR_EACH(port, link->ports, link->port_count)
		if (port->id != DP_ANY_PORT)
			ndproxy_port_check_hold(port);
	HASH_ITER(hh, link->neighbors, n, next)
		ndproxy_neighbor_sync(link, &n->address);
}
