/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * The validity checks of RFC 4861 6.1, 7.1 and 8.1.
 *
 * An ND message is a whole number of 8-octet units, so one walk over the units
 * gives the checksum and visits the start of every option.
 */
#pragma once

#include "core/packet.h"

union nd_unit {
	struct icmp_header icmp;
	struct nd_lladdr_option option;
	__u32 words[2];
	__u8 octets[ND_UNIT];
};

struct nd_walk {
	struct packet *p;
	__u64 sum;
	__u32 next_option; /* offset into the frame */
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

static long nd_check_unit(__u32 index, struct nd_walk *walk)
{
	struct packet *p = walk->p;
	__u32 off = p->l4 + index * ND_UNIT;
	union nd_unit unit;

	if (ctx_load(p->ctx, off, &unit, sizeof(unit)))
		return 1;
	walk->sum += sum_unit(&unit);
	if (off != walk->next_option)
		return 0;

	/* After a length of zero this stays short of the end. */
	walk->next_option += unit.option.units * ND_UNIT;
	/* RFC 4191 2.3: the prefix length, and the lifetime. */
	if (unit.option.type == ND_OPT_ROUTE && !unit.octets[2] &&
	    unit.words[1])
		p->has_default_route = true;
	if (unit.option.type != nd_lladdr_type(p->icmp.type))
		return 0;
	if (!port_is_point_to_point(p->port)) {
		if (unit.option.units != 1 ||
		    mac_is_multicast(&unit.option.lladdr))
			walk->bad_option = true;
		if (!p->has_lladdr)
			p->lladdr = unit.option.lladdr;
	}
	p->has_lladdr = true;
	return 0;
}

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
	if (ip6_is_multicast(&p->target))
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
		.p = p,
		.sum = sum_pseudo_header(&p->ip, len),
		.next_option = p->l4 + fixed,
	};

	if (p->ip.hop_limit != ND_HOP_LIMIT)
		return DROP_ND_HOP_LIMIT;
	if (p->icmp.code)
		return DROP_ND_CODE;
	if (len < fixed || len % ND_UNIT ||
	    ctx_load(p->ctx, p->l4, &p->icmp, sizeof(p->icmp)))
		return DROP_ND_LENGTH;

	p->lladdr = p->eth.src;
	bpf_loop(len / ND_UNIT, nd_check_unit, &walk, 0);
	if (checksum_fold(walk.sum) != 0xffff)
		return DROP_ND_CHECKSUM;
	if (walk.bad_option || walk.next_option != packet_end(p))
		return DROP_ND_OPTION;
	return nd_check_addresses(p);
}
