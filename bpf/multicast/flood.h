/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Copying a packet to every other port of its link (RFC 4389 4.1). */
#pragma once

#include "core/trace.h"
#include "link/output.h"
#include "mld.h"

/* What a walk over ports knows of the packet's size. */
struct flood_size {
	__u32 len;
	__u32 mtu; /* the least that it exceeded, or 0 */
};

struct flood {
	struct flood_size size;
	__u32 tag;
	__u32 needs; /* flags that a port must have */
	__u16 port; /* the packet's own */
	__u16 link;
	__u16 next;
	bool urgent;
	bool seeks_target;
};

static __always_inline void flood_send(ctx_t *ctx, const struct dp_port *out,
				       __u32 tag)
{
	if (ctx_copy_to(ctx, out->ifindex, tag) && out->forwarding)
		count(COPY_FAILED);
	else if (!(tag & TAG_INWARDS))
		trace_copy(out);
}

static __always_inline void flood_copy(const struct packet *p,
				       const struct dp_port *out, __u32 tag)
{
	flood_send(p->ctx, out, tag);
}

static __always_inline bool flood_fits(ctx_t *ctx, struct flood_size *size,
				       const struct dp_port *out)
{
	if (output_len_fits(ctx, size->len, out))
		return true;
	count(COPY_TOO_BIG);
	if (!size->mtu || out->mtu < size->mtu)
		size->mtu = out->mtu;
	return false;
}

/*
 * A host probes for duplicates as soon as its cable is in, and only then. So
 * those messages cross a port that is still starting: once, lest they circle.
 */
static __always_inline bool flood_is_urgent(const struct packet *p)
{
	return packet_finds_duplicates(p) && !p->repeated;
}

static __always_inline bool flood_crosses(const struct packet *p,
					  const struct dp_port *port)
{
	return port_forwards(port) ||
	       (flood_is_urgent(p) && port_is_open(port));
}

static __always_inline bool flood_step(ctx_t *ctx, struct flood *flood)
{
	const struct dp_port *out = port_get(flood->next);

	if (!out || out->id == flood->port || out->link != flood->link)
		return false;
	flood->next = out->next;
	if (!(port_forwards(out) || (flood->urgent && port_is_open(out))) ||
	    (out->flags & flood->needs) != flood->needs ||
	    !flood_fits(ctx, &flood->size, out))
		return true;
	flood_send(ctx, out, flood->tag);

	/*
	 * Linux joins no solicited-node group on a link without ARP, but it
	 * does answer a solicitation that is sent to the target itself.
	 */
	if (port_is_point_to_point(out) && flood->seeks_target)
		flood_send(ctx, out, flood->tag | TAG_TO_TARGET);
	return true;
}

DEFINE_WALK(flood_ports, struct flood, flood_step, DP_MAX_PORTS)

/*
 * Copies need an Ethernet header, and one that was pushed cannot be taken off
 * again. So a copy takes the place of a headerless original.
 */
static __always_inline bool flood_prepare(struct packet *p)
{
	if (!port_is_headerless(p->port))
		return true;
	flood_copy(p, p->port, TAG_OURS | (p->from_box ? 0 : TAG_TO_BOX));
	p->spent = true;
	p->eth.dst = mac_of_group(&p->ip.dst);
	return output_header(p, &p->eth.dst, &p->eth.src);
}

/* IPv4 knows no errors about broadcast (RFC 1122 3.2.2). */
static __always_inline void flood_report_mtu(const struct packet *p, __u32 mtu)
{
	struct mac group = mac_of_ip4_group(&p->ip.dst);

	if (p->is_ip4)
		output_fragment(p, DP_ANY_PORT, &group);
	else
		output_report_mtu(p, mtu);
}

/* The original goes on its way too: up to the box, or out on the wire. */
static __noinline enum reason flood_link(struct packet *p, __u32 tag)
{
	struct flood flood = {
		.size.len = p->len,
		.tag = output_tag(p) | tag,
		.needs = p->is_ip4 * PORT_IPV4,
		.port = p->port->id,
		.link = p->port->link,
		.next = p->port->next,
		.urgent = flood_is_urgent(p),
		.seeks_target = packet_is(p, ND_NS) && !packet_is_dad(p),
	};

	if (HOOK_IS_XDP)
		return PASS_TO_TC;
	/* A host that hears another's Report keeps its own (RFC 4541 2.1.1). */
	if (p->port->flags & PORT_MLD && icmp_is_mld(p->icmp.type) &&
	    !packet_is(p, MLD_QUERY))
		flood.needs = PORT_MROUTER;
	if (ip6_is_multicast(&p->ip.dst) &&
	    ip6_multicast_scope(&p->ip.dst) < IP6_SCOPE_LINK)
		return PASS_SCOPE;
	if (!flood_prepare(p))
		return DROP_REWRITE_FAILED;
	flood_ports(p->ctx, &flood);
	if (flood.size.mtu)
		flood_report_mtu(p, flood.size.mtu);
	if (icmp_is_mld(p->icmp.type))
		return FORWARD_MLD;
	return output_reason(p, FORWARD_MULTICAST);
}

/* The box hears a group on one port: where it arrives, if it listens there. */
static __noinline void flood_to_box(const struct packet *p)
{
	const struct dp_local *local = local_find(p->port, &p->ip.dst);
	const struct dp_port *owner = local ? port_get(local->port) : NULL;

	if (!local && p->port->flags & PORT_NO_IPV6 &&
	    ip6_equal(&p->ip.dst, &IP6_ALL_NODES))
		owner = port_get(p->port->link);
	if (owner && owner->id != p->port->id && port_forwards(owner) &&
	    !firewall_forbids_handing(p, owner))
		flood_copy(p, owner, TAG_OURS | TAG_TO_BOX);
}
