/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The state of the ND proxy's adapter. */
#pragma once

#include "adapter/adapter.h"
#include "proto/ndproxy/ndproxy.h"
#include "proto/rib/rib.h"

/* A proxied link: the context of the protocol's outputs. */
struct proxied_link {
	struct ndproxy_adapter *adapter;
	struct ndproxy nd;
	struct port *upstream;
	struct ratelimit clash_limit; /* of warnings of a shared address */
	struct error advertising; /* as last logged */
};

struct ndproxy_adapter_port {
	struct ndproxy_port *nd; /* NULL unless it is on a proxied link */
	struct config_prefixes answers; /* as in the map; the items are lent */
	struct ratelimit guard_limit; /* of the log lines of ra-guard */
	uint32_t advert_ifindex; /* under which the RIB has its RA routes */
	struct dp_ra_options ra_options; /* as in the map */

	/* stack.c */
	uint32_t overheard; /* the ifindex that has been made promiscuous */
	bool no_ipv6;
	bool is_bridge;
};

struct ndproxy_adapter {
	struct box *box;
	struct server *server;
	struct rib rib;
	struct timer refresh; /* of the RIB */
	uint16_t link_ids[DP_MAX_PORTS]; /* the RIB has their number */
	struct ndproxy_adapter_port ports[DP_MAX_PORTS];

	/* stack.c */
	struct mnl_socket *rules;
	struct watch *rules_watch;
	struct timer review;
	bool strict_path;
};

static inline struct ndproxy_port *nd_of(const struct ndproxy_adapter *a,
					 const struct port *port)
{
	return a->ports[port->id].nd;
}

/* NULL unless the port is the upstream one of a proxied link. */
static inline struct proxied_link *
link_headed_by(const struct ndproxy_adapter *a, const struct port *port)
{
	const struct ndproxy_port *nd = nd_of(a, port);

	return nd && port->id == port->link ? nd->link->ctx : NULL;
}
