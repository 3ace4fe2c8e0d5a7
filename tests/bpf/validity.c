/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * What is refused, and what is not ours. The invalid messages come from an
 * unknown node downstream, so a valid one would be learnt or hold the port.
 */
#include "bpf/table.h"

#define SENDER NEW_LINK_LOCAL

static struct row drops(const char *name, enum reason reason,
			struct frame packet)
{
	return (struct row){ name, from(MAC_NEW, LAN1, packet),
			     .reason = reason };
}

static struct frame to_b(struct frame message)
{
	return pkt_icmp(SENDER, HOST_B, message);
}

/* RFC 4861 6.1.1, 6.1.2, 7.1.1, 7.1.2 and 8.1 have these in common. */
static size_t spoil(struct row *rows, struct frame message)
{
	struct frame good = to_b(message);
	const struct row spoilt[] = {
		drops("hop limit", DROP_ND_HOP_LIMIT,
		      frame_poke(good, PKT_HOP_LIMIT_AT, 254)),
		drops("checksum", DROP_ND_CHECKSUM,
		      frame_poke(good, 43, good.b[43] ^ 1)),
		drops("code", DROP_ND_CODE, to_b(frame_poke(message, 1, 1))),
		drops("too short", DROP_ND_LENGTH,
		      to_b(frame_resize(
			      message, message.len > 8 ? message.len - 8 : 4))),
		drops("half an option", DROP_ND_LENGTH,
		      to_b(JOIN(message, frame_hex("0e01 1122")))),
		drops("option of length 0", DROP_ND_OPTION,
		      to_b(JOIN(message, OPT_NONCE,
				frame_poke(OPT_NONCE, 1, 0)))),
		drops("option past the end", DROP_ND_OPTION,
		      to_b(JOIN(message, frame_poke(OPT_NONCE, 1, 2)))),
		drops("fragment (RFC 6980)", DROP_ND_FRAGMENT,
		      pkt_extend(good, NEXT_FRAGMENT, EXT_FIRST_FRAGMENT)),
	};

	for (size_t i = 0; i < ARRAY_LEN(spoilt); i++)
		rows[i] = spoilt[i];
	return ARRAY_LEN(spoilt);
}

Test(validity, checks_of_every_nd_type)
{
	const struct frame messages[] = { msg_rs(NOTHING),
					  msg_ra(0, 1800, NOTHING),
					  msg_ns(HOST_B, NOTHING),
					  msg_na(NA_OVERRIDE, HOST_C, NOTHING),
					  msg_redirect(FAR, FAR, NOTHING) };
	struct row rows[8 * ARRAY_LEN(messages)];
	size_t count = 0;

	FOR_EACH(message, messages, ARRAY_LEN(messages))
		count += spoil(rows + count, *message);
	table_run(rows, count);
}

