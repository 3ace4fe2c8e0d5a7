/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Loop prevention.
 *
 * RFC 4389 6 finds a loop when the next RA goes round it, which may be minutes
 * after the cable was plugged in. Two more checks cover that time: for frames
 * from our own ports, and for multicast that returns through another proxy.
 * Neither is proof, so they only pause a port.
 */
#pragma once

#include "core/event.h"
#include "core/flow.h"

enum {
	ECHO_WINDOW = 1000,
	ECHO_TURNS = 3, /* changes of port that are no coincidence */
	ECHO_LAPS = 8, /* more, so that turns are noticed first */
	ECHO_ANONYMOUS = 64, /* of either */
	CONTEST_WINDOW = 11000, /* longer than a flow stays in the cache */
};

static __noinline void loop_hold(const struct packet *p, struct dp_port *port,
				 enum dp_hold_cause cause)
{
	bool news = !port->hold.until;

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
	if (event_begin(p, port, EVENT_HELD, &p->ip.src))
		event_send(p, 0);
}

/* One that only leads to networks of its own, such as a Thread mesh. */
static __always_inline bool loop_is_stub_router(const struct packet *p)
{
	return p->port->flags & PORT_STUB_ROUTERS && !p->icmp.ra.lifetime &&
	       !p->has_default_route;
}

/* RFC 4389 4.1.3.3 */
static __always_inline enum reason loop_check_ra(const struct packet *p)
{
	bool proxied = p->icmp.ra.flags & RA_PROXY;
	__u32 flags = p->port->flags;

	if (flags & PORT_UPSTREAM) {
		if (!proxied || flags & PORT_BEHIND_PROXY)
			return REASON_NONE;
	} else if (!proxied && flags & PORT_RA_GUARD) {
		event_report(p, EVENT_RA_GUARDED, &p->ip.src, 0);
		return DROP_RA_GUARD;
	} else if (!proxied && loop_is_stub_router(p)) {
		return REASON_NONE;
	}
	loop_hold(p, p->port, proxied ? HOLD_PROXY_RA : HOLD_DOWNSTREAM_RA);
	return PASS_HOLD_DOWN;
}

/* Identifies a packet by what no proxy changes. */
static __always_inline __u32 loop_fingerprint(const struct packet *p)
{
	__u32 hash = hash_mix(hash_addresses(&p->ip), p->port->link);
	__u32 start[2] = {};

	if (p->is_nd && (p->is_ip4 || !ip6_is_unspecified(&p->ip.src)))
		return hash_mix(hash + p->icmp.type, ip6_word(&p->target, 3));
	/* We change a DHCP message's checksum, and keep its transaction id. */
	ctx_load(p->ctx, p->l4 + p->is_dhcp * sizeof(struct udp_header), start,
		 sizeof(start));
	return hash_mix(hash_mix(hash + p->len + (p->ident << 16), start[0]),
			start[1]);
}

static __always_inline struct dp_echo *loop_echo(__u32 hash)
{
	return slot(&echoes, hash >> (32 - DP_ECHO_BITS));
}

static __always_inline bool loop_is_recent(const struct dp_echo *echo,
					   __u32 hash)
{
	return echo->hash == hash && now_ms() <= echo->first_seen + ECHO_WINDOW;
}

static __noinline bool loop_was_flooded(const struct packet *p)
{
	__u32 hash = loop_fingerprint(p);
	const struct dp_echo *echo = loop_echo(hash);

	return packet_is_multicast(p) && echo && loop_is_recent(echo, hash);
}

/*
 * Anyone can forge such a frame. The controller finds out by a probe, and the
 * port pauses meanwhile only for a packet that we did send.
 */
static __always_inline void loop_suspect(const struct packet *p,
					 struct dp_port *sender)
{
	/* One cut is enough, and the other segments need the uplink. */
	struct dp_port *suspect = port_is_upstream(p->port) ? sender : p->port;
	bool may_pause = suspect == sender || !sender->hold.until;
	bool flooded = loop_was_flooded(p);

	/* VlanHello cuts a loop for just as long as it lasts. */
	if (p->port->flags & sender->flags & PORT_VLANHELLO &&
	    (p->port->flags | sender->flags) & PORT_KEEPALIVES) {
		if (may_pause && (flooded || !suspect->forwarding))
			loop_hold(p, suspect, HOLD_FOR_VLANHELLO);
		return;
	}
	if (may_pause && flooded)
		loop_hold(p, suspect, HOLD_FOR_PROBE);
	event_report(p, EVENT_OWN_FRAME, &p->ip.src,
		     p->len == DP_PROBE_LEN ? p->len : 0);
}

