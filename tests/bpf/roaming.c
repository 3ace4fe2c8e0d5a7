/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Hosts that have moved, have just been plugged in, or have others behind. */
#include "bpf/table.h"
#include "datapath/returns.h"

#define BEHIND "2001:db8:5::1"

static struct sighting addressed(const char *src, const char *dst,
				 unsigned port, struct frame packet)
{
	return (struct sighting){ port, frame_eth(src, dst, packet) };
}

static void write_return(struct rig *rig, const struct dp_return *route)
{
	struct prefix prefix = { frame_address("2001:db8:5::"), 56 };

	rig_need(datapath_return_write(&rig->dp, UP, &prefix, route),
		 "returns");
}

static void with_return_route(struct rig *rig)
{
	write_return(rig, &(struct dp_return){ LAN1, frame_lladdr(MAC_C),
					       .delegated = true });
}

static void without_return_route(struct rig *rig)
{
	write_return(rig, NULL);
}

Test(roaming, frames)
{
	struct frame to_far = pkt_udp(HOST_A, FAR, 100),
		     to_b = pkt_udp(HOST_A, HOST_B, 100);
	struct frame to_box = pkt_udp(HOST_A, BOX_GLOBAL, 100);
	struct frame dad = pkt_icmp("::", SOLICITED("99"),
				    msg_ns(NEW, OPT_NONCE));
	struct frame inward = pkt_udp(FAR, BEHIND, 100),
		     across = pkt_udp(HOST_B, BEHIND, 100);
	const struct row rows[] = {
		{ "to another port's address",
		  addressed(MAC_A, MAC_LAN2, LAN1, to_far), FORWARD_UNICAST,
		  .out = { to(MAC_ROUTER, UP, to_far) } },
		{ "to the router's own",
		  addressed(MAC_A, MAC_ROUTER, LAN1, to_far), FORWARD_UNICAST,
		  .out = { to(MAC_ROUTER, UP, to_far) } },
		{ "to a host that has left",
		  addressed(MAC_A, MAC_B, LAN1, to_b), FORWARD_UNICAST,
		  .out = { to(MAC_B, LAN2, to_b) } },
		{ "not to any other", addressed(MAC_A, MAC_C, LAN1, to_b),
		  PASS_OTHER_HOST, .passes = true, .follows = true },
		{ "nor to one that is here",
		  addressed(MAC_A, MAC_C, LAN1, pkt_udp(HOST_A, HOST_C, 100)),
		  PASS_OTHER_HOST, .passes = true },
		{ "to one that has to be searched for",
		  addressed(MAC_B, MAC_NEW, LAN1, pkt_udp(HOST_B, NEW, 100)),
		  QUEUE_MISS,
		  .effects = { LEARNT(stale, HOST_B, LAN1, MAC_B),
			       event_with(EVENT_MISS, LAN1, NEW, 100, 0) } },
		{ "to the box", addressed(MAC_A, MAC_LAN2, LAN1, to_box),
		  FORWARD_TO_BOX,
		  .out = { at_box(to(MAC_LAN1, LAN1, to_box)) } },

		{ "a probe leaves a port that is starting",
		  from(MAC_NEW, LAN1, dad), FORWARD_ND,
		  .out = { to(NULL, UP, dad), to(NULL, LAN2, dad) },
		  .passes = true, .setup = with_lan1_starting },
		{ "and enters one", from(MAC_NEW, UP, dad), FORWARD_ND,
		  .out = { to(NULL, LAN1, dad), to(NULL, LAN2, dad) },
		  .passes = true, .setup = with_lan1_starting },

		{ "a return route", from(MAC_ROUTER, UP, inward),
		  FORWARD_UNICAST, .out = { to(MAC_C, LAN1, inward) },
		  .setup = with_return_route },
		{ "steers nothing from a host", from(MAC_B, LAN2, across),
		  FORWARD_UNICAST, .out = { to(MAC_ROUTER, UP, across) },
		  .follows = true },
		{ "and ends at once", from(MAC_ROUTER, UP, inward), QUEUE_MISS,
		  .effects = { event_with(EVENT_MISS, UP, BEHIND, 100, 0) },
		  .follows = true, .setup = without_return_route },
	};

	table_run(rows, ARRAY_LEN(rows));
}
