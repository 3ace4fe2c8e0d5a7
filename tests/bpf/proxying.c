/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Multicast, and ND rewritten for each port (RFC 4389 4.1.2 and 4.1.3). */
#include "bpf/table.h"

static struct frame solicitation(const char *lladdr)
{
	return pkt_icmp(HOST_A, SOLICITED("b"),
			msg_ns(HOST_B, opt_slla(lladdr)));
}

static struct frame advertisement(const char *dst, uint8_t flags,
				  const char *lladdr)
{
	return pkt_icmp(ROUTER, dst,
			msg_ra(flags, 1800,
			       JOIN(opt_prefix("2001:db8::", 64, 0xc0, 3600),
				    opt_slla(lladdr), OPT_UNKNOWN)));
}

static struct frame router_solicitation(const char *lladdr)
{
	return pkt_icmp(HOST_A, ALL_ROUTERS, msg_rs(opt_slla(lladdr)));
}

static struct row floods(const char *name, struct frame packet)
{
	return (struct row){
		name, from(MAC_A, LAN1, packet),
		packet.b[PKT_NEXT_AT] == NEXT_ICMP ? FORWARD_ND :
						     FORWARD_MULTICAST,
		.out = { to(NULL, UP, packet), to(NULL, LAN2, packet) },
		.passes = true
	};
}

static struct row a_to_b(const char *name, struct frame in, struct frame out)
{
	return (struct row){
		name, from(MAC_A, LAN1, pkt_icmp(HOST_A, HOST_B, in)),
		FORWARD_ND,
		.out = { to(MAC_B, LAN2, pkt_icmp(HOST_A, HOST_B, out)) }
	};
}

static struct frame redirect(const char *target, struct frame option)
{
	struct frame header = JOIN(frame_hex("0407 000000000000"),
				   pkt_udp(HOST_A, target, 48));

	return pkt_icmp(ROUTER, HOST_A,
			msg_redirect(target, target, JOIN(header, option)));
}

static struct row redirects(const char *name, const char *target,
			    struct frame in, struct frame out)
{
	return (struct row){
		name, from(MAC_ROUTER, UP, redirect(target, in)), FORWARD_ND,
		.out = { to(MAC_A, LAN1, redirect(target, out)) }
	};
}

Test(proxying, multicast)
{
	struct frame mdns = pkt_udp(HOST_U, MDNS, 100);
	struct frame big = pkt_udp(HOST_U, MDNS, 1401);
	const struct row rows[] = {
		floods("from downstream", pkt_udp(HOST_A, MDNS, 100)),
		floods("a hop limit of 1 stays",
		       frame_poke(pkt_udp(HOST_A, MDNS, 100), PKT_HOP_LIMIT_AT,
				  1)),
		{ "from upstream", from(MAC_U, UP, mdns), FORWARD_MULTICAST,
		  .out = { to(NULL, LAN1, mdns), to(NULL, LAN2, mdns) },
		  .passes = true },
		{ "an access point made it unicast",
		  { UP, frame_eth(MAC_U, MAC_UP, mdns) },
		  FORWARD_MULTICAST,
		  .out = { to(NULL, LAN1, mdns), to(NULL, LAN2, mdns) },
		  .passes = true },
		{ "not to a port that is starting", from(MAC_U, UP, mdns),
		  FORWARD_MULTICAST, .out = { to(NULL, LAN2, mdns) },
		  .passes = true, .setup = with_lan1_starting },
		{ "too big for one port", from(MAC_U, UP, big),
		  FORWARD_MULTICAST, .out = { to(NULL, LAN1, big) },
		  .passes = true,
		  .effects = { counted(COPY_TOO_BIG),
			       event_with(EVENT_TOO_BIG, UP, HOST_U, 1280,
					  1400) } },
		{ "interface-local scope",
		  from(MAC_U, UP, pkt_udp(HOST_U, "ff01::1", 100)), PASS_SCOPE,
		  .passes = true },

		{ "NS, not answered from the cache",
		  from(MAC_A, LAN1, solicitation(MAC_A)), FORWARD_ND,
		  .out = { to(NULL, UP, solicitation(MAC_UP)),
			   to(NULL, LAN2, solicitation(MAC_LAN2)) },
		  .passes = true },
		floods("DAD keeps its nonce and gains no option",
		       pkt_icmp("::", SOLICITED("99"), msg_ns(NEW, OPT_NONCE))),
		floods("RS from ::",
		       pkt_icmp("::", ALL_ROUTERS, msg_rs(NOTHING))),
		{ "RS", from(MAC_A, LAN1, router_solicitation(MAC_A)),
		  FORWARD_ND,
		  .out = { to(NULL, UP, router_solicitation(MAC_UP)),
			   to(NULL, LAN2, router_solicitation(MAC_LAN2)) },
		  .passes = true },
		{ "RA gains the P bit and keeps its other flags",
		  from(MAC_ROUTER, UP,
		       advertisement(ALL_NODES, 0xcb, MAC_ROUTER)),
		  FORWARD_ND,
		  .out = { to(NULL, LAN1,
			      advertisement(ALL_NODES, 0xcf, MAC_LAN1)),
			   to(NULL, LAN2,
			      advertisement(ALL_NODES, 0xcf, MAC_LAN2)) },
		  .passes = true,
		  .effects = { event_with(EVENT_RA, UP, ROUTER, 112, 0) } },
		{ "RA to the box goes to all nodes",
		  from(MAC_ROUTER, UP,
		       advertisement(BOX_GLOBAL, 0, MAC_ROUTER)),
		  FORWARD_ND,
		  .out = { to(NULL, LAN1,
			      advertisement(ALL_NODES, RA_PROXY, MAC_LAN1)),
			   to(NULL, LAN2,
			      advertisement(ALL_NODES, RA_PROXY, MAC_LAN2)) },
		  .passes = true,
		  .effects = { event_with(EVENT_RA, UP, ROUTER, 112, 0) } },
	};

	table_run(rows, ARRAY_LEN(rows));
}

