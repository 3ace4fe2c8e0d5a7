/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Return routes, from DHCPv6 delegations and from the hosts' own traffic. */
#include <stdio.h>

#include "unit/ndproxy/bench.h"

#define CLIENT "fe80::a"
#define BEHIND "2001:db8:5::1"

static void stranger(struct nd_bench *b, unsigned port, const char *lladdr,
		     const char *address)
{
	ndproxy_event(&b->link,
		      &(struct dp_event){ .type = EVENT_STRANGER,
					  .port = PORT_ID(port),
					  .lladdr = frame_lladdr(lladdr),
					  .address = frame_address(address) },
		      NULL);
}

static const struct dp_return *route_of(const struct nd_bench *b,
					const char *prefix)
{
	FOR_EACH(r, b->returns, b->return_count)
		if (!prefix_compare(&r->prefix, PREFIX(prefix)))
			return &r->route;
	return NULL;
}

static bool leads_to(const struct nd_bench *b, const char *prefix,
		     unsigned port, const char *lladdr)
{
	const struct dp_return *route = route_of(b, prefix);

	return route && route->port == PORT_ID(port) &&
	       !strcmp(mac_text(&route->lladdr).s, lladdr);
}

static struct frame reply(uint32_t lifetime)
{
	return JOIN(frame_hex("0223 0222 0000 0000  07 abcdef  0001 0002 beef"),
		    frame_hex("0019 0029 00000001 00000000 00000000"),
		    frame_hex("001a 0019 00000000"), frame_number(lifetime, 4),
		    frame_hex("38 20010db8000500000000000000000000"));
}

static void pass_reply(struct nd_bench *b, struct frame datagram)
{
	nd_event(b, (struct dp_event){ .type = EVENT_DHCP }, CLIENT,
		 pkt_ip6(ROUTER, CLIENT, 17, datagram));
}

static struct nd_bench *with_client(void)
{
	struct nd_bench *b = nd_bench_running();

	nd_learn(b, CLIENT, LAN1, MAC_A, true);
	return b;
}

Test(ndproxy_returns, a_delegation_beats_traffic_follows_its_host_and_ends)
{
	struct nd_bench *b = with_client();

	stranger(b, LAN2, MAC_B, BEHIND);
	pass_reply(b, reply(60));
	stranger(b, LAN2, MAC_B, BEHIND);
	cr_assert(b->return_count == 1 &&
		  leads_to(b, "2001:db8:5::/56", LAN1, MAC_A));
	nd_learn(b, CLIENT, LAN2, MAC_A, true);
	cr_assert(leads_to(b, "2001:db8:5::/56", LAN2, MAC_A));
	/* One that wakes elsewhere starts anew, and has no entry to move. */
	nd_learn(b, "fe80::aa", LAN1, MAC_A, true);
	cr_assert(leads_to(b, "2001:db8:5::/56", LAN1, MAC_A));
	nd_wait(b, MINUTE - 1);
	cr_assert_eq(b->return_count, 1);
	nd_wait(b, 1);
	cr_assert_eq(b->return_count, 0);

	pass_reply(b, reply(UINT32_MAX));
	cr_assert_eq(b->return_count, 1);
	pass_reply(b, reply(0));
	cr_assert_eq(b->return_count, 0);
	nd_bench_free(b);
}

Test(ndproxy_returns, a_reply_that_is_cut_short_is_counted)
{
	struct nd_bench *b = with_client();
	struct frame whole = reply(60);

	for (size_t len = 0; len < whole.len; len++)
		pass_reply(b, frame_resize(whole, len));
	pass_reply(b, frame_poke(whole, whole.len - 17, 129));
	cr_assert_eq(b->return_count, 0);
	/* Two of the lengths end between options. */
	cr_assert_eq(b->counts[DHCP_MALFORMED], whole.len - 2 + 1);
	nd_bench_free(b);
}

Test(ndproxy_returns, a_stranger_changes_hands_only_after_a_silence)
{
	struct nd_bench *b = nd_bench_running();

	stranger(b, LAN1, MAC_A, BEHIND);
	nd_wait(b, 30 * SECOND - 1);
	stranger(b, LAN2, MAC_B, BEHIND);
	cr_assert(leads_to(b, BEHIND "/128", LAN1, MAC_A));
	nd_wait(b, 1);
	stranger(b, LAN2, MAC_B, BEHIND);
	cr_assert(leads_to(b, BEHIND "/128", LAN2, MAC_B));
	nd_bench_free(b);
}

Test(ndproxy_returns, a_flood_pushes_out_only_its_own)
{
	struct nd_bench *b = nd_bench_running();
	char address[32], lladdr[32];

	stranger(b, LAN1, MAC_A, BEHIND);
	for (uint16_t i = 0; i < 2000; i++) {
		snprintf(address, sizeof(address), "2001:db8:6::%x", i);
		stranger(b, LAN1, MAC_B, address);
		snprintf(address, sizeof(address), "2001:db8:7::%x", i);
		snprintf(lladdr, sizeof(lladdr), "02:00:00:01:%02x:%02x",
			 i >> 8, i & 0xff);
		stranger(b, LAN2, lladdr, address);
	}
	cr_assert(leads_to(b, BEHIND "/128", LAN1, MAC_A));
	cr_assert_eq(b->return_count, 1 + 128 + 512);
	nd_bench_free(b);
}

Test(ndproxy_returns, only_packets_from_upstream_take_one_or_a_guess)
{
	struct frame known = pkt_udp(FAR, BEHIND, 100);
	struct frame beside = pkt_udp(FAR, "2001:db8:5::2", 100);
	struct nd_bench *b = nd_bench_running();

	stranger(b, LAN1, MAC_A, BEHIND);
	nd_miss(b, UP, BEHIND, known);
	nd_miss(b, LAN2, BEHIND, known);
	nd_miss(b, UP, "2001:db8:5::2", beside);
	nd_miss(b, UP, "2001:db8:5:1::1", pkt_udp(FAR, "2001:db8:5:1::1", 100));
	nd_wait(b, 5 * SECOND);
	nd_skip(b, ND_NS);
	nd_take(b, LAN1, MAC_A, known, TAG_OURS | TAG_FINISH);
	cr_assert_eq(nd_take(b, LAN1, MAC_A, beside, TAG_OURS | TAG_FINISH),
		     b->timers.now - 4 * SECOND);
	cr_assert_eq(b->sent_count, 0);
	nd_bench_free(b);
}
