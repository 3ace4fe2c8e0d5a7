/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The nodes, routes and addresses of the box that every row starts with. */
#pragma once

#include "bpf/rig.h"

/* In the neighbour cache, and reachable. */
#define ROUTER "fe80::1" /* on UP; the default route */
#define MAC_ROUTER "02:00:00:00:00:01"
#define HOST_U "2001:db8::f" /* on UP */
#define MAC_U "02:00:00:00:00:0f"
#define HOST_A "2001:db8::a" /* on LAN1 */
#define HOST_A_LINK_LOCAL "fe80::a" /* only with_snooping() */
#define MAC_A "02:00:00:00:00:0a"
#define HOST_C "2001:db8::c" /* on LAN1 */
#define MAC_C "02:00:00:00:00:0c"
#define HOST_B "2001:db8::b" /* on LAN2 */
#define MAC_B "02:00:00:00:00:0b"

/* Not in the cache. */
#define NEW "2001:db8::99" /* in the link's prefix, 2001:db8::/64 */
#define NEW_LINK_LOCAL "fe80::99"
#define MAC_NEW "02:00:00:00:00:99"
#define FAR "2001:db8:ffff::1"
#define CONTAINER "2001:db8:c::1" /* the kernel routes its /64 elsewhere */
#define ANSWERED "2001:db8:a::1" /* VPS answers for its /80 */

#define BOX_GLOBAL "2001:db8::100" /* on UP */
#define BOX_LINK_LOCAL "fe80::101" /* on LAN1 */

#define ALL_NODES "ff02::1"
#define ALL_ROUTERS "ff02::2"
#define ALL_MLD_ROUTERS "ff02::16"
#define GROUP "ff0e::1234"
#define MDNS "ff02::fb"
#define SOLICITED(low_bits) "ff02::1:ff00:" low_bits

/* Resets the rig, and writes the above. */
void world_reset(struct rig *rig);

void world_neighbor(struct rig *rig, const char *address, unsigned port,
		    const char *lladdr, bool confirmed);
void world_forget(struct rig *rig, const char *address);
void world_local(struct rig *rig, const char *address, unsigned port,
		 bool tentative);

/* `gateway` may be NULL. */
void world_route(struct rig *rig, const char *prefix, enum dp_route_kind kind,
		 unsigned port, const char *gateway, bool learn);

/* Set-ups that several tables use. */
void with_ppp_downstream(struct rig *rig);
void with_ppp_upstream(struct rig *rig); /* in UP's place, ROUTER at its end */
void with_ra_guard(struct rig *rig); /* on all downstream ports */
void with_lan1_starting(struct rig *rig);
void with_snooping(struct rig *rig); /* LAN1 is a member of GROUP */

/* A packet from a node, in a frame to the port or to the packet's group. */
struct sighting from(const char *lladdr, unsigned port, struct frame packet);

/* A packet in a frame from the port. `lladdr` is NULL for the group's. */
struct sighting to(const char *lladdr, unsigned port, struct frame packet);

/* The same frame, between the port and the box's stack. */
struct sighting at_box(struct sighting sighting);
