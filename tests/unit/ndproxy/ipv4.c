/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The controller's part in IPv4: ARP of its own, MTU steps, and leases. */
#include <stdio.h>

#include "bpf/frame4.h"
#include "unit/ndproxy/bench.h"

#define ACK "350105 0104ffffff00 "
#define VIA_ROUTER "0304c0000201 "

static struct nd_bench *running(void)
{
	struct nd_bench *b = nd_bench_running();

	for (unsigned port = UP; port <= LAN2; port++)
		b->link.ports[port].interface.ipv4 = true;
	return b;
}

static void take_arp(struct nd_bench *b, unsigned port, const char *to,
		     const char *sender, const char *target)
{
	nd_take(b, port, to,
		pkt_arp(ARP_REQUEST, nd_lladdr[port], sender, MAC_NONE, target),
		TAG_OURS);
}

static void hear(struct nd_bench *b, const char *options)
{
	nd_event(b, (struct dp_event){ .type = EVENT_LEASE }, ROUTER4,
		 pkt_dhcp(ROUTER4, EVERYONE, 2, 0, MAC_A, options));
}

static void expect_routes(const struct nd_bench *b, const char *wanted)
{
	char text[400] = "";

	FOR_EACH(route, b->routes, b->route_count)
		if (ip_is_ip4(&route->prefix.address))
			snprintf(text + strlen(text),
				 sizeof(text) - strlen(text), "%s/%u %s; ",
				 ip_text(&route->prefix.address).s,
				 route->prefix.len - 96,
				 route->on_link ? "on link" :
						  ip_text(&route->router).s);
	cr_expect_str_eq(text, wanted);
}

Test(ipv4, a_search_is_no_probe_if_that_can_be_helped)
{
	struct nd_bench *b = running();

	nd_start(b, PPP);
	nd_miss(b, UP, HOST_A4, NOTHING);
	take_arp(b, LAN1, MAC_ALL, NOBODY, HOST_A4);
	take_arp(b, LAN2, MAC_ALL, NOBODY, HOST_A4);
	hear(b, ACK VIA_ROUTER);
	nd_wait(b, SECOND);
	take_arp(b, LAN1, MAC_ALL, ROUTER4, HOST_A4);
	take_arp(b, LAN2, MAC_ALL, ROUTER4, HOST_A4);
	b->ip4_address = BOX4;
	nd_wait(b, SECOND);
	take_arp(b, LAN1, MAC_ALL, BOX4, HOST_A4);
	take_arp(b, LAN2, MAC_ALL, BOX4, HOST_A4);
	cr_expect_eq(b->sent_count, 0);
	nd_bench_free(b);
}

Test(ipv4, a_move_is_announced_where_the_host_was)
{
	struct nd_bench *b = running();

	nd_learn(b, HOST_A4, UP, MAC_A, true);
	nd_learn(b, HOST_A4, LAN1, MAC_A, false);
	nd_wait(b, 200);
	take_arp(b, UP, MAC_ALL, HOST_A4, HOST_A4);
	nd_bench_free(b);
}

Test(ipv4, a_new_router_is_asked_for_the_old_ones_other_addresses)
{
	struct nd_bench *b = running();

	nd_learn(b, ROUTER4, UP, MAC_A, true);
	nd_learn(b, FAR4, UP, MAC_A, true);
	nd_learn(b, ROUTER4, UP, MAC_B, true);
	for (unsigned port = UP; port <= LAN2; port++)
		take_arp(b, port, MAC_ALL, NOBODY, FAR4);
	cr_expect_eq(b->sent_count, 0);
	nd_bench_free(b);
}

