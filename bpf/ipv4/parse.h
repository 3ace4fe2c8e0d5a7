/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Reading IPv4, ARP and Wake-on-LAN into the shape of IPv6, so that one logic
 * serves both. Addresses are mapped. An ARP request is a Neighbor Solicitation
 * from its sender to its target, and a reply an Advertisement of its sender.
 */
#pragma once

#include "core/packet.h"

enum { WAKE_SYNC_LEN = 6 }; /* the same in every magic packet */

static __always_inline bool packet_is_wake(const struct packet *p)
{
	return p->eth.type == bpf_htons(ETH_TYPE_WAKE);
}

static __always_inline bool arp_is_for_ip4(const struct arp_message *arp)
{
	return (arp->hardware == bpf_htons(ARP_ETHERNET) ||
		arp->hardware == bpf_htons(ARP_IEEE802)) &&
	       arp->protocol == bpf_htons(ETH_TYPE_IP4) &&
	       arp->hardware_len == sizeof(struct mac) &&
	       arp->protocol_len == sizeof(struct ip4);
}

static __always_inline enum reason parse_arp(struct packet *p)
{
	struct arp_message arp;

	if (ctx_load(p->ctx, ETH_LEN, &arp, sizeof(arp)) ||
	    !arp_is_for_ip4(&arp))
		return DROP_ARP_FORMAT;
	p->l4 += offsetof(struct arp_message, operation);
	p->len = sizeof(arp);
	p->ip.src = ip4_mapped(&arp.sender);
	p->ip.dst = ip4_mapped(&arp.target);
	p->ip.next = NEXT_ICMP;
	p->lladdr = arp.sender_lladdr;
	p->is_nd = p->has_lladdr = true;
	if (arp.operation == bpf_htons(ARP_REQUEST)) {
		p->icmp.type = ND_NS;
		p->target = p->ip.dst;
	} else if (arp.operation == bpf_htons(ARP_REPLY)) {
		p->icmp.type = ND_NA;
		p->icmp.na_flags = NA_SOLICITED | NA_OVERRIDE;
		p->target = p->ip.src;
	} else {
		return DROP_ARP_FORMAT;
	}
	if (mac_is_multicast(&p->lladdr) || !ip4_may_be_source(&p->ip.src) ||
	    !ip4_may_be_source(&p->ip.dst) || ip6_is_unspecified(&p->target))
		return DROP_ARP_ADDRESS;
	return REASON_NONE;
}

static __always_inline bool ip4_is_dhcp_port(__be16 port)
{
	return port == bpf_htons(DHCP4_SERVER_PORT) ||
	       port == bpf_htons(DHCP4_CLIENT_PORT);
}

/* As in a switch, the header's checksum is left to the receiver. */
static __always_inline enum reason parse_datagram(struct packet *p)
{
	__u32 room = ctx_len(p->ctx) - ETH_LEN;
	struct udp_header udp;
	struct ip4_header ip;

	if (ctx_load(p->ctx, ETH_LEN, &ip, sizeof(ip)) ||
	    (ip.version & 0xf0) != IP4_VERSION)
		return DROP_MALFORMED;
	p->ip.src = ip4_mapped(&ip.src);
	p->ip.dst = ip4_mapped(&ip.dst);
	p->ip.next = p->protocol = ip.protocol;
	p->ident = ip.id;
	p->may_fragment = !(ip.fragment & bpf_htons(IP4_DONT_FRAGMENT));
	p->l4 += ip4_header_len(&ip);
	p->len = ctx_is_gso(p->ctx) ? room : bpf_ntohs(ip.len);
	if (p->len > room)
		return HOOK_IS_XDP ? PASS_TO_TC : DROP_MALFORMED;
	if (p->l4 < ETH_LEN + IP4_LEN || p->l4 > packet_end(p))
		return DROP_MALFORMED;
	if (!ip4_may_be_source(&p->ip.src))
		return DROP_BAD_SOURCE;
	if (ip.fragment & bpf_htons(IP4_FRAGMENT_OFFSET))
		p->protocol = NEXT_NONE;
	if (p->protocol != NEXT_UDP)
		return REASON_NONE;
	/* Ports that are not here could hide a DHCP server (RFC 1858). */
	if (p->l4 + sizeof(udp) > packet_end(p) ||
	    ctx_load(p->ctx, p->l4, &udp, sizeof(udp)))
		return DROP_MALFORMED;
	p->is_dhcp = ip4_is_dhcp_port(udp.dst_port);
	return REASON_NONE;
}

static __noinline enum reason parse_ip4(struct packet *p)
{
	p->l4 = ETH_LEN;
	p->protocol = NEXT_NONE;
	if (mac_is_multicast(&p->eth.src))
		return DROP_BAD_SOURCE;
	if (p->eth.type == bpf_htons(ETH_TYPE_ARP))
		return parse_arp(p);
	if (!packet_is_wake(p))
		return parse_datagram(p);
	p->l4 += WAKE_SYNC_LEN;
	p->len = ctx_len(p->ctx) - ETH_LEN;
	return REASON_NONE;
}

/* Follows parse_link(), for either family. */
static __always_inline enum reason parse_packet(struct packet *p)
{
	packet_blur(p);
	return p->is_ip4 ? parse_ip4(p) : parse_ip(p);
}