Test(proxying, unicast_nd)
{
	const uint8_t flags = NA_ROUTER | NA_SOLICITED | NA_OVERRIDE;
	/* For a frame of 190 octets, after which a tap leaves room for 2. */
	struct frame filler = JOIN(OPT_UNKNOWN, OPT_UNKNOWN, OPT_NONCE);
	struct frame probe = pkt_icmp(HOST_A, HOST_B,
				      msg_ns(HOST_B, opt_slla(MAC_A)));
	struct frame proxied = pkt_icmp(HOST_A, HOST_B,
					msg_ns(HOST_B, opt_slla(MAC_LAN2)));
	const struct row rows[] = {
		a_to_b("NS without an option gains none",
		       msg_ns(HOST_B, NOTHING), msg_ns(HOST_B, NOTHING)),
		a_to_b("NA", msg_na(flags, HOST_A, opt_tlla(MAC_A)),
		       msg_na(flags, HOST_A, opt_tlla(MAC_LAN2))),
		a_to_b("unknown options keep their place",
		       msg_ns(HOST_B,
			      JOIN(OPT_UNKNOWN, opt_slla(MAC_A), OPT_NONCE)),
		       msg_ns(HOST_B, JOIN(OPT_UNKNOWN, opt_slla(MAC_LAN2),
					   OPT_NONCE))),
		a_to_b("no address leaks in a second option",
		       msg_ns(HOST_B, JOIN(opt_slla(MAC_A), opt_slla(MAC_C),
					   opt_tlla(MAC_A))),
		       msg_ns(HOST_B,
			      JOIN(opt_slla(MAC_LAN2), opt_slla(MAC_LAN2),
				   opt_tlla(MAC_LAN2)))),
		a_to_b("reserved bits are ignored and kept",
		       frame_poke(msg_ns(HOST_B, opt_slla(MAC_A)), 7, 0x55),
		       frame_poke(msg_ns(HOST_B, opt_slla(MAC_LAN2)), 7, 0x55)),
		{ "behind an extension header",
		  from(MAC_A, LAN1,
		       pkt_extend(probe, NEXT_HOP_BY_HOP, EXT_PADDING)),
		  FORWARD_ND,
		  .out = { to(MAC_B, LAN2,
			      pkt_extend(proxied, NEXT_HOP_BY_HOP,
					 EXT_PADDING)) } },
		{ "padding is not an option",
		  from(MAC_A, LAN1, frame_resize(probe, 80)), FORWARD_ND,
		  .out = { to(MAC_B, LAN2, frame_resize(proxied, 80)) } },
		{ "ND takes no route",
		  from(MAC_A, LAN1,
		       pkt_icmp(HOST_A, FAR, msg_ns(FAR, NOTHING))),
		  QUEUE_MISS,
		  .effects = { event_with(EVENT_MISS, LAN1, FAR, 64, 0) } },
		{ "RA to one host",
		  from(MAC_ROUTER, UP, advertisement(HOST_A, 0, MAC_ROUTER)),
		  FORWARD_ND,
		  .out = { to(MAC_A, LAN1,
			      advertisement(HOST_A, RA_PROXY, MAC_LAN1)) },
		  .effects = { event_with(EVENT_RA, UP, ROUTER, 112, 0) } },

		/* RFC 4389 4.1.3.4 */
		redirects("Redirect to the host's own segment", HOST_C,
			  opt_tlla(MAC_UP), opt_tlla(MAC_C)),
		redirects("Redirect to another segment", HOST_U,
			  opt_tlla(MAC_U), opt_tlla(MAC_LAN1)),
		redirects("Redirect to an unknown target", NEW,
			  opt_tlla(MAC_NEW), NOTHING),
		redirects("Redirect without an option gains one", HOST_C,
			  NOTHING, opt_tlla(MAC_C)),
		redirects("even if it fills the driver's buffer", HOST_C,
			  filler, JOIN(filler, opt_tlla(MAC_C))),
		redirects("Redirect closes the gap", NEW,
			  JOIN(opt_tlla(MAC_NEW), OPT_UNKNOWN), OPT_UNKNOWN),
	};

	table_run(rows, ARRAY_LEN(rows));
}
