/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Ports without a link-layer header, on either side (RFC 4389 4.1.2). */
#include "bpf/table.h"

static void with_new_on_ppp(struct rig *rig)
{
	with_ppp_downstream(rig);
	world_neighbor(rig, NEW, PPP, MAC_NONE, true);
}

static void with_answering_gateway(struct rig *rig)
{
	with_ppp_upstream(rig);
	world_neighbor(rig, ROUTER, PPP, MAC_NONE, true);
}

static struct frame ask_router(const char *dst, struct frame options)
{
	return pkt_icmp(HOST_A, dst, msg_ns(ROUTER, options));
}

static struct frame advertisement(uint8_t flags, struct frame option)
{
	return pkt_icmp(ROUTER, ALL_NODES,
			msg_ra(flags, 1800, JOIN(OPT_UNKNOWN, option)));
}

static struct frame answer(struct frame options)
{
	return pkt_icmp(NEW, HOST_A, msg_na(NA_SOLICITED, NEW, options));
}

static struct frame ask_new(struct frame options)
{
	return pkt_icmp(HOST_A, NEW, msg_ns(NEW, options));
}

Test(headerless, both_directions)
{
	struct frame outward = pkt_udp(HOST_A, FAR, 1280);
	struct frame inward = pkt_udp(FAR, HOST_A, 1280);
	struct frame mdns_in = pkt_udp(NEW, MDNS, 100);
	struct frame mdns_out = pkt_udp(HOST_A, MDNS, 100);
	struct frame dad = pkt_icmp("::", SOLICITED("98"),
				    msg_ns("2001:db8::98", OPT_NONCE));
	struct frame box_dad = pkt_icmp("::", SOLICITED("100"),
					msg_ns(BOX_GLOBAL, NOTHING));
	struct sighting asks =
		from(MAC_A, LAN1, ask_router(SOLICITED("1"), opt_slla(MAC_A)));
	struct sighting asks_lan2 =
		to(NULL, LAN2, ask_router(SOLICITED("1"), opt_slla(MAC_LAN2)));
	const struct row rows[] = {
		{ "out, with no gateway to resolve", from(MAC_A, LAN1, outward),
		  FORWARD_UNICAST, .out = { { PPP, outward } },
		  .setup = with_ppp_upstream },
		{ "out again", from(MAC_A, LAN1, outward), FORWARD_UNICAST,
		  .out = { { PPP, outward } }, .follows = true },
		{ "in",
		  { PPP, inward },
		  FORWARD_UNICAST,
		  .out = { to(MAC_A, LAN1, inward) },
		  .follows = true },
		{ "in again",
		  { PPP, inward },
		  FORWARD_UNICAST,
		  .out = { to(MAC_A, LAN1, inward) },
		  .follows = true },
		{ "too big", from(MAC_A, LAN1, pkt_udp(HOST_A, FAR, 1281)),
		  DROP_TOO_BIG,
		  .effects = { event_with(EVENT_TOO_BIG, LAN1, HOST_A, 1280,
					  1280) },
		  .follows = true },
		{ "in, to a silent host",
		  { PPP, pkt_udp(FAR, NEW, 100) },
		  QUEUE_MISS,
		  .effects = { event_with(EVENT_MISS, PPP, NEW, 100, 0) },
		  .follows = true },
		{ "in, to the box",
		  { PPP, pkt_udp(FAR, BOX_GLOBAL, 100) },
		  PASS_LOCAL,
		  .passes = true,
		  .follows = true },
		{ "IPv4",
		  { PPP,
		    frame_hex("45000014 00000000 403b0000 c0000201 c0000202") },
		  PASS_NOT_IPV6,
		  .passes = true,
		  .follows = true },
		{ "RA gains an option",
		  { PPP, advertisement(0, NOTHING) },
		  FORWARD_ND,
		  .out = { to(NULL, LAN1,
			      advertisement(RA_PROXY, opt_slla(MAC_LAN1))),
			   to(NULL, LAN2,
			      advertisement(RA_PROXY, opt_slla(MAC_LAN2))) },
		  .passes = true,
		  .effects = { LEARNT(stale, ROUTER, PPP, MAC_NONE),
			       event_with(EVENT_RA, PPP, ROUTER, 72, 0) },
		  .follows = true },

		{ "a mute gateway is answered for", asks, ANSWER_PEER,
		  .out = { asks_lan2,
			   { PPP, ask_router(SOLICITED("1"), NOTHING) },
			   { PPP, ask_router(ROUTER, NOTHING) },
			   to(MAC_A, LAN1,
			      pkt_icmp(ROUTER, HOST_A,
				       msg_na(NA_ROUTER | NA_SOLICITED, ROUTER,
					      opt_tlla(MAC_LAN1)))) },
		  .setup = with_ppp_upstream },
		{ "one that has answered is not", asks, FORWARD_ND,
		  .out = { asks_lan2,
			   { PPP, ask_router(SOLICITED("1"), NOTHING) },
			   { PPP, ask_router(ROUTER, NOTHING) } },
		  .passes = true, .setup = with_answering_gateway },
		{ "the box's address there is defended",
		  from(MAC_NEW, LAN1, box_dad), ANSWER_PEER,
		  .out = { to(NULL, LAN2, box_dad),
			   { PPP, box_dad },
			   to(NULL, LAN1,
			      pkt_icmp(BOX_GLOBAL, ALL_NODES,
				       msg_na(NA_OVERRIDE, BOX_GLOBAL,
					      opt_tlla(MAC_LAN1)))) },
		  .setup = with_ppp_upstream },

		{ "NS loses its option",
		  from(MAC_A, LAN1,
		       ask_new(JOIN(opt_slla(MAC_A), OPT_UNKNOWN))),
		  FORWARD_ND, .out = { { PPP, ask_new(OPT_UNKNOWN) } },
		  .setup = with_new_on_ppp },
		{ "NA gains one",
		  { PPP, answer(NOTHING) },
		  FORWARD_ND,
		  .out = { to(MAC_A, LAN1, answer(opt_tlla(MAC_LAN1))) },
		  .follows = true },
		{ "an option of another size is replaced",
		  { PPP,
		    answer(JOIN(frame_hex("0202 0102030405060708 000000000000"),
				OPT_NONCE)) },
		  FORWARD_ND,
		  .out = { to(MAC_A, LAN1,
			      answer(JOIN(opt_tlla(MAC_LAN1), OPT_NONCE))) },
		  .follows = true },
		{ "DAD gains none",
		  { PPP, dad },
		  FORWARD_ND,
		  .out = { to(NULL, UP, dad), to(NULL, LAN1, dad),
			   to(NULL, LAN2, dad) },
		  .passes = true,
		  .follows = true },
		{ "multicast in",
		  { PPP, mdns_in },
		  FORWARD_MULTICAST,
		  .out = { to(NULL, UP, mdns_in), to(NULL, LAN1, mdns_in),
			   to(NULL, LAN2, mdns_in) },
		  .passes = true,
		  .follows = true },
		{ "multicast out", from(MAC_A, LAN1, mdns_out),
		  FORWARD_MULTICAST,
		  .out = { to(NULL, UP, mdns_out),
			   to(NULL, LAN2, mdns_out),
			   { PPP, mdns_out } },
		  .passes = true, .follows = true },
		{ "an RA holds it down",
		  { PPP, advertisement(0, NOTHING) },
		  PASS_HOLD_DOWN,
		  .passes = true,
		  .effects = { HELD(PPP, HOLD_DOWNSTREAM_RA, ROUTER,
				    MAC_NONE) },
		  .follows = true },
	};

	table_run(rows, ARRAY_LEN(rows));
}
