/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Being sure of a loop before a port is held down. */
#include "unit/ndproxy/bench.h"

static void comes_back(struct nd_bench *b, unsigned from, unsigned to,
		       struct frame packet)
{
	struct dp_event event = { .type = EVENT_OWN_FRAME,
				  .port = PORT_ID(to),
				  .lladdr = frame_lladdr(nd_lladdr[from]),
				  .len = packet.len };

	ndproxy_event(&b->link, &event, packet.b);
}

Test(ndproxy_loop, a_forged_frame_costs_a_few_probes_and_nothing_else)
{
	struct nd_bench *b = nd_bench_running();

	for (int i = 0; i < 100; i++)
		comes_back(b, LAN1, UP,
			   i % 2 ? frame_resize(NOTHING, DP_PROBE_LEN) :
				   NOTHING);
	cr_assert_eq(b->states[LAN1], NDPROXY_FORWARDING);
	cr_assert_eq(b->sent_count, 2);
	cr_assert(b->sent[0].port == LAN1 && b->sent[1].port == LAN1);

	/* A host that has seen the secret cannot use it against another. */
	comes_back(b, LAN2, LAN1, b->sent[0].packet);
	for (unsigned port = UP; port <= LAN2; port++)
		cr_assert_eq(b->states[port], NDPROXY_FORWARDING);
	nd_bench_free(b);
}

Test(ndproxy_loop, a_probe_that_comes_back_makes_one_cut)
{
	struct nd_bench *b = nd_bench_running();
	struct frame first, second;

	comes_back(b, LAN1, LAN2, NOTHING);
	cr_assert_eq(b->sent_count, 2);
	first = b->sent[0].packet;
	second = b->sent[1].packet;
	comes_back(b, LAN1, LAN2, first);
	comes_back(b, LAN2, LAN1, second);
	cr_assert_eq(b->states[LAN1], NDPROXY_HELD_DOWN);
	cr_assert_eq(b->states[LAN2], NDPROXY_FORWARDING);
	nd_bench_free(b);
}
