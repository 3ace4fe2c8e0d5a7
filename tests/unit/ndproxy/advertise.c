/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The box as the link's router, and the resolvers that hosts are left with. */
#include "unit/ndproxy/bench.h"

#define OWN "2001:db8:1::"
#define THEIRS "2001:db8:2::"
#define PI_HOLE "2001:db8::53"
#define RESOLVER "2001:db8::35"

static struct frame prefix(const char *address, uint32_t valid,
			   uint32_t preferred)
{
	return JOIN(frame_hex("0304 40c0"), frame_number(valid, 4),
		    frame_number(preferred, 4), frame_number(0, 4),
		    frame_of(IP6(address), sizeof(struct ip6)));
}

static struct frame resolver(const char *address, uint32_t lifetime)
{
	return JOIN(frame_hex("1903 0000"), frame_number(lifetime, 4),
		    frame_of(IP6(address), sizeof(struct ip6)));
}

#define VALID prefix(OWN, 5400, 2700)
#define GONE prefix(OWN, 0, 0)

static struct ndproxy_offer usual(void)
{
	return (struct ndproxy_offer){
		.advertise = true,
		.way_out = true,
		.prefixes = { { prefix_from(OWN "/64"), NEVER, NEVER } },
		.prefix_count = 1,
	};
}

static void pass(struct nd_bench *b, msec_t duration)
{
	nd_wait(b, duration);
	nd_skip(b, ND_RS);
	nd_skip(b, ND_NS);
}

static msec_t take(struct nd_bench *b, uint16_t lifetime, struct frame options)
{
	return nd_take_own(b, LAN1, NULL, "ff02::1",
			   msg_ra(RA_PROXY, lifetime, options));
}

/* It is told at once, and twice more. */
static void take_news(struct nd_bench *b, uint16_t lifetime,
		      struct frame options)
{
	msec_t now = b->timers.now;

	pass(b, 20 * SECOND);
	for (int i = 0; i < 3; i++)
		cr_assert_eq(take(b, lifetime, options), now + 4 * SECOND * i);
	cr_assert_eq(nd_count(b, LAN1, ND_RA), 0);
}

static struct nd_bench *started(const struct ndproxy_offer *offer)
{
	struct nd_bench *b = nd_bench_new();

	ndproxy_set_offer(&b->link, offer);
	nd_set_up(b, UP, true);
	nd_set_up(b, LAN1, true);
	return b;
}

static struct nd_bench *advertising(void)
{
	struct ndproxy_offer offer = usual();
	struct nd_bench *b = started(&offer);

	pass(b, 20 * SECOND);
	b->sent_count = 0;
	return b;
}

Test(ndproxy_advertise, begins_within_two_seconds_and_goes_on)
{
	struct ndproxy_offer offer = usual();
	struct nd_bench *b = started(&offer);
	msec_t last = b->timers.now, at;

	pass(b, 60 * MINUTE);
	TAKE_RA(b, LAN1, RA_PROXY);
	TAKE_RA(b, LAN1, RA_PROXY);
	at = take(b, 1800, VALID);
	cr_assert(at >= last + 1500 && at < last + 2 * SECOND);
	for (last = at; b->sent_count; last = at) {
		at = take(b, 1800, VALID);
		cr_assert(at >= last + 3 * SECOND && at <= last + 200 * SECOND);
	}
	cr_assert(last + 200 * SECOND >= b->timers.now);
	nd_bench_free(b);
}

Test(ndproxy_advertise, says_nothing_where_a_router_answers)
{
	struct ndproxy_offer offer = usual();
	struct nd_bench *b = started(&offer);

	pass(b, SECOND);
	nd_advertise(b, ROUTER, msg_ra(0, 1800, prefix(THEIRS, 3600, 3600)));
	pass(b, MINUTE);
	TAKE_RA(b, LAN1, RA_PROXY);
	TAKE_RA(b, LAN1, RA_PROXY);
	cr_assert_eq(b->sent_count, 0);
	nd_bench_free(b);
}

Test(ndproxy_advertise, yields_only_what_a_router_provides)
{
	const struct {
		struct frame ra, options;
	} cases[] = {
		{ msg_ra(0, 60, NOTHING), VALID },
		{ msg_ra(0, 60, prefix(THEIRS, 60, 60)), GONE },
		{ msg_ra(0, 60, prefix(OWN, 60, 60)), NOTHING },
	};

	FOR_EACH(c, cases, ARRAY_LEN(cases)) {
		struct nd_bench *b = advertising();

		nd_advertise(b, "fe80::2",
			     msg_ra(0, 0, prefix("fd00::", 30, 30)));
		pass(b, 40 * SECOND);
		cr_assert_eq(b->sent_count, 0, "a stub router is none");
		nd_advertise(b, ROUTER, c->ra);
		take_news(b, 0, c->options);
		pass(b, 40 * SECOND - 1);
		b->sent_count = 0;
		b->timers.now++;
		take_news(b, 1800, VALID);
		nd_bench_free(b);
	}
}