Test(ipv4, fragments_keep_their_place_and_the_copied_options)
{
	struct frame data = frame_slice(pkt_udp4(FAR4, HOST_B4, 0, 1468), 20,
					1468);
	struct frame options = frame_hex("94040000 07030400");
	struct nd_bench *b = running();

	nd_event(
		b,
		(struct dp_event){ .type = EVENT_FRAGMENT, .out = DP_ANY_PORT },
		FAR4, pkt_ip4(FAR4, HOST_B4, 17, 100, options, data));
	nd_take(b, LAN2, MAC_A,
		pkt_ip4(FAR4, HOST_B4, 17, MORE_FRAGMENTS | 100, options,
			frame_resize(data, 1368)),
		TAG_OURS);
	nd_take(b, LAN2, MAC_A,
		pkt_ip4(FAR4, HOST_B4, 17, 100 + 1368 / 8,
			frame_hex("94040000 01010100"),
			frame_slice(data, 1368, data.len)),
		TAG_OURS);

	nd_event(
		b,
		(struct dp_event){ .type = EVENT_FRAGMENT, .out = DP_ANY_PORT },
		FAR4, frame_poke(pkt_udp4(FAR4, HOST_B4, 0, 1500), 8, 1));
	cr_expect_eq(b->counts[DROP_MALFORMED], 1);
	cr_expect_eq(b->sent_count, 0);
	nd_bench_free(b);
}

static void too_big(struct nd_bench *b, struct frame packet)
{
	nd_event(b, (struct dp_event){ .type = EVENT_TOO_BIG, .mtu = 1400 },
		 FAR4, packet);
}

Test(ipv4, fragmentation_needed)
{
	struct frame big = pkt_udp4(FAR4, HOST_B4, DONT_FRAGMENT, 1500);
	struct frame icmp = msg_icmp4(
		JOIN(frame_hex("0304 0000 0000 0578"), frame_resize(big, 548)));
	struct nd_bench *b = running();

	too_big(b, pkt_udp4(FAR4, V4("239.1.1.1"), DONT_FRAGMENT, 1500));
	too_big(b, pkt_udp4(FAR4, HOST_B4, DONT_FRAGMENT | 1, 1500));
	too_big(b, pkt_ip4(FAR4, HOST_B4, 1, DONT_FRAGMENT, NOTHING, icmp));
	b->ip4_address = BOX4;
	too_big(b, big);
	nd_take(b, UP, MAC_A,
		pkt_ip4(BOX4, FAR4, 1, DONT_FRAGMENT, NOTHING, icmp), TAG_OURS);
	cr_expect_eq(b->sent_count, 0);
	nd_bench_free(b);
}

Test(ipv4, leases_give_the_routes)
{
	struct nd_bench *b = running();

	hear(b, "350102 0104ffffff00 " VIA_ROUTER);
	expect_routes(b, "");
	hear(b, ACK VIA_ROUTER);
	hear(b, ACK); /* for a host that is to have no way out */
	expect_routes(b, "192.0.2.0/24 on link; 0.0.0.0/0 192.0.2.1; ");

	/* Classless routes, in two parts, outrank the router. */
	hear(b, ACK VIA_ROUTER "7903 080ac0 00 7908 000205 00c0000206");
	expect_routes(b, "192.0.2.0/24 on link; 10.0.0.0/8 192.0.2.5; "
			 "0.0.0.0/0 192.0.2.6; ");
	hear(b, "350105 0104ffff0000");
	expect_routes(b, "192.0.0.0/16 on link; ");

	nd_set_up(b, UP, false);
	expect_routes(b, "");
	nd_set_up(b, UP, true);
	expect_routes(b, "192.0.0.0/16 on link; ");
	nd_bench_free(b);
}

Test(ipv4, a_bad_lease_changes_nothing)
{
	static const char *const bad[] = {
		"350105 0104ff00ff00",	 "350105 0103ffffff",
		(ACK "0303c00002"),	 (ACK "0304c000"),
		(ACK "7905 21c0000201"), (ACK "7904 00c00002"),
	};
	struct nd_bench *b = running();

	FOR_EACH(options, bad, ARRAY_LEN(bad))
		hear(b, *options);
	cr_expect_eq(b->counts[DHCP_MALFORMED], ARRAY_LEN(bad));
	expect_routes(b, "");
	nd_bench_free(b);
}
