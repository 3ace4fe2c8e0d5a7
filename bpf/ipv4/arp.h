/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * What ARP needs beyond the rules of ND. It is relayed and never answered, so
 * an answer shows that the node is there now.
 */
#pragma once

#include "ipv4/parse.h"
#include "link/neighbor.h"

/* RFC 5227 2.3, in either of its forms. */
static __always_inline bool arp_is_announcement(const struct packet *p)
{
	return ip6_equal(&p->ip.src, &p->ip.dst);
}

/*
 * Whether every segment is to hear it. The answer to a probe does not say who
 * asked, and RFC 5227 2.6 lets it be broadcast.
 */
static __always_inline bool arp_is_for_all(const struct packet *p)
{
	if (arp_is_announcement(p) || ip6_is_unspecified(&p->ip.dst))
		return true;
	if (!p->from_box && local_find(p->port, &p->ip.dst))
		return false;
	return mac_is_multicast(&p->eth.dst) ||
	       !neighbor_find(p->port->link, &p->ip.dst);
}

/*
 * An access point may answer for our hosts: with the address that it has seen
 * us use for them, or with its own. Neither must move them upstream.
 */
static __always_inline enum reason arp_admit(struct packet *p)
{
	const struct dp_neighbor *n;

	/* An ipvlan device has the port's address in the frame too. */
	if (!port_owns(p->port, &p->eth.src) &&
	    port_of_lladdr(p->port->link, &p->lladdr))
		return DROP_OWN_FRAME;
	if (!packet_is(p, ND_NA) || !port_is_upstream(p->port) ||
	    arp_is_announcement(p))
		return REASON_NONE;
	n = neighbor_find(p->port->link, &p->target);
	if (n && n->port != p->port->id && !mac_equal(&n->lladdr, &p->eth.src))
		p->icmp.na_flags = 0;
	return REASON_NONE;
}

/* For the port that it leaves by. The frame already has its destination. */
static __noinline bool arp_rewrite(const struct packet *p,
				   const struct dp_port *out)
{
	struct {
		struct eth_header eth;
		struct arp_message arp;
	} frame;
	struct arp_message *arp = &frame.arp;

	if (ctx_load(p->ctx, 0, &frame, sizeof(frame)))
		return false;
	if (mac_equal(&arp->target_lladdr, &arp->sender_lladdr) &&
	    arp_is_announcement(p))
		arp->target_lladdr = out->lladdr;
	else if (packet_is(p, ND_NA) ||
		 !(mac_is_multicast(&frame.eth.dst) ||
		   mac_equal(&arp->target_lladdr, &(struct mac){})))
		arp->target_lladdr = frame.eth.dst;
	arp->sender_lladdr = out->lladdr;
	return !ctx_store_summed(p->ctx, ETH_LEN, arp, sizeof(*arp));
}
