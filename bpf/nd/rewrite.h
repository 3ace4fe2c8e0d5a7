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
	__u64 sum;
	__u32 from; /* offsets into the message */
	__u32 to;
	__u32 next_option;
	__u32 end;
	__u32 mtu; /* the most that an RA may tell, or 0 */
	struct mac lladdr;
	__u8 lladdr_type;
	bool keep; /* put `lladdr` into the options, else remove them */
	bool add; /* append it, unless it is found */
	bool found;
	bool has_mtu;
	bool drops_resolvers;
	bool failed;
};

/* For what is added after the walk. */
static __always_inline void
nd_copy_out(const struct packet *p, struct nd_copy *copy, union nd_unit *unit)
{
	if (ctx_store(p->ctx, p->l4 + copy->to, unit, sizeof(*unit)))
		copy->failed = true;
	copy->sum += sum_unit(unit);
	copy->to += ND_UNIT;
}

/* Takes the start of an option of an RA. False if it is to be left out. */
static __always_inline bool nd_edit_option(struct nd_copy *copy,
					   union nd_unit *unit)
{
	if (unit->option.type == ND_OPT_MTU && copy->mtu) {
		copy->has_mtu = true;
		if (bpf_ntohl(unit->words[1]) > copy->mtu)
			unit->words[1] = bpf_htonl(copy->mtu);
	}
	return !copy->drops_resolvers || !unit->option.units ||
	       (unit->option.type != ND_OPT_RDNSS &&
		unit->option.type != ND_OPT_ENCRYPTED_DNS);
}

static __always_inline bool nd_copy_unit(struct message *message,
					 struct nd_copy *copy)
{
	__u32 from = copy->from;
	const union nd_unit *in = message_at(message, from, ND_UNIT);
	union nd_unit *out = message_at(message, copy->to, ND_UNIT), unit;

	if (from >= copy->end || !in || !out)
		return false;
	unit = *in;
	copy->from += ND_UNIT;
	if (from == copy->next_option) {
		copy->next_option += unit.option.units * ND_UNIT;
		/* Both types, wherever they are: no address may leak. */
		if (unit.option.type == ND_OPT_SLLA ||
		    unit.option.type == ND_OPT_TLLA) {
			if (unit.option.units)
				copy->from = copy->next_option;
			if (!copy->keep)
				return true;
			copy->found |= unit.option.type == copy->lladdr_type;
			unit.option.units = 1;
			unit.option.lladdr = copy->lladdr;
		} else if (!HOOK_IS_XDP && !nd_edit_option(copy, &unit)) {
			copy->from = copy->next_option;
			return true;
		}
	}
	*out = unit;
	copy->sum += sum_unit(&unit);
	copy->to += ND_UNIT;
	return true;
}

WALK(nd_copy_units, struct message, struct nd_copy, nd_copy_unit, ND_MAX_UNITS)

/* The three cases of RFC 4389 4.1.3.4. */
static __always_inline void nd_aim_redirect(const struct packet *p,
					    struct nd_copy *copy,
					    const struct dp_port *out)
{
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
static __always_inline void nd_close(struct packet *p, struct nd_copy *copy,
				     const struct dp_port *out)
{
	union nd_unit unit = { .option = { copy->lladdr_type, 1,
					   copy->lladdr } };
	__u32 end = p->l4 + copy->to;
	bool add = copy->add && copy->keep && !copy->found &&
		   !ip6_is_unspecified(&p->ip.src) &&
		   end + ND_UNIT - p->l3 <= out->mtu;

	if (add)
		end += ND_UNIT;
	if (end != packet_end(p) && ctx_resize(p->ctx, end))
		copy->failed = true;
	if (add)
		nd_copy_out(p, copy, &unit);
	p->len = end - p->l3;
}

/* Makes an RA longer by `len`, unless it would not fit its port then. */
static __always_inline bool nd_grow(struct packet *p, struct nd_copy *copy,
				    __u32 len)
{
	if (p->len + len > p->port->mtu) {
		count(RA_OPTION_IGNORED);
		return false;
	}
	p->len += len;
	if (ctx_resize(p->ctx, packet_end(p)))
		copy->failed = true;
	return true;
}

/* RFC 4861 4.6.4 and RFC 8106 5.1. The resolvers last as the router does. */
static __noinline void nd_add_ra_options(struct packet *p, struct nd_copy *copy,
					 const struct dp_ra_options *options)
{
	union nd_unit unit = { .octets = { ND_OPT_MTU, 1 } };
	__u32 lifetime = bpf_ntohs(p->icmp.ra.lifetime);
	__u64 last = options->resolver_count - 1, len;

	unit.words[1] = bpf_htonl(copy->mtu);
	if (copy->mtu && !copy->has_mtu && nd_grow(p, copy, ND_UNIT))
		nd_copy_out(p, copy, &unit);

	barrier_var(last); /* as in event_close() */
	if (last >= DP_MAX_RESOLVERS)
		return;
	len = (last + 1) * sizeof(struct ip6);
	if (!nd_grow(p, copy, ND_UNIT + len))
		return;
	unit.option.type = ND_OPT_RDNSS;
	unit.option.units = 1 + len / ND_UNIT;
	unit.words[1] = bpf_htonl(lifetime > DP_RESOLVER_LIFETIME ?
					  lifetime :
					  DP_RESOLVER_LIFETIME);
	nd_copy_out(p, copy, &unit);
	if (ctx_store(p->ctx, p->l4 + copy->to, (void *)options->resolvers,
		      len))
		copy->failed = true;
	for (int i = 0; i < DP_MAX_RESOLVERS; i++)
		copy->sum += sum_address(&options->resolvers[i]);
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

static __always_inline const struct dp_ra_options *
nd_ra_options(const struct packet *p, const struct dp_port *out)
{
	return !HOOK_IS_XDP && packet_is(p, ND_RA) ?
		       slot(&ra_options, out->id) :
		       NULL;
}

static __noinline bool nd_rewrite(struct packet *p, const struct dp_port *out,
				  __u32 tag)
{
	struct nd_copy copy = {
		.from = ND_UNIT,
		.to = ND_UNIT,
		.next_option = nd_fixed_len(p->icmp.type),
		.end = nd_len(p),
		.lladdr = out->lladdr,
		.lladdr_type = nd_lladdr_type(p->icmp.type),
		.keep = !port_is_headerless(out),
		.add = tag & TAG_ADD_LLADDR,
	};
	const struct dp_ra_options *options;
	struct message *message;

	if (ctx_load(p->ctx, p->l4, &p->icmp, sizeof(p->icmp)))
		return false;
	/* Upstream the bit would turn off the ports of other proxies. */
	if (packet_is(p, ND_RA) && !port_is_upstream(out))
		p->icmp.ra.flags |= RA_PROXY;
	options = nd_ra_options(p, out);
	if (options) {
		copy.mtu = options->mtu;
		copy.drops_resolvers = options->resolver_count;
	}
	if (packet_is(p, ND_REDIRECT)) {
		nd_aim_redirect(p, &copy, out);
		copy.add = true;
	}
	if (!nd_readdress(p, out, tag & TAG_READDRESS))
		return false;

	message = message_load(p->ctx, p->l4, copy.end);
	if (!message)
		return false;
	packet_blur(p);
	nd_copy_units(message, &copy);
	if (!message_store(p->ctx, p->l4, message, copy.to))
		return false;
	nd_close(p, &copy, out);
	packet_blur(p);
	options = nd_ra_options(p, out);
	if (options)
		nd_add_ra_options(p, &copy, options);
	return !copy.failed && nd_seal(p, copy.sum);
}
