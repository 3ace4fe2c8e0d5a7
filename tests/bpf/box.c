/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The box as a node on every segment (RFC 4389 4.2), and its controller. */
#include "bpf/table.h"

static struct frame ask_box(const char *lladdr)
{
	return pkt_icmp(HOST_A, SOLICITED("100"),
			msg_ns(BOX_GLOBAL, opt_slla(lladdr)));
}

static struct frame box_asks(const char *lladdr)
{
	return pkt_icmp(BOX_GLOBAL, SOLICITED("a"),
			msg_ns(HOST_A, opt_slla(lladdr)));
}

static struct frame answer(const char *src, const char *dst,
			   struct frame option)
{
	return pkt_icmp(src, dst,
			msg_na(NA_SOLICITED | NA_OVERRIDE, src, option));
}

static void with_tentative_b(struct rig *rig)
{
	world_local(rig, HOST_B, UP, true);
}

Test(box, own_traffic)
{
	struct frame to_link_local = pkt_udp(HOST_B, BOX_LINK_LOCAL, 100);
	struct frame to_a = pkt_udp(BOX_GLOBAL, HOST_A, 100);
	struct frame to_u = pkt_udp(BOX_GLOBAL, HOST_U, 100);
	struct frame a_to_b = pkt_udp(HOST_A, HOST_B, 100);
	struct frame mdns = pkt_udp(BOX_GLOBAL, MDNS, 100);
	struct frame dad = pkt_icmp("::", SOLICITED("99"),
				    msg_ns(NEW, OPT_NONCE));
	struct frame defence = pkt_icmp(HOST_A, ALL_NODES,
					msg_na(0, NEW, NOTHING));
	const struct row rows[] = {
		{ "to its global address on another port",
		  from(MAC_A, LAN1, pkt_udp(HOST_A, BOX_GLOBAL, 100)),
		  PASS_LOCAL, .passes = true },
		{ "to its link-local address on another port",
		  from(MAC_B, LAN2, to_link_local), FORWARD_TO_BOX,
		  .out = { at_box(to(MAC_LAN1, LAN1, to_link_local)) } },
		{ "a tentative address is not yet its own",
		  from(MAC_A, LAN1, a_to_b), FORWARD_UNICAST,
		  .out = { to(MAC_B, LAN2, a_to_b) },
		  .setup = with_tentative_b },
		{ "NS reaches the port that has the address",
		  from(MAC_A, LAN1, ask_box(MAC_A)), FORWARD_ND,
		  .out = { to(NULL, UP, ask_box(MAC_UP)),
			   to(NULL, LAN2, ask_box(MAC_LAN2)),
			   at_box(to(NULL, UP, ask_box(MAC_UP))) },
		  .passes = true },
		{ "so does an NA",
		  from(MAC_A, LAN1,
		       answer(HOST_A, BOX_GLOBAL, opt_tlla(MAC_A))),
		  FORWARD_TO_BOX,
		  .out = { at_box(
			  to(MAC_UP, UP,
			     answer(HOST_A, BOX_GLOBAL, opt_tlla(MAC_UP)))) } },

		{ "it sends on the right port", at_box(to(MAC_U, UP, to_u)),
		  PASS_FROM_BOX, .passes = true },
		{ "on the right port, to its own address",
		  at_box(to(MAC_UP, UP, to_u)), PASS_FROM_BOX,
		  .out = { to(MAC_U, UP, to_u) } },
		{ "on the wrong port", at_box(to(MAC_UP, UP, to_a)),
		  FORWARD_UNICAST, .out = { to(MAC_A, LAN1, to_a) } },
		{ "on a headerless port",
		  { BOX(PPP), to_a },
		  FORWARD_UNICAST,
		  .out = { to(MAC_A, LAN1, to_a) },
		  .setup = with_ppp_upstream },
		{ "through its router",
		  at_box(to(MAC_ROUTER, UP, pkt_udp(BOX_GLOBAL, FAR, 100))),
		  PASS_FROM_BOX, .passes = true },
		{ "to a node that we have forgotten",
		  at_box(to(MAC_UP, UP, pkt_udp(BOX_GLOBAL, NEW, 100))),
		  QUEUE_MISS,
		  .effects = { event_with(EVENT_MISS, BOX(UP), NEW, 100, 0) } },
		{ "too much for the real port",
		  at_box(to(MAC_UP, UP, pkt_udp(BOX_GLOBAL, HOST_B, 1500))),
		  DROP_TOO_BIG,
		  .effects = { event_with(EVENT_TOO_BIG, BOX(UP), BOX_GLOBAL,
					  1280, 1400) } },
		{ "its multicast", at_box(to(NULL, UP, mdns)),
		  FORWARD_MULTICAST,
		  .out = { to(NULL, LAN1, mdns), to(NULL, LAN2, mdns) },
		  .passes = true },
		{ "its NS", at_box(to(NULL, UP, box_asks(MAC_UP))), FORWARD_ND,
		  .out = { to(NULL, LAN1, box_asks(MAC_LAN1)),
			   to(NULL, LAN2, box_asks(MAC_LAN2)) },
		  .passes = true },
		{ "its NA",
		  at_box(to(MAC_UP, UP,
			    answer(BOX_GLOBAL, HOST_A, opt_tlla(MAC_UP)))),
		  FORWARD_ND,
		  .out = { to(
			  MAC_A, LAN1,
			  answer(BOX_GLOBAL, HOST_A, opt_tlla(MAC_LAN1))) } },
		{ "its RA stays on one segment",
		  at_box(to(NULL, LAN1,
			    pkt_icmp(BOX_LINK_LOCAL, ALL_NODES,
				     msg_ra(0, 1800, NOTHING)))),
		  PASS_FROM_BOX, .passes = true },
		{ "a macvlan's frame is not the box's",
		  { BOX(UP), frame_eth(MAC_NEW, NULL, mdns) },
		  PASS_OTHER_HOST,
		  .passes = true },
		{ "its DAD", at_box(to(NULL, UP, dad)), FORWARD_ND,
		  .out = { to(NULL, LAN1, dad), to(NULL, LAN2, dad) },
		  .passes = true },
		{ "hears a defence from another segment",
		  from(MAC_A, LAN1, defence), FORWARD_ND,
		  .out = { to(NULL, UP, defence), to(NULL, LAN2, defence),
			   at_box(to(NULL, UP, defence)) },
		  .passes = true,
		  .effects = { LEARNT(stale, NEW, LAN1, MAC_A) },
		  .follows = true },

		{ "the controller's multicast is for one port",
		  at_box(to(NULL, UP, box_asks(MAC_UP))), .passes = true,
		  .tag = TAG_OURS },
		{ "a packet that it releases is rewritten",
		  at_box(to(MAC_B, LAN2,
			    answer(HOST_A, HOST_B, opt_tlla(MAC_A)))),
		  .out = { to(MAC_B, LAN2,
			      answer(HOST_A, HOST_B, opt_tlla(MAC_LAN2))) },
		  .tag = TAG_OURS | TAG_FINISH },
		{ "or gains an option",
		  at_box(to(MAC_B, LAN2, answer(HOST_A, HOST_B, NOTHING))),
		  .out = { to(MAC_B, LAN2,
			      answer(HOST_A, HOST_B, opt_tlla(MAC_LAN2))) },
		  .tag = TAG_OURS | TAG_FINISH | TAG_ADD_LLADDR },
		{ "its packet for the box",
		  at_box(to(MAC_UP, UP, to_link_local)),
		  .out = { at_box(to(MAC_UP, UP, to_link_local)) },
		  .tag = TAG_OURS | TAG_TO_BOX },
	};

	table_run(rows, ARRAY_LEN(rows));
}
