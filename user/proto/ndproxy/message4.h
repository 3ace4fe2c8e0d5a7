/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* What the proxy sends for IPv4, where message.c would send ICMPv6. */
#pragma once

#include "proto/ndproxy/internal.h"

/* By unicast if `lladdr` is given. */
void arp_solicit(const struct ndproxy_port *port, const struct ip6 *target,
		 const struct mac *lladdr);
void arp_announce(const struct ndproxy_port *port, const struct ip6 *address);

void ip4_send_too_big(const struct ndproxy_origin *origin, uint32_t mtu,
		      const uint8_t *packet, size_t len);

/* For a packet that is too big for the port, and may be fragmented. */
void ip4_send_fragments(const struct ndproxy_port *port, const struct mac *to,
			const uint8_t *packet, size_t len);

/* Takes an EVENT_FRAGMENT. */
void ip4_take_oversize(const struct ndproxy_port *arrival,
		       const struct dp_event *event, const uint8_t *packet);
