/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * What holds for any frame. Each seed is a case of its own, and a failure names
 * it. SEAM6_SEED sets the first, to repeat a case or to try new ones.
 */
#include <string.h>

#include "bpf/effect.h"
#include "bpf/generate4.h"
#include "bpf/world4.h"

enum { SEEDS = 1000, FRAMES_PER_SEED = 4 };
enum { TYPE_AT = 12, TAG_LEN = 4 };

static uint32_t first_seed(void)
{
	const char *text = getenv("SEAM6_SEED");

	return text ? strtoul(text, NULL, 10) : 0;
}

static void require(bool holds, const char *what, uint32_t seed,
		    const struct sighting *in)
{
	if (!holds)
		cr_assert_fail("SEAM6_SEED=%u: %s; sent on %s: %s", seed, what,
			       rig_place_name(in->place),
			       frame_text(&in->frame).s);
}

/* Skips the tags of VLAN 0, and returns where the next type field is. */
static size_t type_offset(const struct sighting *sighting)
{
	const uint8_t *b = sighting->frame.b;
	size_t at = TYPE_AT;

	while ((b[at] == 0x81 || b[at] == 0x88) && !b[at + 3])
		at += TAG_LEN;
	return at;
}

/* The packet without the frame's tags and padding. */
static struct frame packet_in(const struct sighting *sighting)
{
	struct frame packet = rig_packet(sighting);

	if (sighting->place != PPP)
		packet = frame_slice(sighting->frame, type_offset(sighting) + 2,
				     sighting->frame.len);

	return frame_slice(packet, 0, 40 + (packet.b[4] << 8 | packet.b[5]));
}

static size_t icmp_offset(const struct frame *packet)
{
	size_t at = 40;

	for (uint8_t next = packet->b[PKT_NEXT_AT]; next != 58;) {
		const uint8_t *header = packet->b + at;

		at += next == 51 ? 4 * (header[1] + 2) : 8 * (header[1] + 1);
		next = header[0];
	}
	return at;
}

/* An ND packet, split into what a proxy may change and what it may not. */
struct parts {
	uint8_t type;
	bool checksum_good, proxy_bit;
	struct frame dst, target, lladdr_options, rest;
};

static struct parts split(struct frame packet)
{
	static const size_t fixed[] = { 8, 16, 24, 24, 40 };
	size_t at = icmp_offset(&packet);
	struct frame icmp = frame_slice(packet, at, packet.len);
	struct parts parts = {
		.type = icmp.b[0],
		.checksum_good = !pkt_checksum(&packet, 58, &icmp),
		.proxy_bit = icmp.b[5] & 0x04,
		.dst = frame_slice(packet, PKT_DST_AT, 40),
		.target = frame_of(icmp.b + 8, 16),
	};

	memset(packet.b + 4, 0, 2);
	memset(packet.b + PKT_DST_AT, 0, 16);
	memset(packet.b + at + 2, 0, 2);
	if (parts.type == ND_RA)
		packet.b[at + 5] |= 0x04;
	at += fixed[parts.type - ND_RS];
	parts.rest = frame_slice(packet, 0, at);
	for (size_t len; at < packet.len; at += len) {
		bool lladdr = packet.b[at] == 1 || packet.b[at] == 2;
		struct frame *part = lladdr ? &parts.lladdr_options :
					      &parts.rest;

		len = packet.b[at + 1] ? 8 * packet.b[at + 1] : packet.len - at;
		*part = JOIN(*part, frame_slice(packet, at, at + len));
	}
	return parts;
}

static bool is_readdressed_rightly(const struct parts *in,
				   const struct parts *out, unsigned port)
{
	struct frame all_nodes = frame_of(frame_address(ALL_NODES).b, 16);

	return frame_equal(&out->dst, &in->dst) ||
	       (in->type == ND_RA && frame_equal(&out->dst, &all_nodes)) ||
	       (in->type == ND_NS && port == PPP &&
		frame_equal(&out->dst, &in->target));
}

/* Each returns what is wrong with a forwarded frame, or NULL. */

static const char *nd_fault(const struct sighting *sent,
			    const struct sighting *seen)
{
	struct parts in = split(packet_in(sent)), out = split(packet_in(seen));
	struct mac own = frame_lladdr(rig_lladdr(seen->place));

	if (!in.checksum_good || !out.checksum_good)
		return "bad checksum";
	if (!frame_equal(&in.rest, &out.rest))
		return "ND changed outside its link-layer options";
	if (!is_readdressed_rightly(&in, &out, seen->place))
		return "destination changed";
	if (out.type == ND_RA && (!out.proxy_bit || sent->place != UP))
		return "RA without the P bit, or from downstream";
	if (seen->place == PPP)
		return out.lladdr_options.len ? "option on a headerless port" :
						NULL;
	if (out.type == ND_REDIRECT)
		return NULL;
	if (sent->place != PPP &&
	    !in.lladdr_options.len != !out.lladdr_options.len)
		return "option added or lost";
	for (size_t at = 0; at < out.lladdr_options.len; at += 8)
		if (memcmp(out.lladdr_options.b + at + 2, &own, 6) != 0)
			return "foreign link-layer address in an option";
	return NULL;
}

