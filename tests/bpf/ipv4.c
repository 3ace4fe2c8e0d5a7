/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* IPv4, ARP and DHCP, frame by frame. PPP forwards, and must get none of it. */
#include "bpf/table.h"
#include "bpf/world4.h"

#define V4_ROW .setup = with_ipv4

static struct frame who_has(const char *target, const char *lladdr,
			    const char *sender)
{
	return pkt_arp(ARP_REQUEST, lladdr, sender, MAC_NONE, target);
}

static void with_guard(struct rig *rig)
{
	with_ipv4(rig);
	with_ra_guard(rig);
}

static void with_starting(struct rig *rig)
{
	with_ipv4(rig);
	with_lan1_starting(rig);
}

static void run_arp(struct rig *rig)
{
	struct frame good = who_has(HOST_B4, MAC_A, HOST_A4);
	const struct row rows[] = {
		{ "off", shout(MAC_A, LAN1, good), PASS_NOT_IPV6,
		  .passes = true },
		{ "a request teaches, and is relayed",
		  shout(MAC_NEW, LAN1, who_has(HOST_B4, MAC_NEW, NEW4)),
		  FORWARD_ARP,
		  .out = { to4(MAC_ALL, UP, who_has(HOST_B4, MAC_UP, NEW4)),
			   to4(MAC_ALL, LAN2,
			       who_has(HOST_B4, MAC_LAN2, NEW4)) },
		  .passes = true,
		  .effects = { LEARNT(stale, NEW4, LAN1, MAC_NEW) }, V4_ROW },
		{ "its reply finds the way back",
		  from4(MAC_B, LAN2,
			pkt_arp(ARP_REPLY, MAC_B, HOST_B4, MAC_LAN2, NEW4)),
		  FORWARD_ARP,
		  .out = { to4(MAC_NEW, LAN1,
			       pkt_arp(ARP_REPLY, MAC_LAN1, HOST_B4, MAC_NEW,
				       NEW4)) },
		  .effects = { EVENT(EVENT_NEIGHBOR, LAN2, NEW4) },
		  .follows = true },
		{ "a unicast request stays one", from4(MAC_A, LAN1, good),
		  FORWARD_ARP,
		  .out = { to4(MAC_B, LAN2,
			       who_has(HOST_B4, MAC_LAN2, HOST_A4)) },
		  V4_ROW },
		{ "a probe casts doubt",
		  shout(MAC_A, LAN1, who_has(HOST_B4, MAC_A, NOBODY)),
		  FORWARD_ARP,
		  .out = { to4(MAC_ALL, UP, who_has(HOST_B4, MAC_UP, NOBODY)),
			   to4(MAC_ALL, LAN2,
			       who_has(HOST_B4, MAC_LAN2, NOBODY)) },
		  .passes = true,
		  .effects = { forgotten(HOST_B4),
			       EVENT(EVENT_NEIGHBOR, LAN1, HOST_B4) },
		  V4_ROW },
		{ "all hear the defence",
		  from4(MAC_B, LAN2,
			pkt_arp(ARP_REPLY, MAC_B, HOST_B4, MAC_LAN2, NOBODY)),
		  FORWARD_ARP,
		  .out = { to4(MAC_ALL, UP,
			       pkt_arp(ARP_REPLY, MAC_UP, HOST_B4, MAC_ALL,
				       NOBODY)),
			   to4(MAC_ALL, LAN1,
			       pkt_arp(ARP_REPLY, MAC_LAN1, HOST_B4, MAC_ALL,
				       NOBODY)) },
		  .passes = true,
		  .effects = { LEARNT(reachable, HOST_B4, LAN2, MAC_B) },
		  .follows = true },
		{ "the box is asked where it has the address",
		  shout(MAC_A, LAN1, who_has(BOX4, MAC_A, HOST_A4)),
		  FORWARD_TO_BOX,
		  .out = { at_box(
			  to4(MAC_UP, UP, who_has(BOX4, MAC_UP, HOST_A4))) },
		  V4_ROW },
		{ "cut short", shout(MAC_A, LAN1, frame_resize(good, 27)),
		  DROP_ARP_FORMAT, V4_ROW },
		{ "other lengths", shout(MAC_A, LAN1, frame_poke(good, 4, 8)),
		  DROP_ARP_FORMAT, V4_ROW },
		{ "unknown operation",
		  shout(MAC_A, LAN1, frame_poke(good, 7, 9)), DROP_ARP_FORMAT,
		  V4_ROW },
		{ "from a group",
		  shout(MAC_A, LAN1, who_has(HOST_B4, MAC_ALL, HOST_A4)),
		  DROP_ARP_ADDRESS, V4_ROW },
		{ "from everyone",
		  shout(MAC_A, LAN1, who_has(HOST_B4, MAC_A, EVERYONE)),
		  DROP_ARP_ADDRESS, V4_ROW },
		{ "our echo",
		  shout(MAC_UP, UP, who_has(HOST_B4, MAC_UP, HOST_A4)),
		  DROP_OWN_FRAME, V4_ROW },
	};

	table_run_on(rig, rows, ARRAY_LEN(rows));
}

