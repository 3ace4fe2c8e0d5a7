/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * The validity checks of RFC 4861 6.1, 7.1 and 8.1.
 *
 * An ND message is a whole number of 8-octet units, so one walk over the units
 * gives the checksum and visits the start of every option.
 */
#pragma once

#include "core/packet.h"
#include "core/walk.h"

enum { ND_MAX_UNITS = DP_PACKET_MAX / ND_UNIT };

union nd_unit {
	struct icmp_header icmp;
	struct nd_lladdr_option option;
	__u32 words[2];
	__u8 octets[ND_UNIT];
};

struct nd_walk {
	__u64 sum;
	__u32 at; /* offsets into the message */
	__u32 next_option;
	__u32 end;
	struct mac lladdr;
	__u8 lladdr_type;
	bool point_to_point;
	bool has_lladdr;
	bool has_default_route;
	bool bad_option;
};

static __always_inline __u64 sum_unit(const union nd_unit *unit)
{
	return (__u64)unit->words[0] + unit->words[1];
}

static __always_inline __u64 sum_address(const struct ip6 *a)
{
	return (__u64)ip6_word(a, 0) + ip6_word(a, 1) + ip6_word(a, 2) +
	       ip6_word(a, 3);
}

/* RFC 8200 8.1 */
static __always_inline __u64 sum_pseudo_header(const struct ip6_header *ip,
					       __u32 len)
{
	return sum_address(&ip->src) + sum_address(&ip->dst) + bpf_htonl(len) +
	       bpf_htonl(NEXT_ICMP);
}

static __always_inline __u32 nd_len(const struct packet *p)
{
	return packet_end(p) - p->l4;
}

static __always_inline void nd_check_option(struct nd_walk *walk,
					    const union nd_unit *unit)
{
	/* After a length of zero this stays short of the end. */
	walk->next_option += unit->option.units * ND_UNIT;
	/* RFC 4191 2.3: the prefix length, and the lifetime. */
	if (unit->option.type == ND_OPT_ROUTE && !unit->octets[2] &&
	    unit->words[1])
		walk->has_default_route = true;
	if (unit->option.type != walk->lladdr_type)
		return;
	if (!walk->point_to_point) {
		if (unit->option.units != 1 ||
		    mac_is_multicast(&unit->option.lladdr))
			walk->bad_option = true;
		if (!walk->has_lladdr)
			walk->lladdr = unit->option.lladdr;
	}
	walk->has_lladdr = true;
}

static __always_inline bool nd_check_unit(struct message *message,
					  struct nd_walk *walk)
{
	const union nd_unit *unit = message_at(message, walk->at, ND_UNIT);

	if (!unit)
		return false;
	walk->sum += sum_unit(unit);
	if (walk->at == walk->next_option)
		nd_check_option(walk, unit);
	walk->at += ND_UNIT;
	return walk->at < walk->end;
}

WALK(nd_check_units, struct message, struct nd_walk, nd_check_unit,
     ND_MAX_UNITS)

static __always_inline enum reason nd_check_redirect(const struct packet *p)
{
	struct ip6 destination;

	if (ctx_load(p->ctx, p->l4 + sizeof(p->icmp) + sizeof(p->target),
		     &destination, sizeof(destination)))
		return DROP_ND_LENGTH;
	if (ip6_is_multicast(&destination))
		return DROP_ND_DESTINATION;
	if (!ip6_is_link_local(&p->target) &&
	    !ip6_equal(&p->target, &destination))
		return DROP_ND_TARGET;
	return REASON_NONE;
}

static __always_inline enum reason nd_check_addresses(struct packet *p)
{
	/* In our tables that is IPv4, which only ARP may speak of. */
	if (ip_is_ip4(&p->ip.src))
		return DROP_ND_SOURCE;
	if ((packet_is(p, ND_RA) || packet_is(p, ND_REDIRECT)) &&
	    !ip6_is_link_local(&p->ip.src))
		return DROP_ND_SOURCE;
	if (!packet_is(p, ND_NA) && ip6_is_unspecified(&p->ip.src) &&
	    p->has_lladdr)
		return DROP_ND_SOURCE;
	if (packet_is(p, ND_RS) || packet_is(p, ND_RA))
		return REASON_NONE;

	if (ctx_load(p->ctx, p->l4 + sizeof(p->icmp), &p->target,
		     sizeof(p->target)))
		return DROP_ND_LENGTH;
	if (ip6_is_multicast(&p->target) || ip_is_ip4(&p->target))
		return DROP_ND_TARGET;
	if (packet_is_dad(p) && !ip6_is_solicited_node(&p->ip.dst))
		return DROP_ND_DESTINATION;
	if (packet_is(p, ND_NA) && packet_is_multicast(p) &&
	    p->icmp.na_flags & NA_SOLICITED)
		return DROP_ND_DESTINATION;
	return packet_is(p, ND_REDIRECT) ? nd_check_redirect(p) : REASON_NONE;
}

static __noinline enum reason nd_check(struct packet *p)
{
	__u32 fixed = nd_fixed_len(p->icmp.type), len = nd_len(p);
	struct nd_walk walk = {
		.sum = sum_pseudo_header(&p->ip, len),
		.next_option = fixed,
		.end = len,
		.lladdr = p->eth.src,
		.lladdr_type = nd_lladdr_type(p->icmp.type),
		.point_to_point = port_is_point_to_point(p->port),
	};
	struct message *message;

	if (p->port->flags & PORT_BRIDGE && !p->from_box &&
	    ctx_was_reassembled(p->ctx))
		return DROP_ND_FRAGMENT;
	if (p->ip.hop_limit != ND_HOP_LIMIT)
		return DROP_ND_HOP_LIMIT;
	if (p->icmp.code)
		return DROP_ND_CODE;
	message = message_load(p->ctx, p->l4, len);
	if (!message || len < fixed || len % ND_UNIT)
		return DROP_ND_LENGTH;

	p->icmp = ((union nd_unit *)message)->icmp;
	nd_check_units(message, &walk);
	p->lladdr = walk.lladdr;
	p->has_lladdr = walk.has_lladdr;
	p->has_default_route = walk.has_default_route;
	if (checksum_fold(walk.sum) != 0xffff)
		return DROP_ND_CHECKSUM;
	if (walk.bad_option || walk.next_option != len)
		return DROP_ND_OPTION;
	return nd_check_addresses(p);
}
