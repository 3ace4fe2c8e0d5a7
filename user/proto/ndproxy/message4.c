/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "proto/ndproxy/message4.h"

#include "lib/ip4.h"
#include "proto/ndproxy/leases.h"

static void send_arp(const struct ndproxy_port *port, const struct ip6 *sender,
		     const struct ip6 *target, const struct mac *to)
{
	struct arp_message arp = arp_request(&port->interface.lladdr, sender,
					     target);

	if (!port->interface.ipv4)
		return;
	ndproxy_send(port, to, &arp, sizeof(arp), TAG_OURS);
	ndproxy_count(port->link, SENT_ARP);
}

/*
 * The sender is an address that this segment does find behind the port. Without
 * one it is a probe, which a host that is just then testing the target would
 * take for a rival's (RFC 5227 2.1.1).
 */
void arp_solicit(const struct ndproxy_port *port, const struct ip6 *target,
		 const struct mac *lladdr)
{
	const struct ndproxy *link = port->link;
	struct ip6 sender = { 0 }, router = leases_router(link);
	const struct ndproxy_neighbor *n = ndproxy_neighbor_find(link, &router);

	if (!link->ops->ip4_address(link->ctx, target, &sender) &&
	    !ip6_equal(&router, target) &&
	    (n ? n->entry.port : link->ports->id) != port->id)
		sender = router;
	send_arp(port, &sender, target, lladdr ? lladdr : &MAC_BROADCAST);
}

/* RFC 5227 2.3 */
void arp_announce(const struct ndproxy_port *port, const struct ip6 *address)
{
	send_arp(port, address, address, &MAC_BROADCAST);
}

void ip4_send_too_big(const struct ndproxy_origin *origin, uint32_t mtu,
		      const uint8_t *packet, size_t len)
{
	const struct ndproxy *link = origin->port->link;
	uint8_t error[IP4_ERROR_LEN];
	struct packet_view view;
	struct ip6 source;

	if (!ip4_parse(packet, len, &view) || !ip4_deserves_error(&view))
		return;
	/* The box would drop a packet that comes in from its own address. */
	source = view.ip.dst;
	if (!origin->from_box)
		link->ops->ip4_address(link->ctx, &view.ip.dst, &source);
	ndproxy_send_error(origin, error,
			   ip4_put_too_big(error, &source, mtu, packet, len));
}

struct destination {
	const struct ndproxy_port *port;
	const struct mac *lladdr;
};

static void send_fragment(void *ctx, const uint8_t *fragment, size_t len)
{
	const struct destination *to = ctx;

	ndproxy_send(to->port, to->lladdr, fragment, len, TAG_OURS);
	ndproxy_count(to->port->link, SENT_FRAGMENT);
}

void ip4_send_fragments(const struct ndproxy_port *port, const struct mac *to,
			const uint8_t *packet, size_t len)
{
	if (!ip4_fragment(packet, len, port->interface.mtu, send_fragment,
			  &(struct destination){ port, to }))
		ndproxy_count(port->link, DROP_MALFORMED);
}

void ip4_take_oversize(const struct ndproxy_port *arrival,
		       const struct dp_event *event, const uint8_t *packet)
{
	const struct ndproxy *link = arrival->link;
	uint8_t whole[DP_PACKET_MAX];

	memcpy(whole, packet, event->len);
	ip_finish_checksum(whole, event->len);
	FOR_EACH(port, link->ports, link->port_count)
		if (ndproxy_forwards(port) && port->interface.ipv4 &&
		    (event->out == DP_ANY_PORT ?
			     port != arrival &&
				     port->interface.mtu < event->len :
			     port->id == event->out))
			ip4_send_fragments(port, &event->lladdr, whole,
					   event->len);
}
