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

/* message.c */
void ndproxy_send_rs(struct ndproxy_port *port);
void ndproxy_send_ra(struct ndproxy_port *port);

/* By unicast if `lladdr` is given. */
void ndproxy_send_ns(struct ndproxy_port *port, const struct ip6 *target,
		     const struct mac *lladdr);

/* Where a packet that is not yet on its way came from. */
struct ndproxy_origin {
	struct ndproxy_port *port;
	struct mac lladdr;
	bool from_box;
};

void ndproxy_send_too_big(const struct ndproxy_origin *origin, uint32_t mtu,
			  const uint8_t *packet, size_t len);

/* port.c */
void ndproxy_port_init(struct ndproxy_port *port);
void ndproxy_port_check_hold(struct ndproxy_port *port);

/* neighbor.c */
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
void ndproxy_routers_solicit(struct ndproxy *link);
void ndproxy_routers_flush(struct ndproxy *link);
void ndproxy_router_advertised(struct ndproxy *link, const uint8_t *packet,
			       size_t len);
void ndproxy_router_reachable(struct ndproxy *link, const struct ip6 *address,
			      bool reachable);
