/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* What the files of the ND proxy's adapter share. */
#pragma once

#include "daemon/daemon.h"
#include "proto/ndproxy/ndproxy.h"
#include "proto/rib/rib.h"

struct proxy {
	struct ndproxy nd;
	struct port *upstream;
	/* Under which the RIB has the link's RA routes. */
	uint32_t advert_ifindex;
};

struct proxies {
	uint16_t ids[DP_MAX_PORTS]; /* of the links; the RIB has their number */
	struct rib rib;
};

/* NULL unless the port is the upstream one of a proxied link. */
static inline struct proxy *proxy_headed_by(const struct port *port)
{
	return port->nd && port->id == port->link ? port->nd->link->ctx : NULL;
}

/* proxy.c */
void proxy_resync(struct daemon *d);

/* proxy_show.c */
void proxy_report_neighbor(void *proxy, const struct ndproxy_neighbor *n,
			   enum ndproxy_change change);
void proxy_report_guarded(struct port *port, const struct dp_event *event);

/* proxy_route.c */
void proxy_routes_start(struct daemon *d);
void proxy_routes_link(struct daemon *d, uint16_t link, bool present);
void proxy_take_advert(void *proxy, const struct ndproxy_route *route,
		       bool present);
void proxy_take_route(struct daemon *d, const struct rtnl_route *route,
		      bool present);
void proxy_routes_dump(struct daemon *d, bool done);
void proxy_interface_changed(struct daemon *d, uint32_t ifindex);
