/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Ports of one box that hear each other. */
#include "unit/vlanhello/sim.h"

/* Starts a box with its first `count` ports on segment 1. */
static struct sim_box *loop(struct sim *sim, unsigned count)
{
	struct sim_box *box = sim->boxes;

	FOR_EACH(port, box->ports, count)
		sim_plug(port, 1);
	sim_start(box);
	sim_run(sim, MOMENT);
	return box;
}

/* A bit for each port. */
static unsigned blocked(const struct sim_box *box)
{
	unsigned mask = 0;

	FOR_EACH(port, box->ports, SIM_PORTS)
		mask |= sim_status(port).blocked << port->id;
	return mask;
}

SIM_TEST(vlanhello_loops, a_cable_is_blocked_until_it_is_gone)
{
	struct sim_box *box = loop(sim, 2);

	sim_run(sim, 10 * MINUTE);
	ASSERT_LOG(box, "1:port-looped 1:blocked 0:port-looped");
	cr_assert(box->event.type == 8 &&
		  box->event.neighbor->port_number == 101);
	cr_assert(sim_status(box->ports).looped);
	cr_assert_eq(sim_status(box->ports).neighbors, 0);

	box->ports[1].segment = 2;
	sim_run(sim, AGING - HELLO - 1);
	ASSERT_LOG(box, "");
	sim_run(sim, HELLO + 1);
	ASSERT_LOG(box, "1:open");
	cr_assert_not(sim_status(box->ports).looped);
}

SIM_TEST(vlanhello_loops, the_upstream_port_is_kept)
{
	struct sim_box *box = loop(sim, 2);

	box->log[0] = 0;
	box->ports[1].config.upstream = true;
	sim_apply(&box->ports[1]);
	ASSERT_LOG(box, "0:blocked 1:open");
}

SIM_TEST(vlanhello_loops, one_of_three_ports_is_left)
{
	struct sim_box *box = loop(sim, 3);

	cr_assert_eq(blocked(box), 0x6);
	sim_plug(box->ports, UNPLUGGED);
	cr_assert_eq(blocked(box), 0x4);
	sim_plug(box->ports, 1);
	sim_run(sim, MOMENT);
	cr_assert_eq(blocked(box), 0x6);
}

SIM_TEST(vlanhello_loops, a_loop_that_works_one_way_is_blocked)
{
	sim->boxes[0].ports[0].mute = true;
	cr_assert_eq(blocked(loop(sim, 2)), 0x2);
	ASSERT_LOG(sim->boxes, "0:port-looped 1:blocked");
}

SIM_TEST(vlanhello_loops, a_port_that_hears_itself_is_blocked)
{
	sim->boxes[0].ports[0].hairpin = true;
	cr_assert_eq(blocked(loop(sim, 1)), 0x1);
	sim_plug(&sim->boxes[0].ports[1], 1);
	sim_run(sim, MINUTE);
	cr_assert_eq(blocked(sim->boxes), 0x1,
		     "the sound port is the way left");
}

SIM_TEST(vlanhello_loops, an_upstream_port_may_hear_itself)
{
	sim->boxes[0].ports[0].hairpin = true;
	sim->boxes[0].ports[0].config.upstream = true;
	cr_assert_eq(blocked(loop(sim, 1)), 0);
	ASSERT_LOG(sim->boxes, "0:port-looped");
}

SIM_TEST(vlanhello_loops, an_access_port_gives_way)
{
	sim->boxes[0].ports[0].config.mode = VLANHELLO_MODE_ACCESS;
	cr_assert_eq(blocked(loop(sim, 2)), 0x1);
	cr_assert_eq(sim->boxes[0].ports[0].sent, 0);
}

SIM_TEST(vlanhello_loops, ports_of_two_agents_are_crossed)
{
	struct sim_box *box = sim->boxes;

	box->ports[1].config.agent = 1;
	loop(sim, 2);
	sim_run(sim, MINUTE);
	ASSERT_LOG(box, "1:port-crossed 0:port-crossed");
	cr_assert_eq(box->event.type, 9);
	box->ports[1].config.agent = 0;
	sim_apply(&box->ports[1]);
	sim_run(sim, HELLO + MOMENT);
	ASSERT_LOG(box,
		   "1:port-reassigned 0:port-looped 1:blocked 1:port-looped");
}

SIM_TEST(vlanhello_loops, standby_does_not_hide_a_loop)
{
	struct sim_box *box = loop(sim, 2);
	struct ismp_switch peer = peer_new(1);

	box->log[0] = 0;
	for (int i = 0; i < 50; i++) {
		peer_repeat(&peer, &box->ports[0], ISMP_LISTED_INCOMPATIBLE, 1);
		peer_say(&peer, &box->ports[1], ISMP_LISTED_INCOMPATIBLE);
	}
	ASSERT_LOG(box, "0:incompatible-version 0:standby "
			"1:incompatible-version 1:standby");
}

SIM_TEST(vlanhello_loops, removing_a_port_ends_its_loop)
{
	struct sim_box *box = loop(sim, 2);
	struct vlanhello_port_status status;

	box->log[0] = 0;
	vlanhello_port_remove(box->vlanhello, 0);
	vlanhello_port_remove(box->vlanhello, 0);
	sim_run(sim, MINUTE);
	ASSERT_LOG(box, "0:port-down 1:open");
	cr_assert_not(box->ports[0].watched);
	cr_assert_not(vlanhello_port_status(box->vlanhello, 0, &status));
}