static const char *fault(const struct sighting *sent,
			 const struct sighting *seen, enum reason reason)
{
	struct frame in = packet_in(sent), out = packet_in(seen);
	struct mac own = frame_lladdr(rig_lladdr(seen->place));

	if (seen->place == VPS)
		return "sent to another link";
	if (seen->place == sent->place &&
	    (reason != FORWARD_UNICAST ||
	     (seen->place != PPP &&
	      !memcmp(seen->frame.b, sent->frame.b + 6, 6))))
		return "sent back";
	if (seen->place != PPP && memcmp(seen->frame.b + 6, &own, 6) != 0)
		return "foreign source in the Ethernet header";
	if (reason == FORWARD_ND)
		return nd_fault(sent, seen);
	if (reason != FORWARD_UNICAST && reason != FORWARD_MULTICAST)
		return "forwarded, but not counted so";
	return frame_equal(&in, &out) ? NULL : "packet changed";
}

static void check_forwarded(const struct sighting *in,
			    const struct outcome *outcome, uint32_t seed)
{
	FOR_EACH(out, outcome->out, MAX_SIGHTINGS) {
		const char *what;

		if (!out->frame.len || out->place >= RIG_PORTS ||
		    outcome->reason == ANSWER_PEER)
			continue;
		what = fault(in, out, outcome->reason);
		require(!what, what, seed, in);
	}
}

static void reset(struct rig *rig)
{
	world_reset(rig);
	with_ppp_downstream(rig);
}

Test(properties, hooks_agree_and_change_only_what_the_rfc_says)
{
	struct rig *tc = rig_open(), *xdp = rig_open();
	unsigned by_xdp[REASON_COUNT] = { 0 };
	struct outcome slow, fast;

	rig_use(xdp, HOOK_XDP);
	for (uint32_t seed = first_seed(), n = 0; n < SEEDS; seed++, n++) {
		struct rng rng = generate_rng(seed);

		reset(tc);
		reset(xdp);
		for (int i = 0; i < FRAMES_PER_SEED; i++) {
			struct sighting in = generate_frame(&rng);

			rig_send(tc, &in, 0, &slow);
			rig_send(xdp, &in, 0, &fast);
			require(slow.reason, "not counted once", seed, &in);
			require(outcome_matches(&fast, &slow),
				"XDP differs from TC", seed, &in);
			check_forwarded(&in, &slow, seed);
			by_xdp[fast.reason] += in.place != PPP &&
					       !fast.left_to_tc;
		}
	}
	cr_expect_gt(by_xdp[FORWARD_UNICAST], SEEDS / 10);
	cr_expect_gt(by_xdp[FORWARD_ND], SEEDS / 10);
	rig_close(tc);
	rig_close(xdp);
}

/* Blanks what a proxy may change: hardware addresses, and DHCP's flags. */
static struct frame essence4(const struct sighting *sighting)
{
	struct frame frame = sighting->frame;
	uint8_t *ip = frame.b + ETH_LEN, *udp = ip + (size_t)(*ip & 15) * 4;

	memset(frame.b, 0, TYPE_AT);
	if (frame.b[TYPE_AT + 1] == 0x06) {
		memset(ip + 8, 0, 6);
		memset(ip + 18, 0, 6);
	} else if (ip[9] == 17 && !udp[2] && (udp[3] == 67 || udp[3] == 68)) {
		memset(udp + 6, 0, 2);
		udp[18] &= 0x7f;
	}
	return frame;
}

static const char *fault4(const struct sighting *sent,
			  const struct sighting *seen)
{
	struct frame in = essence4(sent), out = essence4(seen);
	struct mac own = frame_lladdr(rig_lladdr(seen->place));

	if (seen->place == PPP || seen->place == VPS)
		return "sent where IPv4 is off";
	if (memcmp(seen->frame.b + 6, &own, 6) != 0 ||
	    (in.b[TYPE_AT + 1] == 0x06 &&
	     memcmp(seen->frame.b + ETH_LEN + 8, &own, 6) != 0))
		return "foreign hardware address";
	if (seen->place == sent->place && seen->frame.b[0] & 1)
		return "broadcast sent back";
	return frame_equal(&in, &out) ? NULL : "packet changed";
}

