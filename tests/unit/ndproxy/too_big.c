/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Packet Too Big (RFC 4389 4.1.1, RFC 4443 2.4 and 3.2). */
#include "unit/ndproxy/bench.h"

#define BOX_GLOBAL "2001:db8::100"

/* The data plane reports the first 1280 octets. */
static void report(struct nd_bench *b, unsigned port, struct frame packet,
		   bool from_box)
{
	struct dp_event event = { .type = EVENT_TOO_BIG,
				  .port = port,
				  .mtu = 1400,
				  .from_box = from_box };

	nd_event(b, event, "::", frame_resize(packet, 1280));
}

static struct frame error_for(const char *src, const char *dst,
			      struct frame packet)
{
	return pkt_icmp(src, dst,
			JOIN(frame_hex("0200 0000 00000578"),
			     frame_resize(packet, 1232)));
}

Test(ndproxy_too_big, fills_1280_octets_and_has_a_source_that_gets_back)
{
	const struct {
		const char *box, *src, *dst, *error_src;
		bool from_box;
	} cases[] = {
		{ BOX_GLOBAL, FAR, HOST_B, BOX_GLOBAL, false },
		{ BOX_GLOBAL, "fe80::a", HOST_B, "fe80::101", false },
		{ BOX_GLOBAL, BOX_GLOBAL, HOST_B, BOX_GLOBAL, true },
		{ NULL, FAR, HOST_B, HOST_B, false },
		{ NULL, HOST_A, "ff02::fb", "fe80::101", false },
		{ NULL, HOST_A, "fe80::b", "fe80::101", false },
	};
	struct nd_bench *b = nd_bench_running();

	FOR_EACH(c, cases, ARRAY_LEN(cases)) {
		struct frame packet = pkt_udp(c->src, c->dst, 1500);

		b->global_address = c->box;
		report(b, LAN1, packet, c->from_box);
		nd_take(b, LAN1, MAC_A,
			frame_poke(error_for(c->error_src, c->src, packet),
				   PKT_HOP_LIMIT_AT, 64),
			TAG_OURS | (c->from_box ? TAG_TO_BOX : 0));
	}
	cr_assert_eq(b->counts[SENT_TOO_BIG], ARRAY_LEN(cases));
	nd_bench_free(b);
}

static struct frame big_icmp(uint8_t type)
{
	return pkt_icmp(HOST_A, HOST_B,
			frame_resize(frame_number(type, 1), 1450));
}

Test(ndproxy_too_big, never_answers_an_error_a_redirect_or_nobody)
{
	struct nd_bench *b = nd_bench_running();

	report(b, LAN1, big_icmp(1), false);
	report(b, LAN1, big_icmp(127), false);
	report(b, LAN1, pkt_extend(big_icmp(2), NEXT_DEST_OPTIONS, EXT_PADDING),
	       false);
	report(b, LAN1, big_icmp(ND_REDIRECT), false);
	report(b, LAN1, pkt_udp("::", HOST_B, 1500), false);
	cr_assert_eq(b->sent_count, 0);
	report(b, LAN1, big_icmp(128), false);
	report(b, LAN1,
	       pkt_extend(big_icmp(1), NEXT_FRAGMENT, "00 0008 00000007"),
	       false);
	cr_assert_eq(b->sent_count, 2);
	nd_bench_free(b);
}

Test(ndproxy_too_big, each_port_gets_a_burst_of_20_and_50_a_second)
{
	struct frame packet = pkt_udp(FAR, HOST_B, 1500);
	struct nd_bench *b = nd_bench_running();

	for (int i = 0; i <= 1000; i++) {
		report(b, UP, packet, false);
		nd_wait(b, 1);
	}
	report(b, LAN1, packet, false);
	cr_assert_eq(nd_count(b, UP, ICMP_TOO_BIG), 20 + 50);
	cr_assert_eq(nd_count(b, LAN1, ICMP_TOO_BIG), 1);
	cr_assert_eq(b->counts[SEND_LIMITED], 1001 - 70);
	nd_bench_free(b);
}
