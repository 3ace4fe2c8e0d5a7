/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Loop prevention.
 *
 * RFC 4389 6 finds a loop when the next RA goes round it, which may be minutes
 * after the cable was plugged in. Two more checks cover that time: for frames
 * from our own ports, and for multicast that returns through another proxy.
 */
#pragma once

#include "core/event.h"
#include "core/flow.h"

enum {
	ECHO_WINDOW = 1000,
	ECHO_TURNS = 3, /* changes of port that are no coincidence */
	ECHO_ANONYMOUS_TURNS = 64,
};

static __noinline void loop_hold(const struct packet *p, struct dp_port *port,
				 enum dp_hold_cause cause)
{
	bool news = !port->hold.until;
	struct packet_event *e;

	if (!news && cause >= HOLD_ECHO)
		return;
	port->hold.sender = p->ip.src;
	port->hold.lladdr = p->eth.src;
	port->hold.cause = cause;
	port->hold.until = now_ms() +
			   (cause >= HOLD_ECHO ? ECHO_WINDOW : port->hold_down);
	if (!news)
		return;
	flow_invalidate();
	e = event_begin(p, port, EVENT_HELD, &p->ip.src);
	if (e)
		event_send(p, e, 0);
}

/* RFC 4389 4.1.3.3 */
static __always_inline enum reason loop_check_ra(const struct packet *p)
{
	bool proxied = p->icmp.ra.flags & RA_PROXY;
	__u16 flags = p->port->flags;

	if (flags & PORT_UPSTREAM) {
		if (!proxied || flags & PORT_BEHIND_PROXY)
			return REASON_NONE;
	} else if (!proxied && flags & PORT_RA_GUARD) {
		event_report(p, EVENT_RA_GUARDED, &p->ip.src, 0);
		return DROP_RA_GUARD;
	}
	loop_hold(p, p->port, proxied ? HOLD_PROXY_RA : HOLD_DOWNSTREAM_RA);
	return PASS_HOLD_DOWN;
}

static __noinline bool loop_is_own_frame(const struct packet *p)
{
	struct dp_mac_key key = { p->port->link, p->eth.src };
	enum dp_hold_cause cause = HOLD_OWN_FRAME;
	struct dp_port *sender;
	const __u32 *id;

	if (port_is_headerless(p->port))
		return false;
	/* Access points and hairpin switches send our multicast back. */
	if (mac_equal(&p->eth.src, &p->port->lladdr))
		return true;
	id = bpf_map_lookup_elem(&port_by_lladdr, &key);
	sender = id ? port_get(*id) : NULL;
	if (!sender)
		return false;

	/* VlanHello cuts a loop for just as long as it lasts. */
	if ((p->port->flags | sender->flags) & PORT_BLOCKED)
		return true;
	if (p->port->flags & sender->flags & PORT_VLANHELLO &&
	    (p->port->flags | sender->flags) & PORT_KEEPALIVES)
		cause = HOLD_FOR_VLANHELLO;

	/* One cut is enough, and the other segments need the uplink. */
	if (p->port->flags & PORT_UPSTREAM)
		loop_hold(p, sender, cause);
	else if (!sender->hold.until)
		loop_hold(p, p->port, cause);
	return true;
}

/* Identifies a packet by what no proxy changes. */
static __always_inline __u32 loop_fingerprint(const struct packet *p)
{
	__u32 hash = hash_mix(hash_addresses(&p->ip), p->port->link);
	__u32 start[2] = {};

	if (p->is_nd && !ip6_is_unspecified(&p->ip.src))
		return hash_mix(hash + p->icmp.type, ip6_word(&p->target, 3));
	ctx_load(p->ctx, p->l4, start, sizeof(start));
	return hash_mix(hash_mix(hash + p->len, start[0]), start[1]);
}

/* From ::, all hosts' Router Solicitations look the same. */
static __always_inline __u32 loop_turns_allowed(const struct packet *p)
{
	return packet_is(p, ND_RS) && ip6_is_unspecified(&p->ip.src) ?
		       ECHO_ANONYMOUS_TURNS :
		       ECHO_TURNS;
}

/*
 * With two proxies side by side, each multicast packet circles both ways, and
 * arrives on our two ports in turn. What is learnt from it would make unicast
 * circle too. That is no proof of a loop, so the port only pauses; when it
 * starts again, RAs settle the matter.
 */
static __noinline bool loop_is_echo(const struct packet *p)
{
	__u32 hash = loop_fingerprint(p);
	struct dp_echo *echo = slot(&echoes, hash >> (32 - DP_ECHO_BITS));
	struct dp_port *downstream;
	__u64 now = now_ms();

	if (!echo)
		return false;
	if (echo->hash != hash || now > echo->first_seen + ECHO_WINDOW) {
		*echo = (struct dp_echo){ now, hash, p->port->id, 0 };
		return false;
	}
	if (echo->port == p->port->id)
		return false;
	downstream = p->port->flags & PORT_UPSTREAM ? port_get(echo->port) :
						      p->port;
	echo->port = p->port->id;
	if (++echo->turns < loop_turns_allowed(p) || !downstream)
		return false;
	if (port_forwards(downstream))
		loop_hold(p, downstream, HOLD_ECHO);
	return true;
}
