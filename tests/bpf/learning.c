/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * What enters the neighbour cache (RFC 4389 4.1, RFC 4861 7.2). Most frames go
 * from LAN1 to HOST_C on the same port, which ND does not reach.
 */
#include <stdio.h>

#include "bpf/table.h"

#define HEARD(lladdr, packet) \
	from(lladdr, LAN1, packet), .reason = DROP_SAME_PORT

#define SPEAKS(lladdr, src)                             \
	from(lladdr, LAN1, data(src)), FORWARD_UNICAST, \
		.out = { to(MAC_C, LAN1, data(src)) }

static struct frame data(const char *src)
{
	return pkt_udp(src, HOST_C, 100);
}

static struct frame ns(const char *src, struct frame options)
{
	return pkt_icmp(src, HOST_C, msg_ns(HOST_C, options));
}

static struct frame na(uint8_t flags, const char *target, struct frame options)
{
	return pkt_icmp(target, HOST_C, msg_na(flags, target, options));
}

static struct row probes(const char *name, const char *lladdr,
			 const char *target, const char *group, bool doubts)
{
	struct frame dad = pkt_icmp("::", group, msg_ns(target, OPT_NONCE));
	struct row row = { name, from(lladdr, LAN1, dad), FORWARD_ND,
			   .out = { to(NULL, UP, dad), to(NULL, LAN2, dad) },
			   .passes = true };

	if (doubts) {
		row.effects[0] = forgotten(target);
		row.effects[1] = EVENT(EVENT_NEIGHBOR, LAN1, target);
	}
	return row;
}

static void with_stale_hosts(struct rig *rig)
{
	world_neighbor(rig, HOST_A, LAN1, MAC_A, false);
	world_neighbor(rig, HOST_B, LAN2, MAC_B, false);
}

static void with_lan2_down(struct rig *rig)
{
	RIG_SET(rig, LAN2, forwarding, false);
}

static void with_full_table(struct rig *rig)
{
	size_t count;
	char address[16];

	free(datapath_neighbor_keys(&rig->dp, &count));
	for (; count < RIG_NEIGHBORS; count++) {
		snprintf(address, sizeof(address), "fe80::f:%x",
			 (uint8_t)count);
		world_neighbor(rig, address, LAN2, MAC_B, false);
	}
}

