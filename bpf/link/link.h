/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * The way of a frame through a port: the logic that XDP and TC share. Each step
 * returns REASON_NONE to go on, or the reason that ends the frame's handling.
 */
#pragma once

#include "link/loop.h"
#include "link/unicast.h"
#include "multicast/group.h"
#include "multicast/report.h"
#include "nd/answer.h"

/*
 * The headerless port behind which the target of a solicitation sits without
 * ever having answered one. Many gateways on such links never do.
 */
static __noinline const struct dp_port *link_mute_peer(const struct packet *p)
{
	const struct dp_port *port;
	struct dp_neighbor *n;

	if (!packet_is(p, ND_NS) || packet_is_dad(p) ||
	    port_is_headerless(p->port))
		return NULL;
	n = neighbor_find(p->port->link, &p->target);
	if (!n) {
		port = unicast_peer(p->port->link, &p->target);
		return port && port_forwards(port) ? port : NULL;
	}
	port = port_get(n->port);
	if (!port || !port_is_headerless(port) || n->confirmed)
		return NULL;
	neighbor_use(p, &p->target, n);
	return port;
}

/* The solicitation is relayed too, so that a peer that can answer does. */
static __always_inline enum reason
link_answer_for_peer(struct packet *p, const struct dp_port *peer)
{
	if (HOOK_IS_XDP)
		return PASS_TO_TC;
	if (p->from_box && packet_is_multicast(p))
		flood_copy(p, p->port, TAG_OURS);
	if (packet_is_multicast(p))
		flood_link(p, 0);
	else
		flood_copy(p, peer, output_tag(p));
	if (!answer_send(p, peer->flags & PORT_UPSTREAM ? NA_ROUTER : 0))
		return DROP_REWRITE_FAILED;
	return ANSWER_PEER;
}

/* The forwarding port that has this address of the box, unless it is p's. */
static __always_inline const struct dp_port *
link_other_owner(const struct packet *p, const struct dp_local *local)
{
	const struct dp_port *owner = port_get(local->port);

	if (!owner || owner->id == p->port->id || !port_forwards(owner))
		return NULL;
	return owner;
}

/* Notes a DAD probe of the box's, or finds the note for a message's target. */
static __noinline const struct dp_local *link_box_probe(const struct packet *p)
{
	struct dp_neighbor_key key = { p->port->link, p->target };
	struct dp_local local = { .port = p->port->id, .tentative = true };

	if (p->from_box)
		bpf_map_update_elem(&box_probes, &key, &local, BPF_ANY);
	return bpf_map_lookup_elem(&box_probes, &key);
}

static __always_inline enum reason link_multicast_nd(struct packet *p)
{
	enum reason reason = flood_link(p, 0);
	__u32 tag = output_tag(p) | TAG_TO_BOX;
	const struct dp_local *local;
	const struct dp_port *owner;

	if (reason != FORWARD_ND ||
	    !(packet_is(p, ND_NS) || packet_is(p, ND_NA)))
		return reason;

	/*
	 * The kernel answers for an address, and defends it, on its port only.
	 */
	local = local_find(p->port, &p->target);
	if (!local)
		local = link_box_probe(p);
	owner = local ? link_other_owner(p, local) : NULL;
	if (!owner)
		return reason;
	if (port_is_headerless(owner) && packet_is(p, ND_NS)) {
		/*
		 * There it joins no solicited-node group, and hears no probe.
		 */
		if (packet_is_dad(p) && !local->tentative)
			return answer_send(p, NA_OVERRIDE) ?
				       ANSWER_PEER :
				       DROP_REWRITE_FAILED;
		tag |= TAG_TO_TARGET;
	}
	flood_copy(p, owner, tag);
	return reason;
}

/* Link scope is never filtered: snooping must not break ND or mDNS. */
static __always_inline enum reason link_multicast(struct packet *p)
{
	enum reason reason;

	if (group_is_wide(p))
		return group_forward(p);
	if (p->is_nd && !p->from_box)
		return link_multicast_nd(p);
	reason = flood_link(p, 0);
	if (reason == FORWARD_MULTICAST && !p->from_box)
		flood_to_box(p);
	return reason;
}

static __always_inline enum reason link_to_box(struct packet *p,
					       const struct dp_local *local)
{
	const struct dp_port *owner = link_other_owner(p, local);

	/* The answer to our own solicitation is news for every segment. */
	if (packet_is(p, ND_RA))
		return flood_link(p, TAG_ALL_NODES);
	if (owner && (p->is_nd || ip6_is_link_local(&p->ip.dst)))
		return output_to_box(p, owner);
	flow_store_local(p);
	return PASS_LOCAL;
}

static __always_inline enum reason link_unicast(struct packet *p)
{
	const struct dp_local *local = local_find(p->port, &p->ip.dst);

	if (local && !local->tentative)
		return link_to_box(p, local);
	if (ip6_is_reserved(&p->ip.dst))
		return PASS_SCOPE;
	return unicast_forward(p, neighbor_find(p->port->link, &p->ip.dst));
}

