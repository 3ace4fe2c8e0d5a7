/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * MLD on a snooped link: what is absorbed, what is handed over, what crosses.
 */
#include "bpf/table.h"

static struct frame resealed(struct frame packet, size_t at, uint8_t value)
{
	struct frame message = frame_slice(frame_poke(packet, at, value), 48,
					   packet.len);

	message.b[2] = message.b[3] = 0;
	return pkt_mld(HOST_A_LINK_LOCAL, ALL_MLD_ROUTERS, message);
}

static struct row reports(const char *name, struct frame packet, bool absorbed)
{
	return (struct row){ name,
			     from(MAC_A, LAN1, packet),
			     FORWARD_MLD,
			     .out = { to(NULL, UP, packet) },
			     .passes = true,
			     .effects = { absorbed ?
						  counted(MLD_ABSORBED) :
						  event_with(EVENT_MLD, LAN1,
							     HOST_A_LINK_LOCAL,
							     packet.len, 0) },
			     .setup = with_snooping };
}

static struct frame report(const char *group)
{
	return pkt_mld(HOST_A_LINK_LOCAL, ALL_MLD_ROUTERS, msg_report(group));
}

static struct frame version_1(uint8_t type, const char *dst)
{
	struct ip6 group = frame_address(GROUP);

	return pkt_mld(HOST_A_LINK_LOCAL, dst,
		       JOIN(frame_of((uint8_t[8]){ type }, 8),
			    frame_of(&group, sizeof(group))));
}

Test(listeners, messages)
{
	enum { CHECKSUM_AT = 50, COUNT_AT = 55, RECORD_TYPE_AT = 56 };
	struct frame known = report(GROUP), query = version_1(130, GROUP);
	const struct row rows[] = {
		reports("a known group", known, true),
		reports("in version 1", version_1(131, GROUP), true),
		reports("link scope", report(MDNS), true),
		reports("a new group", report("ff0e::99"), false),
		reports("a leave", resealed(known, RECORD_TYPE_AT, 3), false),
		reports("a Done", version_1(132, ALL_ROUTERS), false),
		reports("a false count", resealed(known, COUNT_AT, 2), false),
		reports("a bad checksum",
			frame_poke(known, CHECKSUM_AT, ~known.b[CHECKSUM_AT]),
			false),
		reports("a hop limit of 2",
			frame_poke(known, PKT_HOP_LIMIT_AT, 2), false),
		reports("no Router Alert", frame_poke(known, 42, 1), false),
		reports("version 1 to another group",
			version_1(131, "ff0e::99"), false),
		{ "a Query reaches every port", from(MAC_A, LAN1, query),
		  FORWARD_MLD,
		  .out = { to(NULL, UP, query), to(NULL, LAN2, query) },
		  .passes = true,
		  .effects = { event_with(EVENT_MLD, LAN1, HOST_A_LINK_LOCAL,
					  query.len, 0) },
		  .setup = with_snooping },
	};

	table_run(rows, ARRAY_LEN(rows));
}
