/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Rewriting a valid ND message for the port it leaves by (RFC 4389 4.1.2).
 *
 * The message is copied onto itself unit by unit. Link-layer options are
 * replaced or left out on the way, and all else keeps its order.
 */
#pragma once

#include "link/neighbor.h"
#include "nd/check.h"

struct nd_copy {
	struct packet *p;
	__u64 sum;
	__u32 next_option; /* offsets into the frame */
	__u32 skip_until;
	__u32 to;
	struct mac lladdr;
	bool keep; /* put `lladdr` into the options, else remove them */
	bool found;
	bool failed;
};

static __always_inline void nd_copy_out(struct nd_copy *copy,
					union nd_unit *unit)
{
	if (ctx_store(copy->p->ctx, copy->to, unit, sizeof(*unit)))
		copy->failed = true;
	copy->sum += sum_unit(unit);
	copy->to += ND_UNIT;
}

static long nd_copy_unit(__u32 index, struct nd_copy *copy)
{
	const struct packet *p = copy->p;
	__u32 off = p->l4 + (index + 1) * ND_UNIT;
	union nd_unit unit;

	if (off < copy->skip_until)
		return 0;
	if (ctx_load(p->ctx, off, &unit, sizeof(unit))) {
		copy->failed = true;
		return 1;
	}
	if (off == copy->next_option) {
		copy->next_option += unit.option.units * ND_UNIT;
		/* Both types, wherever they are: no address may leak. */
		if (unit.option.type == ND_OPT_SLLA ||
		    unit.option.type == ND_OPT_TLLA) {
			copy->skip_until = copy->next_option;
			if (!copy->keep)
				return 0;
			copy->found |= unit.option.type ==
				       nd_lladdr_type(p->icmp.type);
			unit.option.units = 1;
			unit.option.lladdr = copy->lladdr;
		}
	}
	nd_copy_out(copy, &unit);
	return 0;
}

/* The three cases of RFC 4389 4.1.3.4. */
static __always_inline void nd_aim_redirect(struct nd_copy *copy,
					    const struct dp_port *out)
{
	const struct packet *p = copy->p;
	const struct dp_neighbor *n;
	struct ip6 target;

	if (ctx_load(p->ctx, p->l4 + sizeof(p->icmp), &target, sizeof(target)))
		return;
	n = neighbor_find(out->link, &target);
	if (!n)
		copy->keep = false;
	else if (n->port == out->id)
		copy->lladdr = n->lladdr;
}

/* Sets the message's new length, with the option appended if it is wanted. */
static __always_inline void nd_close(struct nd_copy *copy,
				     const struct dp_port *out, bool add)
{
	struct packet *p = copy->p;
	union nd_unit unit = { .option = { nd_lladdr_type(p->icmp.type), 1,
					   copy->lladdr } };
	__u32 end = copy->to;

	add = add && copy->keep && !copy->found &&
	      !ip6_is_unspecified(&p->ip.src) &&
	      end + ND_UNIT - p->l3 <= out->mtu;
	if (add)
		end += ND_UNIT;
	if (end != packet_end(p) && ctx_resize(p->ctx, end))
		copy->failed = true;
	if (add)
		nd_copy_out(copy, &unit);
	p->len = end - p->l3;
}

/* Writes back p->ip and p->icmp. `sum` covers what follows the latter. */
static __always_inline bool nd_seal(struct packet *p, __u64 sum)
{
	union nd_unit first = { .icmp = p->icmp };

	first.icmp.checksum = 0;
	sum += sum_unit(&first) + sum_pseudo_header(&p->ip, nd_len(p));
	first.icmp.checksum = ~checksum_fold(sum);
	p->ip.payload_len = bpf_htons(p->len - IP6_LEN);
	return !ctx_store(p->ctx, p->l3, &p->ip, IP6_LEN) &&
	       !ctx_store(p->ctx, p->l4, &first, sizeof(first));
}

static __always_inline bool nd_readdress(struct packet *p,
					 const struct dp_port *out, __u32 how)
{
	if (how == TAG_ALL_NODES)
		p->ip.dst = IP6_ALL_NODES;
	if (how == TAG_FROM_GLOBAL)
		p->ip.src = out->address;
	return how != TAG_TO_TARGET ||
	       !ctx_load(p->ctx, p->l4 + sizeof(p->icmp), &p->ip.dst,
			 sizeof(p->ip.dst));
}

static __noinline bool nd_rewrite(struct packet *p, const struct dp_port *out,
				  __u32 tag)
{
	struct nd_copy copy = {
		.p = p,
		.next_option = p->l4 + nd_fixed_len(p->icmp.type),
		.to = p->l4 + ND_UNIT,
		.lladdr = out->lladdr,
		.keep = !port_is_headerless(out),
	};
	bool add = tag & TAG_ADD_LLADDR;

	if (ctx_load(p->ctx, p->l4, &p->icmp, sizeof(p->icmp)))
		return false;
	/* Upstream the bit would turn off the ports of other proxies. */
	if (packet_is(p, ND_RA) && !port_is_upstream(out))
		p->icmp.ra.flags |= RA_PROXY;
	if (packet_is(p, ND_REDIRECT)) {
		nd_aim_redirect(&copy, out);
		add = true;
	}
	if (!nd_readdress(p, out, tag & TAG_READDRESS))
		return false;

	bpf_loop(nd_len(p) / ND_UNIT - 1, nd_copy_unit, &copy, 0);
	nd_close(&copy, out, add);
	return !copy.failed && nd_seal(p, copy.sum);
}