Test(ndproxy_advertise, a_lost_prefix_is_withdrawn_for_as_long_as_it_was_valid)
{
	struct nd_bench *b = advertising();
	struct ndproxy_offer offer = usual();

	offer.prefix_count = 0;
	ndproxy_set_offer(&b->link, &offer);
	take_news(b, 1800, GONE);
	pass(b, 5379 * SECOND);
	cr_assert_gt(b->sent_count, 25);
	while (b->sent_count)
		take(b, 1800, GONE);
	pass(b, 2 * SECOND);
	b->sent_count = 0;
	pass(b, 200 * SECOND);
	take(b, 1800, NOTHING);
	nd_bench_free(b);
}

Test(ndproxy_advertise, the_way_out_goes_with_the_uplink)
{
	struct nd_bench *b = advertising();

	nd_set_up(b, UP, false);
	take_news(b, 0, VALID);
	nd_set_up(b, UP, true);
	pass(b, 1499);
	b->timers.now++;
	take_news(b, 1800, VALID);
	nd_bench_free(b);
}

Test(ndproxy_advertise, solicitations_from_nobody_share_one_answer)
{
	struct dp_event rs = { .type = EVENT_RS, .port = LAN1 };
	struct nd_bench *b = advertising();
	msec_t first;

	nd_event(b, rs, "fe80::a", NOTHING);
	nd_take_own(b, LAN1, MAC_A, "fe80::a", msg_ra(RA_PROXY, 1800, VALID));
	for (int i = 0; i < 20; i++) {
		nd_event(b, rs, "::", NOTHING);
		pass(b, 100);
	}
	pass(b, 10 * SECOND);
	first = take(b, 1800, VALID);
	cr_assert_eq(take(b, 1800, VALID), first + 3 * SECOND);
	cr_assert_eq(b->sent_count, 0);
	nd_bench_free(b);
}

Test(ndproxy_advertise, a_new_address_of_the_port_ends_the_old_router)
{
	struct nd_bench *b = advertising();
	struct ndproxy_interface interface = b->link.ports[LAN1].interface;
	struct frame slla = opt_slla(nd_lladdr[LAN1]);

	interface.link_local = ip6_from("fe80::9");
	ndproxy_set_interface(&b->link.ports[LAN1], &interface);
	pass(b, 1);
	take(b, 0, NOTHING);
	nd_take(b, LAN1, NULL,
		pkt_icmp("fe80::9", "ff02::1",
			 msg_ra(RA_PROXY, 1800, JOIN(VALID, slla))),
		TAG_OURS);
	nd_bench_free(b);
}

Test(ndproxy_advertise, any_number_of_renumberings_fits_the_least_mtu)
{
	struct nd_bench *b = advertising();
	struct ndproxy_offer offer = usual();

	offer.mtu = IP6_MIN_MTU;
	offer.resolver_count = DP_MAX_RESOLVERS;
	offer.prefix_count = OFFER_MAX_PREFIXES;
	for (uint8_t round = 0; round < 4; round++) {
		for (size_t i = 0; i < OFFER_MAX_PREFIXES; i++)
			offer.prefixes[i] = (struct ndproxy_prefix){
				{ { { 0xfd, round, i } }, 64 }, NEVER, NEVER
			};
		ndproxy_set_offer(&b->link, &offer);
		pass(b, SECOND);
	}
	cr_assert_eq(b->sent[b->sent_count - 1].packet.len,
		     IP6_LEN + 16 + 8 + 32 * 32 + 8 + 8 * 16 + 8);
	cr_assert_leq(b->sent[b->sent_count - 1].packet.len, IP6_MIN_MTU);
	nd_bench_free(b);
}

/* How often hosts were told that the resolver is gone. */
static size_t endings(const struct nd_bench *b, const char *address)
{
	struct frame option = resolver(address, 0);
	size_t count = 0;

	FOR_EACH(sent, b->sent, b->sent_count)
		count += sent->port == LAN1 &&
			 memmem(sent->packet.b, sent->packet.len, option.b,
				option.len);
	return count;
}

Test(ndproxy_advertise, a_resolver_goes_with_its_prefix_unless_it_is_repeated)
{
	struct frame both = JOIN(frame_hex("1905 0000 00000e10"),
				 frame_of(IP6(RESOLVER), sizeof(struct ip6)),
				 frame_of(IP6(PI_HOLE), sizeof(struct ip6)));
	struct nd_bench *b = nd_bench_running();

	nd_advertise(b, ROUTER,
		     msg_ra(0, 1800, JOIN(prefix(OWN, 3600, 3600), both)));
	cr_assert_eq(b->route_count, 2, "a resolver is no route");
	nd_advertise(b, ROUTER,
		     msg_ra(0, 1800,
			    JOIN(prefix(THEIRS, 3600, 3600),
				 resolver(PI_HOLE, 3600))));
	pass(b, MINUTE);
	cr_assert_eq(endings(b, RESOLVER), 3);
	cr_assert_eq(endings(b, PI_HOLE), 0);
	nd_bench_free(b);
}