Test(learning, claims)
{
	const struct row rows[] = {
		{ "an on-link source", SPEAKS(MAC_NEW, NEW),
		  .effects = { LEARNT(stale, NEW, LAN1, MAC_NEW) } },
		{ "is news only once", SPEAKS(MAC_NEW, NEW), .follows = true },
		{ "a link-local source", SPEAKS(MAC_NEW, NEW_LINK_LOCAL),
		  .effects = { LEARNT(stale, NEW_LINK_LOCAL, LAN1, MAC_NEW) } },
		{ "not an off-link source", SPEAKS(MAC_NEW, FAR),
		  .effects = { EVENT(EVENT_STRANGER, LAN1, FAR) } },
		{ "not ::", SPEAKS(MAC_NEW, "::") },
		{ "not what the kernel routes elsewhere",
		  HEARD(MAC_NEW,
			na(NA_OVERRIDE, CONTAINER, opt_tlla(MAC_NEW))) },
		{ "not the box's address",
		  HEARD(MAC_NEW,
			na(NA_OVERRIDE, BOX_GLOBAL, opt_tlla(MAC_NEW))) },
		{ "the option counts, not the frame",
		  HEARD(MAC_A, ns(NEW, opt_slla(MAC_NEW))),
		  .effects = { LEARNT(stale, NEW, LAN1, MAC_NEW) } },
		{ "a solicited NA",
		  HEARD(MAC_NEW, na(NA_SOLICITED, NEW, opt_tlla(MAC_NEW))),
		  .effects = { LEARNT(reachable, NEW, LAN1, MAC_NEW) } },
		{ "an NA's source and target",
		  HEARD(MAC_NEW, pkt_icmp(NEW_LINK_LOCAL, HOST_C,
					  msg_na(0, NEW, opt_tlla(MAC_A)))),
		  .effects = { LEARNT(stale, NEW, LAN1, MAC_A),
			       LEARNT(stale, NEW_LINK_LOCAL, LAN1, MAC_NEW) } },

		/* On the entry's own port: RFC 4861 7.2.3 and 7.2.5. */
		{ "data changes no link-layer address",
		  SPEAKS(MAC_NEW, HOST_A) },
		{ "an NS does", HEARD(MAC_NEW, ns(HOST_A, opt_slla(MAC_NEW))),
		  .effects = { LEARNT(stale, HOST_A, LAN1, MAC_NEW) } },
		{ "an NA with Override does",
		  HEARD(MAC_NEW, na(NA_OVERRIDE, HOST_A, opt_tlla(MAC_NEW))),
		  .effects = { LEARNT(stale, HOST_A, LAN1, MAC_NEW) } },
		{ "an NA without only casts doubt",
		  HEARD(MAC_NEW, na(NA_SOLICITED, HOST_A, opt_tlla(MAC_NEW))),
		  .effects = { stale(HOST_A, LAN1, MAC_A) } },
		{ "an unsolicited NA confirms nothing",
		  HEARD(MAC_A, na(NA_OVERRIDE, HOST_A, opt_tlla(MAC_A))),
		  .setup = with_stale_hosts },
		{ "a solicited one needs no option",
		  HEARD(MAC_A, na(NA_SOLICITED, HOST_A, NOTHING)),
		  .effects = { reachable(HOST_A, LAN1, MAC_A) },
		  .setup = with_stale_hosts },

		/* From another port. */
		{ "data only contests", SPEAKS(MAC_NEW, HOST_B),
		  .effects = { EVENT(EVENT_CONTESTED, LAN1, HOST_B) } },
		{ "the same card has moved", SPEAKS(MAC_B, HOST_B),
		  .effects = { LEARNT(stale, HOST_B, LAN1, MAC_B) } },
		{ "Override moves it",
		  HEARD(MAC_NEW, na(NA_OVERRIDE, HOST_B, opt_tlla(MAC_NEW))),
		  .effects = { LEARNT(stale, HOST_B, LAN1, MAC_NEW) } },
		{ "reachable beats stale",
		  HEARD(MAC_NEW, na(NA_SOLICITED, HOST_B, opt_tlla(MAC_NEW))),
		  .effects = { LEARNT(reachable, HOST_B, LAN1, MAC_NEW) },
		  .setup = with_stale_hosts },
		{ "reachable does not beat reachable",
		  HEARD(MAC_NEW, na(NA_SOLICITED, HOST_B, opt_tlla(MAC_NEW))) },
		{ "stale does not beat stale",
		  HEARD(MAC_NEW, na(0, HOST_B, opt_tlla(MAC_NEW))),
		  .setup = with_stale_hosts },
		{ "anything beats a port that is down", SPEAKS(MAC_NEW, HOST_B),
		  .effects = { LEARNT(stale, HOST_B, LAN1, MAC_NEW) },
		  .setup = with_lan2_down },

		probes("DAD teaches nothing", MAC_NEW, NEW, SOLICITED("99"),
		       false),
		probes("DAD by the owner", MAC_A, HOST_A, SOLICITED("a"),
		       false),
		probes("DAD by another card", MAC_NEW, HOST_A, SOLICITED("a"),
		       true),
		probes("DAD on another port", MAC_B, HOST_B, SOLICITED("b"),
		       true),

		{ "a full table pushes nobody out",
		  from(MAC_NEW, LAN1, pkt_udp(NEW, HOST_B, 100)),
		  FORWARD_UNICAST,
		  .out = { to(MAC_B, LAN2, pkt_udp(NEW, HOST_B, 100)) },
		  .effects = { counted(NEIGHBOR_TABLE_FULL) },
		  .setup = with_full_table },
		{ "and still follows a move", SPEAKS(MAC_B, HOST_B),
		  .effects = { LEARNT(stale, HOST_B, LAN1, MAC_B) },
		  .follows = true },
	};

	table_run(rows, ARRAY_LEN(rows));
}
