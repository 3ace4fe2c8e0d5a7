/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* No call takes two random arguments: their order is the compiler's choice. */
#include "bpf/generate.h"

static const struct node {
	const char *address, *lladdr;
	unsigned port;
} nodes[] = {
	{ ROUTER, MAC_ROUTER, UP },
	{ ROUTER, MAC_ROUTER, UP },
	{ HOST_U, MAC_U, UP },
	{ HOST_A, MAC_A, LAN1 },
	{ HOST_B, MAC_B, LAN2 },
	{ NEW, MAC_NEW, PPP },
	{ NEW_LINK_LOCAL, MAC_NEW, LAN2 },
	{ FAR, MAC_ROUTER, UP },
	{ "::", MAC_C, LAN1 },
};

static const char *const destinations[] = {
	ROUTER,	   HOST_U,	     HOST_A,	 HOST_A,
	HOST_B,	   HOST_B,	     HOST_C,	 NEW,
	FAR,	   CONTAINER,	     BOX_GLOBAL, BOX_LINK_LOCAL,
	ALL_NODES, (SOLICITED("b")),
};

/* The first numbers of close seeds would be close too. */
struct rng generate_rng(uint32_t seed)
{
	uint64_t mixed = (seed + 1ULL) * 0x9e3779b97f4a7c15;

	return (struct rng){ { mixed >> 16, mixed >> 32, mixed >> 48 } };
}

static struct frame damage(struct rng *rng, struct frame frame, size_t first)
{
	size_t at = first + rng_up_to(rng, frame.len - first - 1);

	return frame_poke(frame, at, frame.b[at] ^ 1 << rng_up_to(rng, 7));
}

static struct frame options(struct rng *rng, const char *lladdr)
{
	const struct frame choices[] = { opt_slla(lladdr), opt_tlla(lladdr),
					 OPT_NONCE, OPT_UNKNOWN };
	struct frame all = NOTHING;

	for (uint64_t left = rng_up_to(rng, 3); left; left--) {
		const struct frame *option = &PICK(rng, choices);

		all = JOIN(all, *option);
	}
	return all;
}

static struct frame message(struct rng *rng, const struct node *sender)
{
	const char *target = one_in(rng, 2) ? sender->address :
					      PICK(rng, destinations);
	struct frame tail = options(rng, sender->lladdr);
	uint8_t flags = rng_next(rng) & 0xe0;

	switch (rng_up_to(rng, 5)) {
	case 0:
		return msg_rs(tail);
	case 1:
		return msg_ra(flags | (one_in(rng, 8) ? RA_PROXY : 0), 1800,
			      tail);
	case 2:
		return msg_ns(target, tail);
	case 3:
		return msg_na(flags, target, tail);
	case 4:
		return msg_redirect(target, target, tail);
	default:
		return MSG_ECHO;
	}
}

/* A fragment is always a first one: a later one has no headers to judge. */
static struct frame extend(struct rng *rng, struct frame packet)
{
	static const struct {
		uint8_t type;
		const char *rest;
	} headers[] = {
		{ NEXT_HOP_BY_HOP, EXT_PADDING },
		{ NEXT_DEST_OPTIONS, EXT_PADDING },
		{ NEXT_DEST_OPTIONS, "01 010c 00000000 8000000000000000" },
		{ NEXT_ROUTING, "00 0000 00000000" },
		{ NEXT_AUTH, "01 0000 00000001 00000001" },
		{ NEXT_AUTH, "02 0000 00000001 00000001 00000000" },
		{ NEXT_FRAGMENT, EXT_FIRST_FRAGMENT },
		{ NEXT_FRAGMENT, "ff 0006 00000007" },
	};
	size_t i = rng_up_to(rng, ARRAY_LEN(headers) - 1);

	return pkt_extend(packet, headers[i].type, headers[i].rest);
}

static struct frame packet_of(struct rng *rng, const struct node *sender)
{
	static const size_t sizes[] = { 48, 49, 100, 1280, 1281, 1400, 1401 };
	const char *dst = PICK(rng, destinations);
	struct frame body;

	if (one_in(rng, 4))
		return pkt_udp(sender->address, dst, PICK(rng, sizes));
	body = message(rng, sender);
	if (one_in(rng, 5))
		body = damage(rng, body, 4);
	return pkt_icmp(sender->address, dst, body);
}

static struct sighting wrap(struct rng *rng, const char *lladdr, unsigned port,
			    struct frame packet)
{
	struct sighting in;

	if (one_in(rng, 5))
		packet = frame_resize(packet, packet.len + rng_up_to(rng, 20));
	in = from(lladdr, port, packet);
	while (port != PPP && one_in(rng, 16)) {
		uint16_t tpid = one_in(rng, 2) ? 0x8100 : 0x88a8;

		in.frame = frame_tag(in.frame, tpid, rng_up_to(rng, 1));
	}
	return in;
}

/* The first octet is never damaged, since a tun device would refuse that. */
struct sighting generate_frame(struct rng *rng)
{
	const struct node *sender = &PICK(rng, nodes);
	unsigned port = one_in(rng, 5) ? rng_up_to(rng, PPP) : sender->port;
	struct frame packet = packet_of(rng, sender);

	while (packet.len < 1450 && one_in(rng, 6))
		packet = extend(rng, packet);
	if (one_in(rng, 10))
		packet = damage(rng, packet, 1);
	if (one_in(rng, 20))
		packet = frame_resize(packet,
				      40 + rng_up_to(rng, packet.len - 40));
	return wrap(rng, sender->lladdr, port, packet);
}

static struct frame hide(struct rng *rng, struct frame packet)
{
	for (uint64_t left = rng_up_to(rng, one_in(rng, 4) ? 12 : 3); left;
	     left--)
		packet = extend(rng, packet);
	if (one_in(rng, 3)) {
		packet = pkt_extend(packet, NEXT_FRAGMENT, EXT_FIRST_FRAGMENT);
		packet = pkt_resize(packet,
				    48 + rng_up_to(rng, packet.len - 48));
	}
	return packet;
}

struct sighting generate_hidden_ra(struct rng *rng)
{
	const char *dst = one_in(rng, 2) ? ALL_NODES : HOST_U;
	unsigned port = LAN1 + rng_up_to(rng, PPP - LAN1);
	struct frame packet = pkt_icmp(NEW_LINK_LOCAL, dst,
				       msg_ra(0, 1800, options(rng, MAC_NEW)));

	return wrap(rng, MAC_NEW, port, hide(rng, packet));
}

struct sighting generate_hidden_report(struct rng *rng)
{
	struct frame packet = pkt_mld(HOST_A_LINK_LOCAL, ALL_MLD_ROUTERS,
				      msg_report(GROUP));

	return wrap(rng, MAC_A, LAN1, hide(rng, packet));
}