Test(properties, hooks_agree_on_ipv4_and_keep_its_content)
{
	struct rig *rigs[] = { rig_open(), rig_open() };
	unsigned by_xdp[REASON_COUNT] = { 0 };
	struct outcome slow, fast;

	rig_use(rigs[1], HOOK_XDP);
	for (uint32_t seed = first_seed(), n = 0; n < SEEDS / 4; seed++, n++) {
		struct rng rng = generate_rng(seed);

		FOR_EACH(rig, rigs, ARRAY_LEN(rigs)) {
			world_reset(*rig);
			with_ipv4(*rig);
		}
		for (int i = 0; i < 2 * FRAMES_PER_SEED; i++) {
			struct sighting in = generate_frame4(&rng);

			rig_send(rigs[0], &in, 0, &slow);
			rig_send(rigs[1], &in, 0, &fast);
			require(slow.reason, "not counted once", seed, &in);
			require(outcome_matches(&fast, &slow),
				"XDP differs from TC", seed, &in);
			FOR_EACH(out, slow.out, MAX_SIGHTINGS)
				if (out->frame.len && out->place < RIG_PORTS)
					require(!fault4(&in, out),
						fault4(&in, out), seed, &in);
			by_xdp[fast.reason] += !fast.left_to_tc;
		}
	}
	cr_expect_gt(by_xdp[FORWARD_UNICAST], SEEDS / 10);
	cr_expect_gt(by_xdp[FORWARD_ARP], SEEDS / 20);
	FOR_EACH(rig, rigs, ARRAY_LEN(rigs))
		rig_close(*rig);
}

/* A frame of a VLAN other than 0 is another link's, and goes to the kernel. */
static void check_hidden_ra(struct rig *rig, uint32_t seed,
			    struct outcome *outcome)
{
	struct rng rng = generate_rng(seed);
	struct sighting in = generate_hidden_ra(&rng);
	bool guarded = seed % 2;

	reset(rig);
	if (guarded)
		with_ra_guard(rig);
	rig_send(rig, &in, 0, outcome);
	FOR_EACH(out, outcome->out, MAX_SIGHTINGS) {
		if (!out->frame.len)
			break;
		require(out->place == BOX(in.place), "it crossed", seed, &in);
		require(in.frame.b[type_offset(&in)] != 0x86 ||
				(!guarded &&
				 rig->dp.ports[in.place].hold.until),
			"the box got it, and the port forwards", seed, &in);
	}
}

Test(properties, no_ra_from_downstream_gets_past)
{
	struct rig *rig = rig_open();
	unsigned seen[REASON_COUNT] = { 0 };
	struct outcome outcome;

	for (enum rig_hook hook = HOOK_TC; hook <= HOOK_XDP; hook++) {
		rig_use(rig, hook);
		for (uint32_t n = 0; n < SEEDS; n++) {
			check_hidden_ra(rig, first_seed() + n, &outcome);
			seen[outcome.reason]++;
		}
	}
	cr_expect(seen[PASS_HOLD_DOWN] && seen[DROP_RA_GUARD] &&
		  seen[PASS_VLAN] && seen[DROP_ND_FRAGMENT] &&
		  seen[DROP_HEADER_CHAIN]);
	rig_close(rig);
}

/* Returns whether it renewed the membership. */
static bool check_hidden_report(struct rig *rig, uint32_t seed)
{
	struct dp_member_key key = { LAN1, frame_address(GROUP) };
	struct rng rng = generate_rng(seed);
	struct sighting in = generate_hidden_report(&rng);
	struct frame plain = frame_eth(
		MAC_A, NULL,
		pkt_mld(HOST_A_LINK_LOCAL, ALL_MLD_ROUTERS, msg_report(GROUP)));
	size_t at = type_offset(&in);
	struct outcome outcome;
	bool renewed;

	reset(rig);
	with_snooping(rig);
	rig_send(rig, &in, 0, &outcome);
	FOR_EACH(out, outcome.out, MAX_SIGHTINGS)
		require(!out->frame.len || out->place == UP ||
				out->place == BOX(LAN1),
			"it reached a host", seed, &in);
	renewed = datapath_member_read(&rig->dp, &key, false).v2;
	require(renewed == (at <= TYPE_AT + TAG_LEN &&
			    !memcmp(in.frame.b + at, plain.b + TYPE_AT,
				    plain.len - TYPE_AT)),
		"all but a plain Report is the controller's", seed, &in);
	return renewed;
}

Test(properties, no_hidden_report_renews_or_reaches_a_host)
{
	struct rig *rig = rig_open();
	unsigned renewed = 0;

	for (enum rig_hook hook = HOOK_TC; hook <= HOOK_XDP; hook++) {
		rig_use(rig, hook);
		for (uint32_t n = 0; n < SEEDS; n++)
			renewed += check_hidden_report(rig, first_seed() + n);
	}
	cr_expect(renewed > SEEDS / 10 && renewed < SEEDS);
	rig_close(rig);
}
