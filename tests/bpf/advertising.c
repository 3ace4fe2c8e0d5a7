/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* What relayed RAs are given, and the box as a router. */
#include "bpf/table.h"
#include "datapath/routers.h"

#define PI_HOLE "2001:db8::53"
#define BACKUP "2001:db8:ffff::53"
#define ENCRYPTED_DNS frame_hex("9002 0001 00000708 0004 02646e00 0000")

static struct frame address(const char *text)
{
	struct ip6 parsed = frame_address(text);

	return frame_of(&parsed, sizeof(parsed));
}

static struct frame mtu(uint32_t value)
{
	return JOIN(frame_hex("0501 0000"), frame_number(value, 4));
}

static struct frame ours(uint32_t lifetime)
{
	return JOIN(frame_hex("1905 0000"), frame_number(lifetime, 4),
		    address(PI_HOLE), address(BACKUP));
}

static struct frame theirs(void)
{
	return JOIN(frame_hex("1903 0000 00000258"), address(FAR));
}

static void with_resolvers(struct rig *rig)
{
	struct dp_ra_options options = {
		.resolver_count = 2,
		.resolvers = { frame_address(PI_HOLE), frame_address(BACKUP) },
	};

	datapath_ra_options_write(&rig->dp, LAN1, &options);
}

static void with_mtu(struct rig *rig)
{
	datapath_ra_options_write(&rig->dp, LAN1,
				  &(struct dp_ra_options){ .mtu = 1400 });
}

static void with_advertising(struct rig *rig)
{
	rig_add_flags(rig, LAN1, PORT_ADVERTISES);
}

static struct row relays(const char *name, void (*setup)(struct rig *),
			 uint16_t lifetime, struct frame in, struct frame out)
{
	struct frame ra = pkt_icmp(ROUTER, HOST_A, msg_ra(0, lifetime, in));

	return (struct row){
		name,
		from(MAC_ROUTER, UP, ra),
		FORWARD_ND,
		.out = { to(MAC_A, LAN1,
			    pkt_icmp(ROUTER, HOST_A,
				     msg_ra(RA_PROXY, lifetime, out))) },
		.effects = { event_with(EVENT_RA, UP, ROUTER, ra.len, 0) },
		.setup = setup,
	};
}

static struct row without_room(void)
{
	struct frame filler = frame_resize(frame_hex("fdb2"), 0xb2 * 8);
	struct row row = relays("an RA without room goes as it is",
				with_resolvers, 1800, filler, filler);

	row.effects[1] = counted(RA_OPTION_IGNORED);
	return row;
}

Test(advertising, rows)
{
	const uint8_t flags = NA_ROUTER | NA_SOLICITED | NA_OVERRIDE;
	struct frame rs = pkt_icmp(HOST_A, ALL_ROUTERS, msg_rs(NOTHING));
	const struct row rows[] = {
		relays("resolvers are added", with_resolvers, 600, NOTHING,
		       ours(1800)),
		relays("and last as long as the router", with_resolvers, 9000,
		       OPT_UNKNOWN, JOIN(OPT_UNKNOWN, ours(9000))),
		relays("all of the router's go", with_resolvers, 1800,
		       JOIN(theirs(), mtu(1500), ENCRYPTED_DNS, theirs()),
		       JOIN(mtu(1500), ours(1800))),
		without_room(),
		relays("an MTU is added", with_mtu, 1800, theirs(),
		       JOIN(theirs(), mtu(1400))),
		relays("a larger one is lowered", with_mtu, 1800,
		       JOIN(mtu(1500), OPT_UNKNOWN),
		       JOIN(mtu(1400), OPT_UNKNOWN)),
		relays("a smaller one stands", with_mtu, 1800, mtu(1280),
		       mtu(1280)),
		{ "the box answers as a router",
		  from(MAC_A, LAN1,
		       pkt_icmp(HOST_A, BOX_LINK_LOCAL,
				msg_ns(BOX_LINK_LOCAL, NOTHING))),
		  ANSWER_ROUTER,
		  .out = { to(MAC_A, LAN1,
			      pkt_icmp(BOX_LINK_LOCAL, HOST_A,
				       msg_na(flags, BOX_LINK_LOCAL,
					      opt_tlla(MAC_LAN1)))) },
		  .setup = with_advertising },
		{ "a solicitation is reported, and relayed",
		  from(MAC_A, LAN1, rs), FORWARD_ND,
		  .out = { to(NULL, UP, rs), to(NULL, LAN2, rs) },
		  .passes = true, .effects = { EVENT(EVENT_RS, LAN1, HOST_A) },
		  .setup = with_advertising },
	};

	table_run(rows, ARRAY_LEN(rows));
}