Test(validity, addresses_in_nd)
{
	const struct row rows[] = {
		drops("RS from :: with an option", DROP_ND_SOURCE,
		      pkt_icmp("::", ALL_ROUTERS, msg_rs(opt_slla(MAC_NEW)))),
		drops("RA from a global address", DROP_ND_SOURCE,
		      pkt_icmp(NEW, ALL_NODES, msg_ra(0, 1800, NOTHING))),
		drops("NS for a group", DROP_ND_TARGET,
		      to_b(msg_ns(MDNS, NOTHING))),
		drops("NS from IPv4", DROP_ND_SOURCE,
		      pkt_icmp("::ffff:192.0.2.1", HOST_B,
			       msg_ns(HOST_B, opt_slla(MAC_NEW)))),
		drops("NA for IPv4", DROP_ND_TARGET,
		      to_b(msg_na(NA_OVERRIDE, "::ffff:192.0.2.1", NOTHING))),
		drops("DAD to all nodes", DROP_ND_DESTINATION,
		      pkt_icmp("::", ALL_NODES, msg_ns(HOST_B, NOTHING))),
		drops("DAD by unicast", DROP_ND_DESTINATION,
		      pkt_icmp("::", HOST_B, msg_ns(HOST_B, NOTHING))),
		drops("DAD with an option", DROP_ND_SOURCE,
		      pkt_icmp("::", SOLICITED("b"),
			       msg_ns(HOST_B, opt_slla(MAC_NEW)))),
		drops("NA for a group", DROP_ND_TARGET,
		      to_b(msg_na(0, MDNS, NOTHING))),
		drops("solicited NA to a group", DROP_ND_DESTINATION,
		      pkt_icmp(SENDER, ALL_NODES,
			       msg_na(NA_SOLICITED, NEW, NOTHING))),
		drops("Redirect from a global address", DROP_ND_SOURCE,
		      pkt_icmp(NEW, HOST_B, msg_redirect(FAR, FAR, NOTHING))),
		drops("Redirect for a group", DROP_ND_DESTINATION,
		      to_b(msg_redirect(ROUTER, MDNS, NOTHING))),
		drops("Redirect to a global router", DROP_ND_TARGET,
		      to_b(msg_redirect(HOST_U, FAR, NOTHING))),
		drops("a group as link-layer address", DROP_ND_OPTION,
		      to_b(msg_ns(HOST_B, opt_slla("33:33:00:00:00:01")))),
		drops("a link-layer option too long for Ethernet",
		      DROP_ND_OPTION,
		      to_b(msg_ns(HOST_B,
				  frame_poke(OPT_UNKNOWN, 0, ND_OPT_SLLA)))),
	};

	table_run(rows, ARRAY_LEN(rows));
}

static struct frame chain(struct frame packet, int headers)
{
	while (headers--)
		packet = pkt_extend(packet, NEXT_DEST_OPTIONS, EXT_PADDING);
	return packet;
}

static struct frame first_fragment(struct frame packet, size_t len)
{
	return pkt_resize(pkt_extend(packet, NEXT_FRAGMENT, EXT_FIRST_FRAGMENT),
			  len);
}

static struct row holds(const char *name, struct frame packet)
{
	return (struct row){ name, from(MAC_NEW, LAN1, packet), PASS_HOLD_DOWN,
			     .passes = true,
			     .effects = { HELD(LAN1, HOLD_DOWNSTREAM_RA, SENDER,
					       MAC_NEW) } };
}

static struct row crosses(const char *name, struct frame packet)
{
	return (struct row){ name, from(MAC_A, LAN1, packet), FORWARD_UNICAST,
			     .out = { to(MAC_B, LAN2, packet) } };
}

/* The kernel takes the tag off before a packet socket sees the frame. */
static struct row tagged(const char *name, uint16_t tpid, uint16_t vlan,
			 struct frame packet)
{
	struct sighting plain = from(MAC_NEW, LAN1, packet);

	return (struct row){ name,
			     { LAN1, frame_tag(plain.frame, tpid, vlan) },
			     PASS_VLAN,
			     .out = { at_box(plain) } };
}

/* Puts a tag of VLAN 0 in front of any others, and expects the same. */
static struct row with_priority(struct row row, uint16_t tpid)
{
	if (row.passes)
		row.out[0] = at_box(row.in);
	row.passes = false;
	row.in.frame = frame_tag(row.in.frame, tpid, 5 << 13);
	return row;
}