static void run_data(struct rig *rig)
{
	struct frame out = pkt_udp4(HOST_A4, FAR4, 0, 28);
	struct frame padded = frame_resize(out, 46);
	struct frame all = pkt_udp4(HOST_A4, SUBNET_ALL, 0, 100);
	struct frame own = pkt_udp4(HOST_A4, BOX4, 0, 100);
	struct frame join = pkt_ip4(NOBODY, V4("239.1.2.3"), NEXT_IGMP, 0,
				    NOTHING, frame_hex("1600 f8fa ef010203"));
	const char *group = "01:00:5e:01:02:03";
	struct frame mapped = pkt_udp(HOST_A4, FAR4, 100);
	const struct row rows[] = {
		{ "to the router", from4(MAC_A, LAN1, padded), FORWARD_UNICAST,
		  .out = { to4(MAC_ROUTER, UP, padded) }, V4_ROW },
		{ "again, from the cache", from4(MAC_A, LAN1, out),
		  FORWARD_UNICAST, .out = { to4(MAC_ROUTER, UP, out) },
		  .follows = true },
		{ "which is not for IPv6 with such addresses",
		  from(MAC_A, LAN1, mapped), PASS_SCOPE, .passes = true,
		  .follows = true },
		{ "nor for a packet that is cut short",
		  from4(MAC_A, LAN1, frame_poke(out, 3, 29)), DROP_MALFORMED,
		  .follows = true },
		{ "a short header",
		  from4(MAC_A, LAN1, frame_poke(out, 0, 0x44)), DROP_MALFORMED,
		  .follows = true },
		{ "from a group",
		  from4(MAC_A, LAN1, pkt_udp4(V4("224.0.0.1"), FAR4, 0, 28)),
		  DROP_BAD_SOURCE, V4_ROW },
		{ "for an unknown host",
		  from4(MAC_ROUTER, UP, pkt_udp4(FAR4, NEW4, 0, 100)),
		  QUEUE_MISS,
		  .effects = { event_with(EVENT_MISS, UP, NEW4, 100, 0) },
		  V4_ROW },
		{ "too big",
		  from4(MAC_A, LAN1,
			pkt_udp4(HOST_A4, HOST_B4, DONT_FRAGMENT, 1401)),
		  DROP_TOO_BIG,
		  .effects = { event_with(EVENT_TOO_BIG, LAN1, HOST_A4, 1280,
					  1400) },
		  V4_ROW },
		{ "for the box", from4(MAC_A, LAN1, own), FORWARD_TO_BOX,
		  .out = { at_box(to4(MAC_UP, UP, own)) }, V4_ROW },
		{ "a starting port lets a join by",
		  { LAN1, frame_eth4(MAC_A, group, join) },
		  FORWARD_MULTICAST,
		  .out = { to4(group, UP, join),
			   to4(group, LAN2, join),
			   { BOX(UP), frame_eth4(MAC_A, group, join) } },
		  .setup = with_starting },
		{ "and nothing else", shout(MAC_A, LAN1, all),
		  PASS_NOT_FORWARDING, .passes = true, .follows = true },
		{ "broadcast", shout(MAC_A, LAN1, all), FORWARD_MULTICAST,
		  .out = { to4(MAC_ALL, UP, all), to4(MAC_ALL, LAN2, all),
			   at_box(shout(MAC_A, UP, all)) },
		  V4_ROW },
	};

	table_run_on(rig, rows, ARRAY_LEN(rows));
}

