/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Ports of one box that hear each other. */
#include "unit/vlanhello/rack.h"

/* Starts a box with its first `count` ports on segment 1. */
static struct rack_box *loop(struct rack *rack, unsigned count)
{
	struct rack_box *box = rack->boxes;

	FOR_EACH(port, box->ports, count)
		rack_plug(port, 1);
	rack_start(box);
	rack_run(rack, MOMENT);
	return box;
}

/* A bit for each port. */
static unsigned blocked(const struct rack_box *box)
{
	unsigned mask = 0;

	FOR_EACH(port, box->ports, RACK_PORTS)
		mask |= rack_status(port).blocked << port->id;
	return mask;
}

RACK_TEST(vlanhello_loops, a_cable_is_blocked_until_it_is_gone)
{
	struct rack_box *box = loop(rack, 2);

	rack_run(rack, 10 * MINUTE);
	ASSERT_LOG(box, "1:port-looped 1:blocked 0:port-looped");
	cr_assert(box->event.type == 8 &&
		  box->event.neighbor->port_number == 101);
	cr_assert(rack_status(box->ports).looped);
	cr_assert_eq(rack_status(box->ports).neighbors, 0);

	box->ports[1].segment = 2;
	rack_run(rack, AGING - HELLO - 1);
	ASSERT_LOG(box, "");
	rack_run(rack, HELLO + 1);
	ASSERT_LOG(box, "1:open");
	cr_assert_not(rack_status(box->ports).looped);
}

RACK_TEST(vlanhello_loops, the_upstream_port_is_kept)
{
	struct rack_box *box = loop(rack, 2);

	box->log[0] = 0;
	box->ports[1].config.upstream = true;
	rack_apply(&box->ports[1]);
	ASSERT_LOG(box, "0:blocked 1:open");
}

RACK_TEST(vlanhello_loops, one_of_three_ports_is_left)
{
	struct rack_box *box = loop(rack, 3);

	cr_assert_eq(blocked(box), 0x6);
	rack_plug(box->ports, UNPLUGGED);
	cr_assert_eq(blocked(box), 0x4);
	rack_plug(box->ports, 1);
	rack_run(rack, MOMENT);
	cr_assert_eq(blocked(box), 0x6);
}

RACK_TEST(vlanhello_loops, a_loop_that_works_one_way_is_blocked)
{
	rack->boxes[0].ports[0].mute = true;
	cr_assert_eq(blocked(loop(rack, 2)), 0x2);
	ASSERT_LOG(rack->boxes, "0:port-looped 1:blocked");
}

RACK_TEST(vlanhello_loops, a_port_that_hears_itself_is_blocked)
{
	rack->boxes[0].ports[0].hairpin = true;
	cr_assert_eq(blocked(loop(rack, 1)), 0x1);
	rack_plug(&rack->boxes[0].ports[1], 1);
	rack_run(rack, MINUTE);
	cr_assert_eq(blocked(rack->boxes), 0x1,
		     "the sound port is the way left");
}

RACK_TEST(vlanhello_loops, an_upstream_port_may_hear_itself)
{
	rack->boxes[0].ports[0].hairpin = true;
	rack->boxes[0].ports[0].config.upstream = true;
	cr_assert_eq(blocked(loop(rack, 1)), 0);
	ASSERT_LOG(rack->boxes, "0:port-looped");
}

RACK_TEST(vlanhello_loops, an_access_port_gives_way)
{
	rack->boxes[0].ports[0].config.mode = VLANHELLO_MODE_ACCESS;
	cr_assert_eq(blocked(loop(rack, 2)), 0x1);
	cr_assert_eq(rack->boxes[0].ports[0].sent, 0);
}

RACK_TEST(vlanhello_loops, ports_of_two_agents_are_crossed)
{
	struct rack_box *box = rack->boxes;

	box->ports[1].config.agent = 1;
	loop(rack, 2);
	rack_run(rack, MINUTE);
	ASSERT_LOG(box, "1:port-crossed 0:port-crossed");
	cr_assert_eq(box->event.type, 9);
	box->ports[1].config.agent = 0;
	rack_apply(&box->ports[1]);
	rack_run(rack, HELLO + MOMENT);
	ASSERT_LOG(box,
		   "1:port-reassigned 0:port-looped 1:blocked 1:port-looped");
}

RACK_TEST(vlanhello_loops, standby_does_not_hide_a_loop)
{
	struct rack_box *box = loop(rack, 2);
	struct ismp_switch peer = peer_new(1);

	box->log[0] = 0;
	for (int i = 0; i < 50; i++) {
		peer_repeat(&peer, &box->ports[0], ISMP_LISTED_INCOMPATIBLE, 1);
		peer_say(&peer, &box->ports[1], ISMP_LISTED_INCOMPATIBLE);
	}
	ASSERT_LOG(box, "0:incompatible-version 0:standby "
			"1:incompatible-version 1:standby");
}

RACK_TEST(vlanhello_loops, removing_a_port_ends_its_loop)
{
	struct rack_box *box = loop(rack, 2);
	struct vlanhello_port_status status;

	box->log[0] = 0;
	vlanhello_port_remove(box->vlanhello, 0);
	vlanhello_port_remove(box->vlanhello, 0);
	rack_run(rack, MINUTE);
	ASSERT_LOG(box, "0:port-down 1:open");
	cr_assert_not(box->ports[0].watched);
	cr_assert_not(vlanhello_port_status(box->vlanhello, 0, &status));
}
