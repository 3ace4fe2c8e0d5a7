/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Withdrawing prefixes and routers that are gone (RFC 9096 3.5). */
#include "unit/ndproxy/bench.h"

#define OTHER "fe80::2"
#define OLD "2001:db8:1::"
#define NEW "2001:db8:2::"

enum { ON_LINK_AND_AUTONOMOUS = 0xc0, HIGH = 0x08 };

static struct frame prefix(const char *address, uint32_t lifetime)
{
	return opt_prefix(address, 64, ON_LINK_AND_AUTONOMOUS, lifetime);
}

static void advertise(struct nd_bench *b, const char *router,
		      const char *address)
{
	nd_advertise(b, router, msg_ra(HIGH, 1800, prefix(address, 86400)));
}

static void settle(struct nd_bench *b, msec_t duration)
{
	nd_wait(b, duration);
	nd_skip(b, ND_RS);
	nd_skip(b, ND_NS);
}

static struct nd_bench *numbered(void)
{
	struct nd_bench *b = nd_bench_running();

	advertise(b, ROUTER, OLD);
	nd_advertise(b, ROUTER, msg_ra(HIGH, 1800, NOTHING));
	settle(b, 10 * SECOND);
	cr_assert_eq(b->sent_count, 0);
	return b;
}

static void redial(struct nd_bench *b, msec_t pause)
{
	nd_set_up(b, UP, false);
	settle(b, pause);
	nd_set_up(b, UP, true);
}

static void take_withdrawal(struct nd_bench *b, uint8_t flags,
			    uint16_t lifetime, struct frame option)
{
	struct frame ra = pkt_icmp(ROUTER, "ff02::1",
				   msg_ra(RA_PROXY | flags, lifetime, option));

	if (b->states[UP] == NDPROXY_FORWARDING)
		nd_take(b, UP, NULL, ra, TAG_OURS | TAG_TO_BOX);
	nd_take(b, LAN1, NULL, ra, TAG_OURS);
	nd_take(b, LAN2, NULL, ra, TAG_OURS);
}

Test(ndproxy_stale, a_short_loss_of_carrier_withdraws_nothing)
{
	struct nd_bench *b = numbered();

	redial(b, 29 * SECOND);
	settle(b, 5 * SECOND);
	advertise(b, ROUTER, OLD);
	settle(b, 2 * MINUTE);
	cr_assert_eq(b->sent_count, 0);
	cr_assert_eq(b->route_count, 2);
	nd_bench_free(b);
}

Test(ndproxy_stale, a_router_that_is_there_but_silent_keeps_its_routes)
{
	struct nd_bench *b = numbered();

	redial(b, SECOND);
	nd_wait(b, 10);
	nd_learn(b, ROUTER, UP, MAC_A, true);
	settle(b, 2 * MINUTE);
	cr_assert_eq(b->sent_count, 0);
	cr_assert_eq(b->route_count, 2);
	nd_bench_free(b);
}

Test(ndproxy_stale, a_new_prefix_ends_the_old_and_spares_their_router)
{
	for (int flaps = 0; flaps < 2; flaps++) {
		struct nd_bench *b = numbered();

		if (flaps)
			redial(b, SECOND);
		advertise(b, ROUTER, NEW);
		settle(b, 11 * SECOND);
		for (int i = 0; i < 3; i++)
			take_withdrawal(b, HIGH, 1795 - 3 * i, prefix(OLD, 0));
		settle(b, MINUTE);
		cr_assert_eq(b->sent_count, 0);
		cr_assert_eq(b->route_count, 2);

		/* For a host that was asleep, and has now solicited. */
		advertise(b, ROUTER, NEW);
		settle(b, MINUTE);
		take_withdrawal(b, HIGH, 1799, prefix(OLD, 0));
		advertise(b, ROUTER, OLD);
		advertise(b, ROUTER, NEW);
		settle(b, MINUTE);
		cr_assert_eq(b->sent_count, 0);
		nd_bench_free(b);
	}
}

Test(ndproxy_stale, a_withdrawal_in_a_routers_last_second_does_not_renew_it)
{
	struct nd_bench *b = numbered();

	nd_advertise(b, ROUTER, msg_ra(HIGH, 5, prefix(NEW, 86400)));
	settle(b, 5 * SECOND - 1);
	take_withdrawal(b, HIGH, 0, prefix(OLD, 0));
	nd_bench_free(b);
}

Test(ndproxy_stale, a_new_router_ends_the_old_but_not_a_prefix_that_it_has_too)
{
	struct nd_bench *b = numbered();

	nd_advertise(b, ROUTER,
		     msg_ra(0, 1800, opt_route("fd00::1", 128, 0, 1800)));
	redial(b, SECOND);
	advertise(b, OTHER, OLD);
	settle(b, 5 * SECOND);
	take_withdrawal(b, 0, 0, NOTHING);
	take_withdrawal(b, 0, 0, opt_route("fd00::1", 128, 0, 0));
	cr_assert_eq(b->sent_count, 0);
	nd_bench_free(b);
}

Test(ndproxy_stale, a_second_router_with_a_prefix_of_its_own_ends_nothing)
{
	struct nd_bench *b = numbered();

	advertise(b, OTHER, NEW);
	nd_learn(b, ROUTER, UP, MAC_A, true);
	settle(b, 2 * MINUTE);
	cr_assert_eq(b->sent_count, 0);
	cr_assert_eq(b->route_count, 4);
	nd_bench_free(b);
}

Test(ndproxy_stale, a_long_outage_ends_the_router_and_leaves_the_prefix)
{
	struct nd_bench *b = numbered();

	nd_set_up(b, UP, false);
	settle(b, MINUTE);
	for (int i = 0; i < 3; i++)
		take_withdrawal(b, 0, 0, NOTHING);
	cr_assert_eq(b->sent_count, 0);

	nd_set_up(b, UP, true);
	advertise(b, ROUTER, NEW);
	settle(b, 5 * SECOND);
	take_withdrawal(b, HIGH, 1795, prefix(OLD, 0));
	nd_bench_free(b);
}
