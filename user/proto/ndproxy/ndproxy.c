/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* A link as a whole, and the events that reach it. */
#include "proto/ndproxy/internal.h"

void ndproxy_init(struct ndproxy *link, const uint16_t *ids, size_t port_count)
{
	link->ports = xcalloc(port_count, sizeof(*link->ports));
	link->port_count = port_count;
	FOR_EACH(port, link->ports, port_count) {
		port->link = link;
		port->id = *ids++;
		ndproxy_port_init(port);
	}
	link->stand_in = (struct ip6){ { 0xfe, 0x80 } };
	for (size_t i = 8; i < sizeof(link->stand_in.b); i++)
		link->stand_in.b[i] = rng_next(link->rng) & 0xff;
	ndproxy_routers_init(link);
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
	ndproxy_resolve_free(link);
	link->ops = NULL;
	ndproxy_routers_flush(link);
	FOR_EACH(port, link->ports, link->port_count)
		timer_stop(link->timers, &port->timer);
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
		ndproxy_router_advertised(link, packet, event->len);
		break;
	case EVENT_HELD:
		ndproxy_port_check_hold(origin.port);
		break;
	default:
		break;
	}
}

void ndproxy_resync(struct ndproxy *link)
{
	struct ndproxy_neighbor *n, *next;

	FOR_EACH(port, link->ports, link->port_count)
		ndproxy_port_check_hold(port);
	HASH_ITER(hh, link->neighbors, n, next)
		ndproxy_neighbor_sync(link, &n->address);
}
