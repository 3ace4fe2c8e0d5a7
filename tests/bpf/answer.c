/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* `answer = PREFIX` (RFC 4861 7.2.8). */
#include "bpf/table.h"

static struct frame ask(const char *dst, const char *target,
			struct frame options)
{
	return pkt_icmp(ROUTER, dst, msg_ns(target, options));
}

static struct row answers(const char *name, struct frame packet,
			  const char *lladdr)
{
	struct frame answer = msg_na(NA_SOLICITED, ANSWERED, opt_tlla(MAC_VPS));

	return (struct row){
		name, from(MAC_ROUTER, VPS, packet), ANSWER_PREFIX,
		.out = { to(lladdr, VPS, pkt_icmp(ANSWERED, ROUTER, answer)) }
	};
}

static struct row leaves(const char *name, struct frame packet)
{
	return (struct row){ name, from(MAC_ROUTER, VPS, packet),
			     PASS_NOT_PROXIED, .passes = true };
}

static void with_address_on_box(struct rig *rig)
{
	world_local(rig, ANSWERED, VPS, false);
}

Test(answer, solicitations)
{
	struct frame usual = ask(SOLICITED("1"), ANSWERED,
				 opt_slla(MAC_ROUTER));
	const struct row rows[] = {
		answers("by multicast", usual, MAC_ROUTER),
		answers("a unicast probe", ask(ANSWERED, ANSWERED, NOTHING),
			MAC_ROUTER),
		answers("to the address in the option",
			ask(ANSWERED, ANSWERED, opt_slla(MAC_U)), MAC_U),
		answers("other options are not echoed",
			ask(ANSWERED, ANSWERED, JOIN(OPT_UNKNOWN, OPT_NONCE)),
			MAC_ROUTER),
		answers("nor extension headers",
			pkt_extend(usual, NEXT_HOP_BY_HOP, EXT_PADDING),
			MAC_ROUTER),
		answers("nor padding", frame_resize(usual, 90), MAC_ROUTER),
		leaves("never DAD", pkt_icmp("::", SOLICITED("1"),
					     msg_ns(ANSWERED, NOTHING))),
		leaves("just outside the prefix",
		       ask(SOLICITED("1"), "2001:db8:a:0:1::1", NOTHING)),
		leaves("data is the kernel's", pkt_udp(FAR, ANSWERED, 100)),
		leaves("so is an RA",
		       pkt_icmp(ROUTER, ANSWERED,
				msg_ra(RA_PROXY, 1800, NOTHING))),
		{ "and the box's own address", from(MAC_ROUTER, VPS, usual),
		  PASS_LOCAL, .passes = true, .setup = with_address_on_box },
		{ "an invalid one",
		  from(MAC_ROUTER, VPS,
		       frame_poke(usual, PKT_HOP_LIMIT_AT, 64)),
		  .reason = DROP_ND_HOP_LIMIT },
		{ "not the box's own question", at_box(to(NULL, VPS, usual)),
		  PASS_FROM_BOX, .passes = true },
	};

	table_run(rows, ARRAY_LEN(rows));
}
