/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The box as the link's router, where it has none (RFC 4861 6.2). */
#pragma once

#include "proto/ndproxy/internal.h"

void advertise_init(struct ndproxy *link);
void advertise_free(struct ndproxy *link);
void advertise_port_init(struct ndproxy_port *port);

/* The routers, or what they say, may have changed. */
void advertise_review(struct ndproxy *link);

/* It has begun or ceased to forward, or has another address or MTU. */
void advertise_port_changed(struct ndproxy_port *port);

void advertise_solicited(struct ndproxy_port *port, const struct ip6 *sender,
			 const struct mac *lladdr);

/* Whether the port has RAs of this kind to send. */
bool advertise_speaks(const struct ndproxy_port *port);
