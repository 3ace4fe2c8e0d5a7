/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * What the controller sends on a port. A `tag` is what the data plane has left
 * to do with it.
 */
#pragma once

#include "port/port.h"

/* The kernel adds the link-layer header. */
void port_send_frame(const struct port *port, const struct mac *to,
		     uint16_t type, const void *payload, size_t len,
		     unsigned tag);

/* These two take IP or ARP, and send none while the box is leaving. */
void port_send(const struct port *port, const struct mac *to,
	       const void *packet, size_t len, unsigned tag);
void port_send_multicast(const struct port *port, const uint8_t *packet,
			 size_t len, unsigned tag);

/* Answers multicast that was too big to be routed. */
void port_too_big(struct port *port, const struct dp_event *event,
		  const uint8_t *packet);
