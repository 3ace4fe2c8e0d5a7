/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Copying a packet to every other port of its link (RFC 4389 4.1). */
#pragma once

#include "link/output.h"
#include "mld.h"
#include "multicast/copy.h"

struct flood {
	struct copy copy;
	__u32 tag;
	__u32 needs; /* flags that a port must have */
	__u16 port; /* the packet's own */
	__u16 link;
	__u16 next;
	struct mac header[2]; /* the addresses of the next copy */
	bool urgent;
	bool seeks_target;
	bool to_target; /* the next copy has a twin */
};

static __always_inline void flood_copy(const struct packet *p,
				       const struct dp_port *out, __u32 tag)
{
	if (ctx_copy_to(p->ctx, out->ifindex, tag) && out->forwarding)
		count(COPY_FAILED);
	else if (!(tag & TAG_INWARDS))
		trace_copy(out);
}

/*
 * A host probes for duplicates and repeats its IGMP joins as soon as its cable
 * is in, and only then. So those messages cross a port that is still starting:
 * once, lest they circle.
 */
static __always_inline bool flood_is_urgent(const struct packet *p)
{
	return !p->repeated && (packet_finds_duplicates(p) ||
				(p->to_all && p->protocol == NEXT_IGMP));
}

static __always_inline bool flood_crosses(const struct packet *p,
					  const struct dp_port *port)
{
	return port_forwards(port) ||
	       (flood_is_urgent(p) && port_is_open(port));
}

/* Turns to the next port. False if there is none. */
__noinline int HOOK_NAME(flood_pick)(struct flood *flood)
{
	const struct dp_port *out;

	if (!flood)
		return false;
	copy_settle(&flood->copy);
	out = port_get(flood->next);
	if (!out || out->id == flood->port || out->link != flood->link)
		return false;
	flood->next = out->next;
	if (!(port_forwards(out) || (flood->urgent && port_is_open(out))) ||
	    (out->flags & flood->needs) != flood->needs ||
	    !copy_fits(&flood->copy, out))
		return true;
	copy_aim(&flood->copy, out);
	flood->header[1] = out->lladdr;

	/*
	 * Linux joins no solicited-node group on a link without ARP, but it
	 * does answer a solicitation that is sent to the target itself.
	 */
	flood->to_target = port_is_point_to_point(out) && flood->seeks_target;
	return true;
}

static __always_inline bool flood_step(ctx_t *ctx, struct flood *flood)
{
	__u32 ifindex, tag;

	if (!HOOK_NAME(flood_pick)(flood))
		return false;
	ifindex = flood->copy.ifindex;
	if (!ifindex)
		return true;
	tag = flood->tag & ~TAG_INWARDS; /* which spares a branch */
	flood->copy.error = ctx_store(ctx, 0, flood->header,
				      sizeof(flood->header)) |
			    ctx_copy_to(ctx, ifindex, tag);
	if (flood->to_target)
		ctx_copy_to(ctx, ifindex, tag | TAG_TO_TARGET);
	return true;
}

WALK(flood_ports, ctx_t, struct flood, flood_step, max_ports)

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
		.copy.len = copy_len(p),
		.tag = p->is_nd ? output_tag(p) | tag : TAG_OURS,
		.needs = p->is_ip4 * PORT_IPV4,
		.port = p->port->id,
		.link = p->port->link,
		.next = p->port->next,
		.urgent = flood_is_urgent(p),
		.seeks_target = packet_is(p, ND_NS) && !packet_is_dad(p),
	};
	struct mac original[2];

	if (HOOK_IS_XDP)
		return PASS_TO_TC;
	/* A host that hears another's Report keeps its own (RFC 4541 2.1.1). */
	if (p->port->flags & PORT_MLD && icmp_is_mld(p->icmp.type) &&
	    !packet_is(p, MLD_QUERY))
		flood.needs = PORT_MROUTER;
	if (ip6_is_multicast(&p->ip.dst) &&
	    ip6_multicast_scope(&p->ip.dst) < IP6_SCOPE_LINK)
		return PASS_SCOPE;
	if (!flood_prepare(p) ||
	    ctx_load(p->ctx, 0, original, sizeof(original)))
		return DROP_REWRITE_FAILED;
	flood.header[0] = ip6_is_multicast(&p->ip.dst) ?
				  mac_of_group(&p->ip.dst) :
				  original[0];
	packet_blur(p);
	flood_ports(p->ctx, &flood);
	if (ctx_store(p->ctx, 0, original, sizeof(original)))
		return DROP_REWRITE_FAILED;
	if (flood.copy.mtu)
		flood_report_mtu(p, flood.copy.mtu);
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
