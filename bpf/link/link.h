/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * The way of a frame through a port: the logic that XDP and TC share. Each step
 * returns REASON_NONE to go on, or the reason that ends the frame's handling.
 */
#pragma once

#include "core/trace.h"
#include "ipv4/link.h"
#include "link/loop.h"
#include "link/router.h"
#include "link/unicast.h"
#include "multicast/group.h"
#include "multicast/leave.h"
#include "multicast/report.h"

/* Link scope is never filtered: snooping must not break ND or mDNS. */
static __always_inline enum reason link_multicast(struct packet *p)
{
	enum reason reason = firewall_keeps_out(p) ? DROP_LINK_GUARD :
						     output_refragment(p);

	if (reason)
		return reason;
	if (group_is_wide(p))
		return group_forward(p);
	packet_blur(p);
	reason = blur(flood_link(p, 0));
	packet_blur(p);
	if (p->from_box)
		return reason;
	if (reason == FORWARD_ND &&
	    (packet_is(p, ND_NS) || packet_is(p, ND_NA)))
		return box_hear_nd(p);
	if (reason == FORWARD_MULTICAST)
		flood_to_box(p);
	return reason;
}

static __always_inline enum reason link_unicast(struct packet *p)
{
	const struct dp_local *local = local_claim(p->port, &p->ip.dst);

	if (local && !local->tentative)
		return box_receive(p, local);
	if (packet_is_reserved(p, &p->ip.dst))
		return PASS_SCOPE;
	if (firewall_keeps_out(p))
		return DROP_LINK_GUARD;
	if (port_is_upstream(p->port))
		returns_hear_dhcp(p);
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
	if (p->is_ip4)
		reason = ip4_admit(p);
	else if (p->is_nd)
		reason = nd_check(p);
	if (reason)
		return reason;
	if (loop_is_own_frame(p))
		return DROP_OWN_FRAME;
	if (packet_is(p, ND_RA))
		reason = loop_check_ra(p);
	if (reason)
		return reason;
	if (packet_is(p, ND_RA) && port_is_open(p->port))
		event_report(p, EVENT_RA, &p->ip.src, p->len);
	if (!flood_crosses(p, p->port))
		return PASS_NOT_FORWARDING;
	if (packet_is_multicast(p) && loop_is_echo(p))
		return DROP_LOOP;
	return p->repeated && !port_forwards(p->port) ? PASS_NOT_FORWARDING :
							REASON_NONE;
}

static __always_inline enum reason link_proxy(struct packet *p)
{
	enum reason reason = link_admit(p);
	const struct dp_port *peer;

	if (reason)
		return reason;
	packet_blur(p);
	neighbor_learn(p);
	report_hear(p);
	if (p->is_nd && p->port->flags & PORT_ADVERTISES)
		reason = router_hear(p);
	if (reason)
		return reason;
	packet_blur(p);
	peer = peer_is_mute(p);
	if (peer)
		return peer_answer(p, peer);
	reason = p->is_ip4 ? ip4_forward(p) : REASON_NONE;
	if (reason)
		return reason;
	packet_blur(p);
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
	if (icmp_is_mld(p->icmp.type) || icmp_is_mrd(p->icmp.type)) {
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
	bool proxied = p->port->flags & PORT_PROXY;

	if (reason)
		return reason;
	p->stamp = flow_stamp();
	reason = parse_packet(p);
	packet_blur(p);
	if (!reason && p->is_ip4)
		p->to_all = ip4_is_for_all(p);
	trace_begin(p);
	packet_blur(p);
	if (!to_group && port_disowns(p->port, &p->eth.dst)) {
		if (reason || !proxied ||
		    !(ip4_is_astray(p) || unicast_is_astray(p)))
			return PASS_OTHER_HOST;
		p->astray = true;
	}
	packet_blur(p);
	if (!proxied)
		return reason ? PASS_NOT_PROXIED : link_routed(p);
	if (reason)
		return reason;
	/* As in the kernel: such a frame is heard, but not for forwarding. */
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
	const struct dp_port *peer;
	struct dp_neighbor *n;
	enum reason reason;

	p->from_box = true;
	if (parse_link(p) || parse_packet(p))
		return PASS_FROM_BOX;
	packet_blur(p);
	if (p->is_ip4)
		p->to_all = ip4_is_for_all(p);
	trace_begin(p);
	packet_blur(p);
	report_hear(p);
	if (leave_is_needless(p))
		return DROP_BOX_LEAVE;
	if (port_disowns(p->port, &p->eth.src))
		return PASS_OTHER_HOST;
	/* An RA of the box's is for the segment that it was sent on. */
	if (!flood_crosses(p, p->port) || packet_is(p, ND_RA) ||
	    (p->is_nd && !p->is_ip4 && nd_check(p)))
		return PASS_FROM_BOX;
	packet_blur(p);
	box_solicit_globally(p);
	if (!(p->port->flags & PORT_PROXY))
		return p->port->domain != DP_ANY_PORT && group_is_wide(p) ?
			       group_forward(p) :
			       PASS_FROM_BOX;

	if (packet_is_dad(p))
		box_probe(p);
	/* What is not the box's own then comes from an ipvlan device. */
	if (p->port->has_guests && !ctx_is_forwarded(p->ctx))
		neighbor_learn(p);
	packet_blur(p);
	peer = peer_is_mute(p);
	if (peer)
		return peer_answer(p, peer);
	reason = p->is_ip4 ? ip4_forward(p) : REASON_NONE;
	if (reason)
		return reason;
	packet_blur(p);
	if (packet_is_multicast(p)) {
		loop_note_own(p);
		return link_multicast(p);
	}

	n = neighbor_find(p->port->link, &p->ip.dst);
	if (!n && port_disowns(p->port, &p->eth.dst))
		return PASS_FROM_BOX;
	return unicast_forward(p, n);
}

/* What the controller sends is ready to go, but may come back by a loop. */
static __always_inline void link_note_sent(struct packet *p)
{
	p->from_box = true;
	if (!(p->port->flags & PORT_PROXY) || parse_link(p) ||
	    !mac_is_multicast(&p->eth.dst) || parse_packet(p))
		return;
	packet_blur(p);
	if (!p->is_nd || p->is_ip4 || !nd_check(p))
		loop_note_own(p);
}
