/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Answering a solicitation for a node that cannot (RFC 4861 7.2.8). */
#pragma once

#include "link/output.h"

/*
 * Turns the solicitation into its answer. The source is the target, because
 * some providers drop link-local ones. Unless the address is the box's own,
 * `flags` leave Override clear, so that a real owner on the segment wins.
 */
static __noinline bool answer_send(struct packet *p, __u8 flags)
{
	const struct dp_port *port = p->port;
	union nd_unit unit = { .option = { ND_OPT_TLLA, 1, port->lladdr } };
	__u64 sum = sum_address(&p->target);
	__u32 off;

	/* A probe has no sender to answer to (RFC 4861 7.2.4). */
	if (packet_is_dad(p)) {
		p->ip.src = IP6_ALL_NODES;
		p->lladdr = mac_of_group(&p->ip.src);
	} else {
		flags |= NA_SOLICITED;
	}
	packet_blur(p);
	if (!output_header(p, port_next_hop(port, &p->lladdr), &port->lladdr))
		return false;
	packet_blur(p);
	p->ip = (struct ip6_header){
		.version = IP6_VERSION,
		.next = NEXT_ICMP,
		.hop_limit = ND_HOP_LIMIT,
		.src = p->target,
		.dst = p->ip.src,
	};
	p->icmp = (struct icmp_header){ .type = ND_NA };
	p->icmp.na_flags = flags;
	p->l4 = p->l3 + IP6_LEN;
	p->len = IP6_LEN + nd_fixed_len(ND_NA);
	off = packet_end(p);

	if (!port_is_headerless(port))
		p->len += sizeof(unit);
	if (ctx_resize(p->ctx, packet_end(p)) ||
	    ctx_store(p->ctx, p->l4 + sizeof(p->icmp), &p->target,
		      sizeof(p->target)))
		return false;
	if (!port_is_headerless(port)) {
		if (ctx_store(p->ctx, off, &unit, sizeof(unit)))
			return false;
		sum += sum_unit(&unit);
	}
	if (!nd_seal(p, sum))
		return false;

	ctx_tag(p->ctx, port->ifindex,
		TAG_OURS | (p->from_box ? TAG_TO_BOX : 0));
	p->to_box = p->from_box;
	p->redirect = port->ifindex;
	return true;
}

/* A solicitation on an `answer` port. The kernel routes the traffic itself. */
static __always_inline enum reason answer_ingress(struct packet *p)
{
	enum reason reason;

	reason = nd_check(p);
	if (reason)
		return reason;
	if (packet_is_dad(p) || ip6_equal(&p->target, &p->ip.src) ||
	    !longest_match(&answers, p->port->id, &p->target))
		return PASS_NOT_PROXIED;
	if (local_find(p->port, &p->target))
		return PASS_LOCAL;
	return answer_send(p, 0) ? ANSWER_PREFIX : DROP_REWRITE_FAILED;
}
