/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Being sure of a loop. A frame from another port's address may be forged, so
 * it only makes the port send a secret. When that comes back, there is a loop.
 */
#include <string.h>

#include "proto/ndproxy/internal.h"

enum { PROBE_INTERVAL = 250, PROBE_BURST = 2 };

static bool is_cut(const struct ndproxy_port *port)
{
	return port->hold.until && port->hold.cause < HOLD_ECHO;
}

/* Upstream is never the one to be cut, since the other segments need it. */
static void probe(struct ndproxy_port *port)
{
	if (!ndproxy_is_upstream(port) &&
	    ratelimit_allows(&port->probes, port->link->timers->now,
			     PROBE_INTERVAL, PROBE_BURST))
		ndproxy_send_probe(port);
}

static struct ndproxy_port *sender_of(const struct ndproxy *link,
				      const struct mac *lladdr)
{
	FOR_EACH(port, link->ports, link->port_count)
		if (port->interface.up &&
		    mac_equal(&port->interface.lladdr, lladdr))
			return port;
	return NULL;
}

/* VLAN ports share an address, so only the secret tells them apart. */
static struct ndproxy_port *prober_of(const struct ndproxy_port *arrival,
				      const uint8_t *packet)
{
	FOR_EACH(port, arrival->link->ports + 1, arrival->link->port_count - 1)
		if (port != arrival && port->interface.up &&
		    !memcmp(packet + IP6_LEN, port->secret,
			    sizeof(port->secret)))
			return port;
	return NULL;
}

void ndproxy_own_frame(struct ndproxy_port *port, const struct dp_event *event,
		       const uint8_t *packet)
{
	struct ndproxy *link = port->link;
	struct ndproxy_port *prober = event->len == DP_PROBE_LEN ?
					      prober_of(port, packet) :
					      NULL;
	struct ndproxy_port *sender = prober ? prober :
					       sender_of(link, &event->lladdr);

	if (!sender || is_cut(sender) || is_cut(port)) /* one cut is enough */
		return;
	if (prober) {
		link->ops->hold_down(link->ctx, prober, &event->address);
		ndproxy_port_check_hold(prober);
	} else {
		probe(sender);
		probe(port);
	}
}
