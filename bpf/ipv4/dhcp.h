/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * DHCP keeps its client's hardware address, so that each host has its own
 * lease. A reply sent to that address would not reach us. So a request asks for
 * a broadcast (RFC 2131 4.1), and the reply is then made what the client
 * wanted.
 *
 * Only TC gets here. A reply whose request is forgotten goes to every segment.
 */
#pragma once

#include "core/event.h"
#include "firewall/enter.h"
#include "ipv4/parse.h"

struct dhcp_start {
	struct udp_header udp;
	struct dhcp4_header dhcp;
};

static __always_inline bool dhcp_load(const struct packet *p,
				      struct dhcp_start *m)
{
	return p->l4 + sizeof(m->udp) + DHCP4_FIXED_LEN <= packet_end(p) &&
	       !ctx_load(p->ctx, p->l4, m, sizeof(*m)) &&
	       (m->dhcp.op == DHCP4_REQUEST || m->dhcp.op == DHCP4_REPLY) &&
	       m->dhcp.hlen <= DHCP4_CHADDR_LEN;
}

static __always_inline struct dp_client_key dhcp_key(const struct packet *p,
						     const struct dhcp_start *m)
{
	return (struct dp_client_key){ m->dhcp.xid, p->port->link,
				       m->dhcp.chaddr };
}

static __always_inline bool
dhcp_set_flags(const struct packet *p, const struct dhcp_start *m, __be16 flags)
{
	return flags == m->dhcp.flags ||
	       !ctx_store_udp(p->ctx, p->l4,
			      offsetof(struct dhcp_start, dhcp.flags),
			      m->dhcp.flags, flags);
}

/* Who has asked for this reply. NULL for any other message. */
static __noinline const struct dp_client *dhcp_client(const struct packet *p)
{
	struct dp_client_key key;
	struct dhcp_start m;

	if (!dhcp_load(p, &m) || m.dhcp.op != DHCP4_REPLY)
		return NULL;
	key = dhcp_key(p, &m);
	return bpf_map_lookup_elem(&clients, &key);
}

static __noinline enum reason dhcp_admit(const struct packet *p)
{
	struct dhcp_start m;

	if (!dhcp_load(p, &m))
		return DROP_DHCP_FORMAT;
	if (port_is_upstream(p->port) || !(p->port->flags & PORT_RA_GUARD) ||
	    (m.dhcp.op == DHCP4_REQUEST &&
	     m.udp.dst_port == bpf_htons(DHCP4_SERVER_PORT)))
		return REASON_NONE;
	event_report(p, EVENT_DHCP_GUARDED, &p->ip.src, 0);
	return DROP_DHCP_GUARD;
}

static __always_inline enum reason dhcp_request(const struct packet *p,
						const struct dhcp_start *m)
{
	struct dp_client_key key = dhcp_key(p, m);
	struct dp_client client = { p->port->id, p->eth.src, m->dhcp.flags };

	bpf_map_update_elem(&clients, &key, &client, BPF_ANY);
	if (p->from_box && port_is_upstream(p->port))
		return REASON_NONE;
	return dhcp_set_flags(p, m, client.flags | bpf_htons(DHCP4_BROADCAST)) ?
		       REASON_NONE :
		       DROP_REWRITE_FAILED;
}

static __always_inline enum reason
dhcp_reply(struct packet *p, const struct dhcp_start *m, struct dp_client *to)
{
	struct dp_client_key key = dhcp_key(p, m);
	const struct dp_client *client = bpf_map_lookup_elem(&clients, &key);

	/* The box's own lease is for an address that it does not have yet. */
	if (!p->from_box && !p->astray && port_owns(p->port, &m->dhcp.chaddr))
		return PASS_LOCAL;
	if (!client || client->port == p->port->id) {
		p->to_all |= !p->from_box && !firewall_covers(p) &&
			     ip4_is_unspecified(&m->dhcp.ciaddr);
		return REASON_NONE;
	}
	*to = *client;
	if (port_is_upstream(p->port) && event_can_carry(p))
		event_report(p, EVENT_LEASE, &p->ip.src, p->len);
	return dhcp_set_flags(p, m, to->flags) ? REASON_NONE :
						 DROP_REWRITE_FAILED;
}

/* Fills in `to` if the message is for that client alone. */
static __noinline enum reason dhcp_relay(struct packet *p, struct dp_client *to)
{
	struct dhcp_start m;

	/* A relay agent has an address, and is answered like any host. */
	if (!dhcp_load(p, &m) ||
	    (m.udp.dst_port == bpf_htons(DHCP4_SERVER_PORT) &&
	     !ip4_is_unspecified(&m.dhcp.giaddr)))
		return REASON_NONE;
	return m.dhcp.op == DHCP4_REQUEST ? dhcp_request(p, &m) :
					    dhcp_reply(p, &m, to);
}