static __noinline bool loop_is_own_frame(const struct packet *p)
{
	struct dp_port *sender;

	if (port_is_point_to_point(p->port))
		return false;
	/*
	 * Access points and hairpin switches send our multicast back. ipvlan
	 * hands us what a guest addresses to the port.
	 */
	if (port_owns(p->port, &p->eth.src))
		return !p->port->has_guests || !port_owns(p->port, &p->eth.dst);
	sender = port_of_lladdr(p->port->link, &p->eth.src);
	if (!sender)
		return false;
	if (!((p->port->flags | sender->flags) & PORT_BLOCKED))
		loop_suspect(p, sender);
	return true;
}

/*
 * From ::, all hosts' Router Solicitations look the same, and many Reports. So
 * do ARP probes, what the rivals for an address say, and Wake-on-LAN.
 */
static __always_inline bool loop_is_anonymous(const struct packet *p)
{
	if (!p->is_ip4)
		return !packet_is(p, ND_NS) && ip6_is_unspecified(&p->ip.src);
	return packet_finds_duplicates(p) || ip6_equal(&p->ip.src, &p->ip.dst);
}

static __always_inline __u32 loop_limit(const struct packet *p, __u32 usual)
{
	return loop_is_anonymous(p) ? ECHO_ANONYMOUS : usual;
}

/* For multicast from the box, whose first copy no port ever receives. */
static __noinline void loop_note_own(const struct packet *p)
{
	__u32 hash = loop_fingerprint(p);
	struct dp_echo *echo = loop_echo(hash);

	if (echo && !loop_is_recent(echo, hash))
		*echo = (struct dp_echo){ .hash = hash, .sender = p->eth.src };
}

static __always_inline void loop_note(const struct packet *p,
				      struct dp_echo *echo, __u32 hash)
{
	if (echo->hash != hash || echo->first_seen)
		echo->sender = p->eth.src;
	echo->first_seen = now_ms();
	echo->hash = hash;
	echo->port = p->port->id;
	echo->turns = echo->laps = 0;
}

/*
 * With two proxies side by side, each multicast packet circles both ways, and
 * arrives on our two ports in turn. What is learnt from it would make unicast
 * circle too. When the port starts again, RAs settle the matter.
 *
 * A packet that only one proxy got, or that one sent, circles just one way. It
 * laps: it comes by the same port, but not from its first sender. Anyone on the
 * segment can feign that, so it ends the packet and pauses no port.
 */
static __noinline bool loop_is_echo(struct packet *p)
{
	__u32 hash = loop_fingerprint(p);
	struct dp_echo *echo = loop_echo(hash);
	struct dp_port *downstream;

	if (!echo)
		return false;
	p->repeated = loop_is_recent(echo, hash);
	if (!p->repeated) {
		loop_note(p, echo, hash);
		return false;
	}
	if (echo->port == p->port->id)
		return !mac_equal(&echo->sender, &p->eth.src) &&
		       ++echo->laps >= loop_limit(p, ECHO_LAPS);
	downstream = port_is_upstream(p->port) ? port_get(echo->port) : p->port;
	echo->port = p->port->id;
	if (++echo->turns < loop_limit(p, ECHO_TURNS) || !downstream)
		return false;
	if (port_forwards(downstream))
		loop_hold(p, downstream, HOLD_ECHO);
	return true;
}

/*
 * A stream in the flow cache is not checked for echoes. So it may be there only
 * while it comes by one port, and all ports must look again when that ends. The
 * contest lasts until the stream has kept to one port for the whole window.
 */
static __always_inline bool loop_is_contested(const struct packet *p)
{
	__u32 hash = hash_mix(hash_addresses(&p->ip), ~p->port->link);
	struct dp_echo *echo = loop_echo(hash);
	__u64 now = now_ms();

	if (!echo)
		return true;
	if (echo->hash != hash || now > echo->first_seen + CONTEST_WINDOW)
		loop_note(p, echo, hash);
	if (echo->port == p->port->id && echo->turns)
		return true;
	echo->first_seen = now;
	if (echo->port == p->port->id)
		return false;
	if (!echo->turns)
		flow_invalidate();
	echo->port = p->port->id;
	echo->turns = 1;
	return true;
}