static struct frame discover(uint16_t flags)
{
	return pkt_dhcp(NOBODY, EVERYONE, 1, flags, MAC_NEW, "350101 ff");
}

static struct frame offer(uint16_t flags, const char *chaddr)
{
	return pkt_dhcp(ROUTER4, EVERYONE, 2, flags, chaddr, "350102 ff");
}

static struct frame unsummed(struct frame packet)
{
	return frame_poke(frame_poke(packet, 26, 0), 27, 0);
}

static void run_dhcp(struct rig *rig)
{
	const uint16_t flag = DHCP4_BROADCAST;
	struct frame bare = unsummed(discover(flag));
	const struct row rows[] = {
		{ "a request asks for a broadcast",
		  shout(MAC_NEW, LAN1, discover(0)), FORWARD_MULTICAST,
		  .out = { to4(MAC_ALL, UP, discover(flag)),
			   to4(MAC_ALL, LAN2, discover(flag)),
			   at_box(shout(MAC_NEW, UP, discover(flag))) },
		  V4_ROW },
		{ "the reply is as the client wanted it",
		  shout(MAC_ROUTER, UP, offer(flag, MAC_NEW)), FORWARD_UNICAST,
		  .out = { to4(MAC_NEW, LAN1, offer(0, MAC_NEW)) },
		  .effects = { event_with(EVENT_LEASE, UP, ROUTER4, 272, 0) },
		  .follows = true },
		{ "no checksum stays none",
		  shout(MAC_NEW, LAN1, unsummed(discover(0))),
		  FORWARD_MULTICAST,
		  .out = { to4(MAC_ALL, UP, bare), to4(MAC_ALL, LAN2, bare),
			   at_box(shout(MAC_NEW, UP, bare)) },
		  V4_ROW },
		{ "a reply to a forgotten request",
		  shout(MAC_ROUTER, UP, offer(flag, MAC_NEW)),
		  FORWARD_MULTICAST,
		  .out = { to4(MAC_ALL, LAN1, offer(flag, MAC_NEW)),
			   to4(MAC_ALL, LAN2, offer(flag, MAC_NEW)) },
		  .passes = true, V4_ROW },
		{ "the box's own",
		  from4(MAC_ROUTER, UP,
			pkt_dhcp(ROUTER4, NEW4, 2, 0, MAC_UP, "ff")),
		  PASS_LOCAL, .passes = true, V4_ROW },
		{ "neither request nor reply",
		  shout(MAC_NEW, LAN1, frame_poke(discover(0), 28, 3)),
		  DROP_DHCP_FORMAT, V4_ROW },
		{ "a server downstream", shout(MAC_B, LAN2, offer(0, MAC_NEW)),
		  DROP_DHCP_GUARD,
		  .effects = { EVENT(EVENT_DHCP_GUARDED, LAN2, ROUTER4) },
		  .setup = with_guard },
		{ "a flow between two hosts",
		  from4(MAC_B, LAN2, pkt_udp4(HOST_B4, HOST_A4, 0, 28)),
		  FORWARD_UNICAST,
		  .out = { to4(MAC_A, LAN1,
			       pkt_udp4(HOST_B4, HOST_A4, 0, 28)) },
		  .follows = true },
		{ "hides no server",
		  from4(MAC_B, LAN2,
			pkt_dhcp(HOST_B4, HOST_A4, 2, 0, MAC_A, "ff")),
		  DROP_DHCP_GUARD,
		  .effects = { EVENT(EVENT_DHCP_GUARDED, LAN2, HOST_B4) },
		  .follows = true },
	};

	table_run_on(rig, rows, ARRAY_LEN(rows));
}

Test(ipv4, frames)
{
	struct rig *rig = rig_open();

	run_arp(rig);
	run_data(rig);
	run_dhcp(rig);
	rig_close(rig);
}
