/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Routes on their way from the kernel and from RAs, through the RIB, to the
 * map.
 */
#pragma once

#include "adapter/ndproxy/internal.h"

void ndproxy_routes_open(struct ndproxy_adapter *a);
void ndproxy_routes_close(struct ndproxy_adapter *a);
void ndproxy_routes_link(struct ndproxy_adapter *a, uint16_t link,
			 bool present);

void ndproxy_routes_inherit(struct ndproxy_adapter *a,
			    const struct heritage *heritage,
			    struct port *const *heirs);

/* Outputs of the protocol. */
bool ndproxy_routes_return(void *ctx, const struct prefix *prefix,
			   const struct dp_return *route);
void ndproxy_routes_advert(void *ctx, const struct ndproxy_route *advert,
			   bool present);

/* Hooks of the box. */
void ndproxy_routes_rules(void *ctx, const struct rule *rules, size_t count);
void ndproxy_routes_kernel(void *ctx, const struct rtnl_route *kernel,
			   bool present);
void ndproxy_routes_dump(void *ctx, bool done);
void ndproxy_routes_interface(void *ctx, uint32_t ifindex);
