/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The messages that the proxy writes itself (RFC 4861 4, RFC 4443 3.2). */
#include "lib/ip4.h"
#include "proto/ndproxy/advert.h"
#include "proto/ndproxy/message4.h"

enum { ICMP_LEN = sizeof(struct icmp_header) };

struct message {
	struct ip6 src, dst;
	size_t len; /* of the ICMPv6 message */
	uint8_t packet[IP6_MIN_MTU];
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

/* Both the box and the router may have been given fe80::1. */
struct ip6 ndproxy_link_local(const struct ndproxy_port *port)
{
	const struct ip6 *own = &port->interface.link_local;

	return ip6_is_unspecified(own) || ndproxy_is_router(port->link, own) ?
		       port->link->stand_in :
		       *own;
}

void ndproxy_send(const struct ndproxy_port *port, const struct mac *to,
		  const void *packet, size_t len, unsigned tag)
{
	const struct ndproxy_interface *interface = &port->interface;

	if (interface->point_to_point && !mac_is_multicast(to))
		to = &interface->lladdr;
	else if (mac_equal(to, &interface->lladdr))
		tag |= TAG_TO_BOX;
	port->link->ops->send(port->link->ctx, port, to, packet, len, tag);
}

/* `to` is NULL for multicast. */
static void seal_and_send(const struct ndproxy_port *port, struct message *m,
			  const struct mac *to, unsigned tag)
{
	struct mac group = mac_of_group(&m->dst);

	packet_put_header(m->packet, &m->src, &m->dst, NEXT_ICMP, ND_HOP_LIMIT,
			  m->len);
	put16(body(m) + offsetof(struct icmp_header, checksum),
	      packet_checksum(&m->src, &m->dst, NEXT_ICMP, body(m), m->len));
	ndproxy_send(port, to ? to : &group, m->packet, IP6_LEN + m->len, tag);
}

/* Adds the port's link-layer address. */
static void send_nd(const struct ndproxy_port *port, struct message *m,
		    const struct mac *to, enum reason reason)
{
	struct nd_lladdr_option option = { nd_lladdr_type(*body(m)), 1,
					   port->interface.lladdr };

	if (!port->interface.headerless)
		append(m, &option, sizeof(option));
	seal_and_send(port, m, to, TAG_OURS);
	ndproxy_note(port->link, NULL, port, m->packet, IP6_LEN + m->len,
		     reason);
}

/* Every switch carries it, and no host reads it. */
void ndproxy_send_probe(struct ndproxy_port *port)
{
	struct mac to = mac_of_group(&IP6_ALL_NODES);
	uint8_t packet[DP_PROBE_LEN];

	packet_put_header(packet, &port->link->stand_in, &IP6_ALL_NODES,
			  NEXT_NONE, 1, sizeof(port->secret));
	memcpy(packet + IP6_LEN, port->secret, sizeof(port->secret));
	ndproxy_send(port, &to, packet, sizeof(packet), TAG_OURS);
	ndproxy_count(port->link, SENT_LOOP_PROBE);
}

void ndproxy_send_rs(struct ndproxy_port *port)
{
	struct message m = { .src = ndproxy_link_local(port),
			     .dst = IP6_ALL_ROUTERS };

	append(&m, &(struct icmp_header){ .type = ND_RS }, ICMP_LEN);
	send_nd(port, &m, NULL, SENT_RS);
}

static void begin_ra(struct message *m, uint8_t flags, uint16_t lifetime)
{
	*body(m) = ND_RA;
	body(m)[offsetof(struct icmp_header, ra.flags)] = RA_PROXY | flags;
	put16(body(m) + offsetof(struct icmp_header, ra.lifetime), lifetime);
	m->len = nd_fixed_len(ND_RA);
}

void ndproxy_send_own_ra(struct ndproxy_port *port,
			 const struct ndproxy_own_ra *ra,
			 const struct mac *lladdr)
{
	struct message m = { .src = ra->src, .dst = ra->dst };

	begin_ra(&m, ra->flags, ra->lifetime);
	append(&m, ra->options, ra->len);
	send_nd(port, &m, lladdr, SENT_RA);
}

/* From the kernel's address, it would withdraw the kernel as a router. */
void ndproxy_send_ra(struct ndproxy_port *port)
{
	const struct ndproxy *link = port->link;
	struct ndproxy_own_ra ra = {
		.src = port->interface.routes ? link->stand_in :
						ndproxy_link_local(port),
		.dst = IP6_ALL_NODES,
		.flags = link->ra_flags,
	};

	ndproxy_send_own_ra(port, &ra, NULL);
}

/* Upstream it is for the box alone, which may have kept the route too. */
void ndproxy_send_withdrawal(struct ndproxy_port *port,
			     const struct ndproxy_route *route, uint8_t flags,
			     uint16_t router_lifetime)
{
	const struct ndproxy *link = port->link;
	struct message m = {
		.src = ip6_is_link_local(&route->router) ? route->router :
							   link->stand_in,
		.dst = IP6_ALL_NODES,
	};

	begin_ra(&m, link->ra_flags | flags, router_lifetime);
	if (route->prefix.len || route->on_link)
		m.len += ndproxy_ra_put_end(body(&m) + m.len, route);
	seal_and_send(port, &m, NULL,
		      TAG_OURS | (ndproxy_is_upstream(port) ? TAG_TO_BOX : 0));
	ndproxy_note(port->link, NULL, port, m.packet, IP6_LEN + m.len,
		     SENT_RA);
}

void ndproxy_send_ns(struct ndproxy_port *port, const struct ip6 *target,
		     const struct mac *lladdr, bool again)
{
	const struct ndproxy *link = port->link;
	struct message m = { .src = ndproxy_link_local(port), .dst = *target };

	if (ip_is_ip4(target)) {
		arp_solicit(port, target, lladdr);
		return;
	}
	/* Some providers drop ND from link-local sources. */
	if (again && ndproxy_is_upstream(port))
		link->ops->global_address(link->ctx, &m.src);
	/* Linux joins no solicited-node group on a link without ARP. */
	if (!lladdr && !port->interface.point_to_point)
		m.dst = ip6_solicited_node(target);
	append(&m, &(struct icmp_header){ .type = ND_NS }, ICMP_LEN);
	append(&m, target, sizeof(*target));
	send_nd(port, &m, lladdr, SENT_NS);
}

/* RFC 4861 7.2.6 */
void ndproxy_announce(struct ndproxy_port *port, const struct ip6 *address,
		      bool router)
{
	struct message m = { .src = ndproxy_link_local(port),
			     .dst = IP6_ALL_NODES };
	struct icmp_header icmp = { .type = ND_NA };

	if (ip_is_ip4(address)) {
		arp_announce(port, address);
		return;
	}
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
		return ndproxy_link_local(port);
	if (link->ops->global_address(link->ctx, &source))
		return source;
	if (ip6_is_multicast(&ip->dst) || ip6_is_link_local(&ip->dst))
		return ndproxy_link_local(port);
	return ip->dst;
}

void ndproxy_send_error(const struct ndproxy_origin *origin,
			const uint8_t *error, size_t len)
{
	struct ndproxy_port *port = origin->port;

	if (!ratelimit_allows(&port->too_big, port->link->timers->now,
			      ICMP_ERROR_INTERVAL, ICMP_ERROR_BURST)) {
		ndproxy_count(port->link, SEND_LIMITED);
		return;
	}
	ndproxy_send(port, &origin->lladdr, error, len,
		     TAG_OURS | (origin->from_box ? TAG_TO_BOX : 0));
	ndproxy_note(port->link, NULL, port, error, len, SENT_TOO_BIG);
}

void ndproxy_send_too_big(const struct ndproxy_origin *origin, uint32_t mtu,
			  const uint8_t *packet, size_t len)
{
	struct packet_view view;
	uint8_t error[IP6_MIN_MTU];
	struct ip6 source;

	if (len && packet_is_ip4(packet)) {
		ip4_send_too_big(origin, mtu, packet, len);
		return;
	}
	if (!packet_parse(packet, len, &view) || !packet_deserves_error(&view))
		return;
	source = error_source(origin->port, &view.ip);
	ndproxy_send_error(
		origin, error,
		packet_put_too_big(error, &source, mtu, packet, len));
}
