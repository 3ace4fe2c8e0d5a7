/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* What the files of ndproxy/ share. */
#pragma once

#include "lib/alloc.h"
#include "proto/ndproxy/ndproxy.h"

/* RFC 4861 10 */
enum {
	MAX_MULTICAST_SOLICIT = 3,
	MAX_UNICAST_SOLICIT = 3,
	RETRANS_TIMER = 1000,
	DELAY_FIRST_PROBE_TIME = 5000,
	RTR_SOLICITATION_INTERVAL = 4000,
	MAX_RA_DELAY_TIME = 500,
};

/* NULL for a port of another link. */
static inline struct ndproxy_port *ndproxy_port(const struct ndproxy *link,
						unsigned id)
{
	FOR_EACH(port, link->ports, link->port_count)
		if (port->id == id)
			return port;
	return NULL;
}

static inline bool ndproxy_is_upstream(const struct ndproxy_port *port)
{
	return port == port->link->ports;
}

static inline void ndproxy_count(const struct ndproxy *link, enum reason reason)
{
	link->ops->count(link->ctx, reason);
}

/* Counts what became of a packet, and tells whoever traces it. */
static inline void ndproxy_note(const struct ndproxy *link,
				const struct ndproxy_port *in,
				const struct ndproxy_port *out,
				const uint8_t *packet, size_t len,
				enum reason reason)
{
	ndproxy_count(link, reason);
	if (link->ops->handled)
		link->ops->handled(link->ctx, in, out, packet, len, reason);
}

static inline bool ndproxy_forwards(const struct ndproxy_port *port)
{
	return port->state == NDPROXY_FORWARDING;
}

static inline bool ndproxy_carries(const struct ndproxy_port *port,
				   const struct ip6 *address)
{
	return ndproxy_forwards(port) &&
	       (port->interface.ipv4 || !ip_is_ip4(address));
}

/* message.c. `to` may be an ipvlan device on top of the port. */
void ndproxy_send(const struct ndproxy_port *port, const struct mac *to,
		  const void *packet, size_t len, unsigned tag);
void ndproxy_send_probe(struct ndproxy_port *port);
void ndproxy_send_rs(struct ndproxy_port *port);
void ndproxy_send_ra(struct ndproxy_port *port);

/* The source of the port's own messages. */
struct ip6 ndproxy_link_local(const struct ndproxy_port *port);

struct ndproxy_own_ra {
	struct ip6 src, dst;
	uint8_t flags;
	uint16_t lifetime;
	size_t len;
	uint8_t options[IP6_MIN_MTU - IP6_LEN - 3 * ND_UNIT];
};

/* With the proxy bit. `lladdr` is NULL for multicast. */
void ndproxy_send_own_ra(struct ndproxy_port *port,
			 const struct ndproxy_own_ra *ra,
			 const struct mac *lladdr);

/* Tells that the route is no more, in its router's name. */
void ndproxy_send_withdrawal(struct ndproxy_port *port,
			     const struct ndproxy_route *route, uint8_t flags,
			     uint16_t router_lifetime);

/* By unicast if `lladdr` is given. `again`: the last one went unanswered. */
void ndproxy_send_ns(struct ndproxy_port *port, const struct ip6 *target,
		     const struct mac *lladdr, bool again);

/* Where a packet that is not yet on its way came from. */
struct ndproxy_origin {
	struct ndproxy_port *port;
	struct mac lladdr;
	bool from_box;
};

/* As often as the port's limit allows. */
void ndproxy_send_error(const struct ndproxy_origin *origin,
			const uint8_t *error, size_t len);
void ndproxy_send_too_big(const struct ndproxy_origin *origin, uint32_t mtu,
			  const uint8_t *packet, size_t len);

/* port.c */
void ndproxy_port_init(struct ndproxy_port *port);

/* loop.c */
void ndproxy_own_frame(struct ndproxy_port *port, const struct dp_event *event,
		       const uint8_t *packet);

/* neighbor.c */
void ndproxy_neighbors_init(struct ndproxy *link);
struct ndproxy_neighbor *ndproxy_neighbor_find(const struct ndproxy *link,
					       const struct ip6 *address);

/* Probes a node upstream now, however recently it has answered. */
void ndproxy_neighbor_doubt(struct ndproxy *link, const struct ip6 *address);
void ndproxy_neighbor_sync(struct ndproxy *link, const struct ip6 *address);
void ndproxy_neighbors_flush(const struct ndproxy_port *port);
void ndproxy_neighbors_announce(struct ndproxy_port *port);

/* resolve.c. A packet of length 0 only starts the search. */
void ndproxy_resolve(const struct ndproxy_origin *origin,
		     const struct ip6 *target, const uint8_t *packet,
		     size_t len);
void ndproxy_contest(struct ndproxy_port *port, const struct ip6 *address);
void ndproxy_resolved(const struct ndproxy_neighbor *n);
void ndproxy_resolve_cancel(const struct ndproxy_port *port);
void ndproxy_resolve_free(struct ndproxy *link);

/* router.c */
void ndproxy_routers_init(struct ndproxy *link);
void ndproxy_routers_free(struct ndproxy *link);
void ndproxy_routers_port_changed(struct ndproxy_port *port);
void ndproxy_router_advertised(struct ndproxy_port *port, const uint8_t *packet,
			       size_t len);
void ndproxy_router_reachable(struct ndproxy *link, const struct ip6 *address,
			      bool reachable);
bool ndproxy_is_router(const struct ndproxy *link, const struct ip6 *address);
