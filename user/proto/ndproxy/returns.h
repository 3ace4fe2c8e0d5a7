/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Return routes. The router may send a prefix to the link-local address of a
 * host, but to us its frames name only the final destination.
 *
 * A delegation that passes (RFC 8415 6.3) tells the whole prefix. Otherwise
 * each stranger, an address off the link that a host sends from, gets a route.
 */
#pragma once

#include "proto/ndproxy/internal.h"

void returns_hear_stranger(struct ndproxy_port *port, const struct mac *lladdr,
			   const struct ip6 *address);
void returns_hear_dhcp(struct ndproxy *link, const struct ip6 *client,
		       const uint8_t *packet, size_t len);

/* NULL if there is none. A guess is the route of a stranger in the same /64. */
const struct dp_return *returns_find(const struct ndproxy *link,
				     const struct ip6 *address);
const struct dp_return *returns_guess(const struct ndproxy *link,
				      const struct ip6 *address);

/* The host with this link-layer address is there now, and may have moved. */
void returns_follow(struct ndproxy_port *to, const struct mac *lladdr);
void returns_flush(struct ndproxy_port *port);
