/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "port/send.h"

#include "lib/ip4.h"
#include "os/sender.h"

void port_send_frame(const struct port *port, const struct mac *to,
		     uint16_t type, const void *payload, size_t len,
		     unsigned tag)
{
	struct sender_target target = { port->attachment.ifindex,
					TAG_MAGIC | tag, type, *to };

	if (!sender_send(port->box->sender, &target, payload, len))
		port->box->counts[SEND_FAILED]++;
}

void port_send(const struct port *port, const struct mac *to,
	       const void *packet, size_t len, unsigned tag)
{
	if (!box_is_leaving(port->box))
		port_send_frame(port, to, packet_ether_type(packet), packet,
				len, tag);
}

void port_send_multicast(const struct port *port, const uint8_t *packet,
			 size_t len, unsigned tag)
{
	struct ip6 group = get_ip6(packet + offsetof(struct ip6_header, dst));
	struct mac to = mac_of_group(&group);

	port_send(port, &to, packet, len, tag);
}

/* Any sender but a link-local one may be beyond a router. */
static const struct ip6 *error_source(const struct port *port,
				      const struct ip6 *sender)
{
	const struct box *box = port->box;
	const struct iface *own = port_iface(port);
	const struct ip6 *source =
		own ? iface_source(own, ip6_is_link_local(sender)) : NULL;

	for (const struct iface *i = box->ifaces.table; i && !source;
	     i = i->hh.next)
		if (!(i->link.flags & IFF_LOOPBACK))
			source = iface_source(i, false);
	return source || !own ? source : iface_source(own, true);
}

void port_too_big(struct port *port, const struct dp_event *event,
		  const uint8_t *packet)
{
	struct box *box = port->box;
	uint8_t error[IP6_MIN_MTU];
	const struct ip6 *source;
	struct packet_view view;

	if (!packet_parse(packet, event->len, &view) ||
	    !packet_deserves_error(&view))
		return;
	source = error_source(port, &view.ip.src);
	if (!source ||
	    !ratelimit_allows(&port->too_big, box->timers->now,
			      ICMP_ERROR_INTERVAL, ICMP_ERROR_BURST)) {
		box->counts[SEND_LIMITED]++;
		return;
	}
	port_send(port, &event->lladdr, error,
		  packet_put_too_big(error, source, event->mtu, packet,
				     event->len),
		  TAG_OURS | (event->from_box ? TAG_TO_BOX : 0));
	box->counts[SENT_TOO_BIG]++;
}