Test(validity, headers)
{
	struct frame ra = pkt_icmp(SENDER, ALL_NODES, msg_ra(0, 1800, NOTHING));
	struct frame data = pkt_udp(HOST_A, HOST_B, 104);
	struct frame ping = pkt_icmp(HOST_A, HOST_B, MSG_ECHO);
	const struct row rows[] = {
		/* RFC 7113 2.1 and 2.2 */
		holds("RA behind hop-by-hop options",
		      pkt_extend(ra, NEXT_HOP_BY_HOP, EXT_PADDING)),
		holds("RA behind a routing header",
		      pkt_extend(ra, NEXT_ROUTING, "00 0000 00000000")),
		holds("RA behind AH",
		      pkt_extend(ra, NEXT_AUTH,
				 "02 0000 00000001 00000001 00000000")),
		holds("RA behind eight headers", chain(ra, 8)),
		holds("RA with padding", frame_resize(ra, 80)),
		drops("RA behind nine headers", DROP_HEADER_CHAIN,
		      chain(ra, 9)),
		drops("RA in an atomic fragment", DROP_ND_FRAGMENT,
		      pkt_extend(ra, NEXT_FRAGMENT, "00 0000 00000007")),
		drops("the RA is in the next fragment", DROP_HEADER_CHAIN,
		      first_fragment(chain(ra, 1), 56)),
		drops("the chain goes on in the next fragment",
		      DROP_HEADER_CHAIN, first_fragment(chain(ra, 2), 56)),
		drops("padding poses as the ICMPv6 header", DROP_HEADER_CHAIN,
		      JOIN(first_fragment(ra, 48), MSG_ECHO)),
		drops("a header runs past the end", DROP_HEADER_CHAIN,
		      pkt_extend(ra, NEXT_DEST_OPTIONS, "09 0104 00000000")),
		crosses("data behind eight headers", chain(data, 8)),
		crosses("a first fragment", first_fragment(data, 80)),
		crosses("the first fragment of a ping",
			first_fragment(ping, 56)),
		crosses("a later fragment that looks like an RA",
			pkt_extend(
				pkt_icmp(HOST_A, HOST_B, msg_ra(0, 0, NOTHING)),
				NEXT_FRAGMENT, "00 0008 00000007")),
		crosses("a frame padded to 60",
			frame_resize(
				pkt_ip6(HOST_A, HOST_B, NEXT_NONE, NOTHING),
				46)),

		drops("half an IPv6 header", DROP_MALFORMED,
		      frame_resize(data, 39)),
		drops("shorter than it says", DROP_MALFORMED,
		      frame_resize(data, 103)),
		drops("version 4", DROP_MALFORMED, frame_poke(data, 0, 0x45)),
		drops("from a group", DROP_BAD_SOURCE,
		      pkt_udp(MDNS, HOST_B, 100)),

		tagged("802.1Q", 0x8100, 7, data),
		tagged("802.1ad", 0x88a8, 7, data),
		tagged("a tagged RA", 0x8100, 7, ra),
		with_priority(crosses("a priority tag", data), 0x8100),
		with_priority(holds("RA with a priority tag", ra), 0x8100),
		with_priority(holds("RA with an 802.1ad priority tag", ra),
			      0x88a8),
		with_priority(with_priority(drops("RA with two priority tags",
						  DROP_HEADER_CHAIN, ra),
					    0x88a8),
			      0x8100),
		with_priority(
			tagged("a VLAN behind a priority tag", 0x8100, 7, ra),
			0x8100),
		{ "IPv4",
		  { LAN1,
		    frame_hex(
			    MAC_LAN1 MAC_A
			    "0800 45000014 00000000 403b0000 c0000201 c0000202") },
		  PASS_NOT_IPV6,
		  .passes = true },
		{ "ARP",
		  { LAN1, frame_hex("ffffffffffff" MAC_A
				    "0806 0001 0800 0604 0001" MAC_A
				    "c0000201" MAC_NONE "c0000202") },
		  PASS_NOT_IPV6,
		  .passes = true },
		{ "to another station",
		  { LAN1, frame_eth(MAC_A, MAC_C, data) },
		  PASS_OTHER_HOST,
		  .passes = true },
		{ "unicast in a multicast frame",
		  { LAN1, frame_eth(MAC_A, "33:33:00:00:00:01", data) },
		  PASS_OTHER_HOST,
		  .passes = true },
	};

	table_run(rows, ARRAY_LEN(rows));
}
