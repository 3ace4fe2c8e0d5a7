/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * IPv4's routes, as the DHCP server gives them to our hosts. With them the box
 * needs no IPv4 address itself. A lease is renewed only after hours, so they
 * stay until one for another subnet takes their place.
 */
#pragma once

#include "proto/ndproxy/internal.h"

void leases_hear(struct ndproxy *link, const uint8_t *packet, size_t len);
void leases_restore(struct ndproxy *link, const struct ndproxy_route *route);

/* The upstream port has begun to forward, or has ceased to. */
void leases_uplink_changed(struct ndproxy *link);

/* The router of the default route, or ::. */
struct ip6 leases_router(const struct ndproxy *link);
