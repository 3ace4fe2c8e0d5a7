/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "bpf/world.h"

#include "datapath/map.h"

void world_neighbor(struct rig *rig, const char *address, unsigned port,
		    const char *lladdr, bool confirmed)
{
	struct dp_neighbor_key key = { rig->dp.ports[port].link,
				       frame_address(address) };
	struct dp_neighbor entry = { .port = port,
				     .lladdr = frame_lladdr(lladdr),
				     .learnt = rig_now(),
				     .confirmed = confirmed ? rig_now() : 0 };

	rig_need(map_write(MAP_FD(&rig->dp, neighbors), &key, &entry), address);
}

void world_forget(struct rig *rig, const char *address)
{
	datapath_neighbor_delete(
		&rig->dp,
		&(struct dp_neighbor_key){ UP, frame_address(address) });
}

void world_local(struct rig *rig, const char *address, unsigned port,
		 bool tentative)
{
	struct dp_local_key key = { rig->dp.ports[port].link, port,
				    frame_address(address) };
	struct dp_local local = { port, tentative };

	rig_need(datapath_local_write(&rig->dp, &key, &local), address);
	key.port = DP_ANY_PORT;
	rig_need(datapath_local_write(&rig->dp, &key, &local), address);
}

void world_route(struct rig *rig, const char *prefix, enum dp_route_kind kind,
		 unsigned port, const char *gateway, bool learn)
{
	struct dp_route route = { frame_address(gateway ? gateway : "::"), port,
				  kind, .learn = learn };
	struct prefix parsed;

	rig_need(prefix_parse(prefix, &parsed), prefix);
	route.length = parsed.len;
	rig_need(datapath_route_write(&rig->dp, UP, &parsed, &route), prefix);
}

void world_reset(struct rig *rig)
{
	const struct prefix answered = { frame_address("2001:db8:a::"), 80 };

	rig_reset(rig);
	world_neighbor(rig, ROUTER, UP, MAC_ROUTER, true);
	world_neighbor(rig, HOST_U, UP, MAC_U, true);
	world_neighbor(rig, HOST_A, LAN1, MAC_A, true);
	world_neighbor(rig, HOST_C, LAN1, MAC_C, true);
	world_neighbor(rig, HOST_B, LAN2, MAC_B, true);
	world_route(rig, "::/0", ROUTE_VIA, UP, ROUTER, false);
	world_route(rig, "2001:db8::/64", ROUTE_ON_LINK, UP, NULL, true);
	world_route(rig, "2001:db8:c::/64", ROUTE_KERNEL, UP, NULL, false);
	world_local(rig, BOX_GLOBAL, UP, false);
	world_local(rig, BOX_LINK_LOCAL, LAN1, false);
	rig_need(datapath_answer_write(&rig->dp, VPS, &answered, true),
		 "answers");
}

void with_ppp_downstream(struct rig *rig)
{
	RIG_SET(rig, PPP, forwarding, true);
	RIG_SET(rig, PPP, flags, rig->dp.ports[PPP].flags & ~PORT_BLOCKED);
}

void with_ppp_upstream(struct rig *rig)
{
	RIG_SET(rig, UP, forwarding, false);
	rig_add_flags(rig, UP, PORT_BLOCKED);
	with_ppp_downstream(rig);
	rig_add_flags(rig, PPP, PORT_UPSTREAM);
	world_forget(rig, ROUTER);
	world_route(rig, "::/0", ROUTE_VIA, PPP, ROUTER, false);
	world_route(rig, "2001:db8::/64", ROUTE_ON_LINK, PPP, NULL, true);
	world_local(rig, BOX_GLOBAL, PPP, false);
}

void with_ra_guard(struct rig *rig)
{
	for (unsigned port = LAN1; port <= PPP; port++)
		rig_add_flags(rig, port, PORT_RA_GUARD);
}

void with_lan1_starting(struct rig *rig)
{
	RIG_SET(rig, LAN1, forwarding, false);
}

void with_snooping(struct rig *rig)
{
	for (unsigned port = UP; port <= PPP; port++)
		rig_add_flags(rig, port, PORT_MLD);
	rig_add_flags(rig, UP, PORT_MROUTER);
	world_neighbor(rig, HOST_A_LINK_LOCAL, LAN1, MAC_A, true);
	rig_need(datapath_member_add(
			 &rig->dp,
			 &(struct dp_member_key){ LAN1, frame_address(GROUP) }),
		 "members");
}

static struct sighting framed(unsigned port, const char *src, const char *dst,
			      struct frame packet)
{
	return (struct sighting){ port, port == PPP ?
						packet :
						frame_eth(src, dst, packet) };
}

struct sighting from(const char *lladdr, unsigned port, struct frame packet)
{
	bool multicast = packet.b[PKT_DST_AT] == 0xff;

	return framed(port, lladdr, multicast ? NULL : rig_lladdr(port),
		      packet);
}

struct sighting to(const char *lladdr, unsigned port, struct frame packet)
{
	return framed(port, rig_lladdr(port), lladdr, packet);
}

struct sighting at_box(struct sighting sighting)
{
	sighting.place = BOX(sighting.place);
	return sighting;
}
