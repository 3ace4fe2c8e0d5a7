/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The messages that the proxy writes itself (RFC 4861 4, RFC 4443 3.2). */
#include "lib/packet.h"
#include "proto/ndproxy/internal.h"

enum { ICMP_LEN = sizeof(struct icmp_header) };

struct message {
	struct ip6 src, dst;
	size_t len; /* of the ICMPv6 message */
	uint8_t packet[IP6_LEN + sizeof(struct nd_neighbor_message)];
};

static uint8_t *body(struct message *m)
{
	return m->packet + IP6_LEN;
}

static void append(struct message *m, const void *data, size_t len)
{
	memcpy(body(m) + m->len, data, len);
	m->len += len;
}

static struct ip6 link_local(const struct ndproxy_port *port)
{
	const struct ip6 *own = &port->interface.link_local;

	return ip6_is_unspecified(own) ? port->link->stand_in : *own;
}

/* Adds the port's link-layer address. `to` is NULL for multicast. */
static void send_nd(const struct ndproxy_port *port, struct message *m,
		    const struct mac *to, enum reason reason)
{
	struct nd_lladdr_option option = { nd_lladdr_type(*body(m)), 1,
					   port->interface.lladdr };
	struct mac group = mac_of_group(&m->dst);

	if (!port->interface.headerless)
		append(m, &option, sizeof(option));
	packet_put_header(m->packet, &m->src, &m->dst, NEXT_ICMP, ND_HOP_LIMIT,
			  m->len);
	put16(body(m) + offsetof(struct icmp_header, checksum),
	      packet_checksum(&m->src, &m->dst, NEXT_ICMP, body(m), m->len));
	port->link->ops->send(port->link->ctx, port, to ? to : &group,
			      m->packet, IP6_LEN + m->len, TAG_OURS);
	ndproxy_count(port->link, reason);
}

void ndproxy_send_rs(struct ndproxy_port *port)
{
	struct message m = { .src = link_local(port), .dst = IP6_ALL_ROUTERS };

	append(&m, &(struct icmp_header){ .type = ND_RS }, ICMP_LEN);
	send_nd(port, &m, NULL, SENT_RS);
}

/* From the kernel's address, it would withdraw the kernel as a router. */
void ndproxy_send_ra(struct ndproxy_port *port)
{
	const struct ndproxy *link = port->link;
	struct message m = {
		.src = port->interface.routes ? link->stand_in :
						link_local(port),
		.dst = IP6_ALL_NODES,
	};
	struct icmp_header icmp = { .type = ND_RA,
				    .ra.flags = RA_PROXY | link->ra_flags };

	append(&m, &icmp, ICMP_LEN);
	m.len = nd_fixed_len(ND_RA);
	send_nd(port, &m, NULL, SENT_RA);
}

/* Linux joins no solicited-node group on a headerless link. */
void ndproxy_send_ns(struct ndproxy_port *port, const struct ip6 *target,
		     const struct mac *lladdr)
{
	struct message m = { .src = link_local(port), .dst = *target };

	if (!lladdr && !port->interface.headerless)
		m.dst = ip6_solicited_node(target);
	append(&m, &(struct icmp_header){ .type = ND_NS }, ICMP_LEN);
	append(&m, target, sizeof(*target));
	send_nd(port, &m, lladdr, SENT_NS);
}

/* RFC 4861 7.2.6 */
void ndproxy_announce(struct ndproxy_port *port, const struct ip6 *address,
		      bool router)
{
	struct message m = { .src = link_local(port), .dst = IP6_ALL_NODES };
	struct icmp_header icmp = { .type = ND_NA };

	icmp.na_flags = NA_OVERRIDE | (router ? NA_ROUTER : 0);
	append(&m, &icmp, ICMP_LEN);
	append(&m, address, sizeof(*address));
	send_nd(port, &m, NULL, SENT_NA);
}

/* A link-local source would not get past the router to a far sender. */
static struct ip6 error_source(const struct ndproxy_port *port,
			       const struct ip6_header *ip)
{
	const struct ndproxy *link = port->link;
	struct ip6 source;

	if (ip6_is_link_local(&ip->src))
		return link_local(port);
	if (link->ops->global_address(link->ctx, &source))
		return source;
	if (ip6_is_multicast(&ip->dst) || ip6_is_link_local(&ip->dst))
		return link_local(port);
	return ip->dst;
}

void ndproxy_send_too_big(const struct ndproxy_origin *origin, uint32_t mtu,
			  const uint8_t *packet, size_t len)
{
	struct ndproxy_port *port = origin->port;
	struct packet_view view;
	uint8_t error[IP6_MIN_MTU];
	struct ip6 source;

	if (!packet_parse(packet, len, &view) || !packet_deserves_error(&view))
		return;
	if (!ratelimit_allows(&port->too_big, port->link->timers->now,
			      ICMP_ERROR_INTERVAL, ICMP_ERROR_BURST)) {
		ndproxy_count(port->link, SEND_LIMITED);
		return;
	}
	source = error_source(port, &view.ip);
	port->link->ops->send(
		port->link->ctx, port, &origin->lladdr, error,
		packet_put_too_big(error, &source, mtu, packet, len),
		TAG_OURS | (origin->from_box ? TAG_TO_BOX : 0));
	ndproxy_count(port->link, SENT_TOO_BIG);
}
