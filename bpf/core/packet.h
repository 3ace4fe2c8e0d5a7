/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * The parser. It copies the headers out of the frame, so that nothing after it
 * holds a pointer that a helper could make void. A context layer comes first.
 */
#pragma once

#include "core/lookup.h"

enum { MAX_EXTENSION_HEADERS = 8 };

/*
 * Keep one only in the frame of an entry point. Linux 7.3 miscounts the frames
 * below a call that passes no stack pointer, and takes live fields for dead.
 */
struct packet {
	ctx_t *ctx;
	struct dp_port *port; /* where it arrived, or where the box sent it */
	void *fan; /* a devmap that XDP is to broadcast to */
	bool from_box; /* known, it spares the verifier the other way's steps */

	/* No pointers from here on. packet_blur() takes whole stack slots. */
	_Alignas(8) struct ip6_header ip;
	struct eth_header eth; /* from zero on a point-to-point port */
	bool is_nd;
	bool astray; /* addressed to a node that is on another segment */
	bool repeated; /* multicast that has been here a moment ago */
	bool box_listens; /* to its group, which is above link scope */
	bool traced;
	bool released; /* it has waited for its next hop */
	__u8 protocol; /* at l4; NEXT_NONE in a later fragment */

	__u32 l3; /* offsets into the frame */
	__u32 l4;
	__u32 len; /* from the IP header on */
	__u32 stamp; /* of the flow cache, from before any look-up */
	struct icmp_header icmp; /* if ICMPv6, else zero */

	/* Of IPv4 and what goes with it: see ipv4/parse.h. */
	bool is_ip4;
	bool is_dhcp;
	bool may_fragment;
	bool to_all; /* broadcast or multicast */
	__be16 ident;

	/* Filled in by nd_check(). */
	struct ip6 target;
	struct mac lladdr; /* from the option, else the frame's source */
	bool has_lladdr;
	bool has_default_route; /* as an option of an RA */

	/* What the hook is to do, other than pass or drop. */
	bool spent; /* copies have done all there was to do */
	bool to_box;
	__u32 redirect;
	__u32 mark; /* for the kernel: see bpf/firewall/ */
};

struct packet_facts {
	__u8 octets[sizeof(struct packet) -
		    __builtin_offsetof(struct packet, ip)];
};

/* The verifier takes a global function to write all that it is given. */
__weak __noinline int packet_forget(struct packet_facts *facts)
{
	return 0;
}

/*
 * Makes the verifier forget what it knows of the packet's fields. Otherwise it
 * checks each step once for every way through the steps before.
 */
static __always_inline void packet_blur(struct packet *p)
{
	packet_forget((struct packet_facts *)&p->ip);
}

/* The same for a number, such as a result that is kept during further work. */
__weak __noinline int blur(int number)
{
	return number;
}

static __always_inline bool packet_is_multicast(const struct packet *p)
{
	return ip6_is_multicast(&p->ip.dst) | p->to_all;
}

/* Whether no node can have this address of the packet's. */
static __always_inline bool packet_is_reserved(const struct packet *p,
					       const struct ip6 *address)
{
	return ip6_is_reserved(address) && !(p->is_ip4 && ip6_word(address, 2));
}

static __always_inline bool packet_is(const struct packet *p, __u8 icmp_type)
{
	return p->icmp.type == icmp_type;
}

/* RFC 4862 5.4.2 */
static __always_inline bool packet_is_dad(const struct packet *p)
{
	return packet_is(p, ND_NS) && ip6_is_unspecified(&p->ip.src);
}

/* A probe, or what may be the defence against one (RFC 4861 7.2.4). */
static __always_inline bool packet_finds_duplicates(const struct packet *p)
{
	return packet_is_dad(p) ||
	       (packet_is(p, ND_NA) && packet_is_multicast(p));
}

static __always_inline __u32 packet_end(const struct packet *p)
{
	return p->l3 + p->len;
}

static __always_inline enum reason parse_link(struct packet *p)
{
	if (port_is_headerless(p->port))
		return REASON_NONE;
	if (ctx_load(p->ctx, 0, &p->eth, ETH_LEN))
		return PASS_NOT_IPV6;
	p->is_ip4 = p->eth.type != bpf_htons(ETH_TYPE_IP6);
	if (p->is_ip4 && !port_takes_ip4(p->port, p->eth.type))
		return PASS_NOT_IPV6;
	if (port_is_point_to_point(p->port))
		p->eth.src = (struct mac){};
	p->l3 = ETH_LEN;
	return REASON_NONE;
}

/*
 * Finds the upper-layer header. A chain that hides it, by its length or by
 * going on in another fragment, could hide an RA (RFC 7112, RFC 7113).
 */
static __always_inline enum reason parse_chain(struct packet *p)
{
	bool fragmented = false;
	__u8 next = p->ip.next;

	p->l4 = p->l3 + IP6_LEN;
	p->protocol = NEXT_NONE;
#pragma unroll /* Linux 6.1 refuses this loop as clang lays it out */
	for (int i = 0; i < MAX_EXTENSION_HEADERS; i++) {
		struct {
			__u8 next;
			__u8 len;
			__be16 fragment;
		} ext;

		if (!ip6_is_extension(next))
			break;
		if (ctx_load(p->ctx, p->l4, &ext, sizeof(ext)))
			return DROP_HEADER_CHAIN;
		p->l4 += ip6_extension_len(next, ext.len);
		if (p->l4 > packet_end(p))
			return DROP_HEADER_CHAIN;
		if (next == NEXT_FRAGMENT) {
			if (ext.fragment & bpf_htons(IP6_FRAGMENT_OFFSET))
				return REASON_NONE;
			fragmented = true;
		}
		next = ext.next;
	}
	p->protocol = next;
	if (next != NEXT_ICMP)
		return ip6_is_extension(next) ? DROP_HEADER_CHAIN : REASON_NONE;

	if (p->l4 + offsetof(struct icmp_header, mtu) > packet_end(p) ||
	    ctx_load(p->ctx, p->l4, &p->icmp,
		     offsetof(struct icmp_header, mtu)))
		return DROP_HEADER_CHAIN;
	p->is_nd = icmp_is_nd(p->icmp.type);
	return p->is_nd && fragmented ? DROP_ND_FRAGMENT : /* RFC 6980 */
					REASON_NONE;
}

static __noinline enum reason parse_ip(struct packet *p)
{
	__u32 room = ctx_len(p->ctx) - p->l3;

	if (ctx_load(p->ctx, p->l3, &p->ip, IP6_LEN) ||
	    (p->ip.version & 0xf0) != IP6_VERSION)
		return DROP_MALFORMED;
	p->len = IP6_LEN + bpf_ntohs(p->ip.payload_len);
	if (ctx_is_gso(p->ctx)) /* above 64 KiB the length field is zero */
		p->len = room;
	if (p->len > room)
		return HOOK_IS_XDP ? PASS_TO_TC : DROP_MALFORMED;
	if (ip6_is_multicast(&p->ip.src) || mac_is_multicast(&p->eth.src))
		return DROP_BAD_SOURCE;
	return parse_chain(p);
}
