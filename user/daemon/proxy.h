/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* What the two files of the ND proxy's adapter share. */
#pragma once

#include "daemon/daemon.h"
#include "proto/ndproxy/ndproxy.h"
#include "proto/rib/rib.h"

struct proxy {
	struct ndproxy nd;
	struct port *upstream;
	uint32_t advert_ifindex; /* under which the RIB has the link's RA routes
				  */
};

struct proxies {
	struct proxy *links;
	uint16_t *ids;
	size_t count;
	struct rib rib;
};

/* proxy_route.c */
void proxy_routes_start(struct daemon *d);
void proxy_take_advert(void *proxy, const struct ndproxy_route *route,
		       bool present);
void proxy_take_route(struct daemon *d, const struct rtnl_route *route,
		      bool present);
void proxy_routes_dump(struct daemon *d, bool done);
void proxy_interface_changed(struct daemon *d, uint32_t ifindex);