/* Decides whether the frame may change state and be forwarded. */
static __always_inline enum reason link_admit(struct packet *p)
{
	enum reason reason = REASON_NONE;

	/* These need copies, may change in length, or go to the box anyway. */
	if (HOOK_IS_XDP && ((packet_is_multicast(p) && !group_is_wide(p)) ||
			    packet_is(p, ND_RA) || packet_is(p, ND_REDIRECT) ||
			    icmp_is_mld(p->icmp.type)))
		return PASS_TO_TC;
	if (p->is_nd)
		reason = nd_check(p);
	if (reason)
		return reason;
	if (!p->recalled && loop_is_own_frame(p))
		return DROP_OWN_FRAME;
	if (packet_is(p, ND_RA))
		reason = loop_check_ra(p);
	if (reason)
		return reason;
	if (!port_forwards(p->port))
		return PASS_NOT_FORWARDING;
	if (packet_is_multicast(p) && loop_is_echo(p))
		return DROP_LOOP;
	return REASON_NONE;
}

static __always_inline enum reason link_proxy(struct packet *p)
{
	enum reason reason = link_admit(p);
	const struct dp_port *peer;

	if (reason)
		return reason;
	if (!p->recalled)
		neighbor_learn(p);
	if (packet_is(p, ND_RA))
		event_report(p, EVENT_RA, &p->ip.src, p->len);
	report_hear(p);
	peer = link_mute_peer(p);
	if (peer)
		return link_answer_for_peer(p, peer);
	return packet_is_multicast(p) ? link_multicast(p) : link_unicast(p);
}

/* A port of no proxied link. Its unicast is the kernel's. */
static __always_inline enum reason link_routed(struct packet *p)
{
	if (p->port->flags & PORT_ANSWER && packet_is(p, ND_NS))
		return answer_ingress(p);
	if (p->port->domain == DP_ANY_PORT)
		return PASS_NOT_PROXIED;
	if (!port_forwards(p->port))
		return PASS_NOT_FORWARDING;
	if (icmp_is_mld(p->icmp.type)) {
		report_hear(p);
		return PASS_MLD;
	}
	if (!packet_is_multicast(p))
		return PASS_NOT_PROXIED;
	return group_is_wide(p) ? group_forward(p) : PASS_SCOPE;
}

static __always_inline enum reason link_ingress(struct packet *p)
{
	enum reason reason = parse_link(p);
	bool to_group = mac_is_multicast(&p->eth.dst);

	if (reason)
		return reason;
	if (!port_is_headerless(p->port) && !to_group &&
	    !mac_equal(&p->eth.dst, &p->port->lladdr))
		return PASS_OTHER_HOST;
	p->stamp = flow_stamp();
	reason = parse_ip(p);
	if (!reason && group_is_wide(p))
		flow_recall_group(p);
	if (!(p->port->flags & PORT_PROXY))
		return reason ? PASS_NOT_PROXIED : link_routed(p);
	if (reason)
		return reason;
	/*
	 * As in the kernel: such a frame is heard, but is not for forwarding.
	 */
	if (to_group && !packet_is_multicast(p) && !p->is_nd)
		return PASS_OTHER_HOST;
	return link_proxy(p);
}

/*
 * What the box itself sends follows the same rules (RFC 4389 4.2). The kernel
 * addresses a node on another segment by the port's own link-layer address.
 */
static __always_inline enum reason link_egress(struct packet *p)
{
	bool headerless = port_is_headerless(p->port);
	const struct dp_port *peer;
	struct dp_neighbor *n;

	p->from_box = true;
	if (parse_link(p) || parse_ip(p))
		return PASS_FROM_BOX;
	report_hear(p);
	if (!headerless && !mac_equal(&p->eth.src, &p->port->lladdr))
		return PASS_OTHER_HOST;
	if (!port_forwards(p->port))
		return PASS_FROM_BOX;
	if (!(p->port->flags & PORT_PROXY))
		return p->port->domain != DP_ANY_PORT && group_is_wide(p) ?
			       group_forward(p) :
			       PASS_FROM_BOX;

	/* An RA of the box's is for the segment that it was sent on. */
	if (packet_is(p, ND_RA) || (p->is_nd && nd_check(p)))
		return PASS_FROM_BOX;
	if (packet_is_dad(p))
		link_box_probe(p);
	peer = link_mute_peer(p);
	if (peer)
		return link_answer_for_peer(p, peer);
	if (packet_is_multicast(p))
		return link_multicast(p);

	n = neighbor_find(p->port->link, &p->ip.dst);
	if (!n && !headerless && !mac_equal(&p->eth.dst, &p->port->lladdr))
		return PASS_FROM_BOX;
	return unicast_forward(p, n);
}
