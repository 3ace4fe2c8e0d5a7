/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "bpf/world4.h"

static void route(struct rig *rig, struct dp_route route)
{
	struct ip6 address = frame_address(ROUTER4);
	struct prefix prefix = ip4_prefix(&address, route.length);

	rig_need(datapath_route_write(&rig->dp, UP + DP_SCOPE_IP4, &prefix,
				      &route),
		 "routes");
}

void with_ipv4(struct rig *rig)
{
	for (unsigned port = UP; port <= LAN2; port++)
		rig_add_flags(rig, port, PORT_IPV4);
	with_ppp_downstream(rig);
	world_neighbor(rig, ROUTER4, UP, MAC_ROUTER, true);
	world_neighbor(rig, HOST_A4, LAN1, MAC_A, true);
	world_neighbor(rig, HOST_B4, LAN2, MAC_B, true);
	world_local(rig, BOX4, UP, false);
	world_local(rig, EVERYONE, UP, false);
	route(rig, (struct dp_route){ frame_address(ROUTER4), UP,
				      .kind = ROUTE_VIA });
	route(rig, (struct dp_route){ .port = UP,
				      .kind = ROUTE_ON_LINK,
				      .length = 24,
				      .learn = true });
}

struct sighting from4(const char *lladdr, unsigned port, struct frame packet)
{
	return (struct sighting){ port, frame_eth4(lladdr, rig_lladdr(port),
						   packet) };
}

struct sighting shout(const char *lladdr, unsigned port, struct frame packet)
{
	return (struct sighting){ port, frame_eth4(lladdr, MAC_ALL, packet) };
}

struct sighting to4(const char *lladdr, unsigned port, struct frame packet)
{
	return (struct sighting){ port, frame_eth4(rig_lladdr(port), lladdr,
						   packet) };
}
