/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Several boxes together. */
#include "unit/vlanhello/sim.h"

/* Two aging times of silence, and the hello intervals around them. */
#define RECOVERY (2 * AGING + 2 * HELLO + MOMENT)

static struct sim_port *join(struct sim *sim, unsigned index)
{
	struct sim_port *port = sim->boxes[index].ports;

	sim_plug(port, 1);
	sim_start(port->box);
	return port;
}

static void assert_two_way(const struct sim_port *port, size_t neighbors)
{
	cr_assert_eq(sim_status(port).neighbors, neighbors);
	cr_assert_eq(port->state == VLANHELLO_NETWORK, neighbors > 0);
	for (size_t i = 0; i < neighbors; i++)
		cr_assert_eq(sim_neighbor(port, i).relation, VLANHELLO_TWO_WAY);
}

SIM_TEST(vlanhello_fabric, two_start_at_the_same_instant)
{
	struct sim_port *a = join(sim, 0), *b = join(sim, 1);

	sim_run(sim, MOMENT);
	ASSERT_LOG(a->box, "0:neighbor-found 0:network");
	ASSERT_LOG(b->box, "0:neighbor-found 0:network");
	/* Long enough for the sequence numbers to wrap. */
	sim_run(sim, 66000 * HELLO);
	ASSERT_LOG(a->box, "");
	ASSERT_LOG(b->box, "");
}

SIM_TEST(vlanhello_fabric, two_start_far_apart)
{
	struct sim_port *a = join(sim, 0), *b;

	vlanhello_traffic(a->box->vlanhello, 0);
	sim_run(sim, 60 * MINUTE);
	cr_assert_eq(a->state, VLANHELLO_ACCESS);
	b = join(sim, 1);
	sim_run(sim, MOMENT);
	assert_two_way(a, 1);
	assert_two_way(b, 1);
}

SIM_TEST(vlanhello_fabric, three_share_a_segment_and_one_stops)
{
	struct sim_port *ports[] = { join(sim, 0), join(sim, 1), join(sim, 2) };

	sim_run(sim, MOMENT);
	FOR_EACH(port, ports, ARRAY_LEN(ports))
		assert_two_way(*port, 2);
	sim_stop(ports[2]->box);
	sim_run(sim, AGING);
	assert_two_way(ports[0], 1);
	assert_two_way(ports[1], 1);
}

SIM_TEST(vlanhello_fabric, a_restart_is_reported_and_disturbs_nothing)
{
	struct sim_port *a = join(sim, 0), *b = join(sim, 1);

	sim_run(sim, MINUTE);
	sim_stop(b->box);
	sim_start(b->box);
	sim_run(sim, MOMENT);
	assert_two_way(b, 1);
	sim_run(sim, MINUTE);
	ASSERT_LOG(a->box, "0:neighbor-found 0:network 0:neighbor-reset");
}

SIM_TEST(vlanhello_fabric, a_bounced_port_is_no_restart)
{
	struct sim_port *a = join(sim, 0), *b = join(sim, 1);

	sim_run(sim, MINUTE);
	sim_plug(b, UNPLUGGED);
	sim_plug(b, 1);
	sim_run(sim, MOMENT);
	assert_two_way(b, 1);
	ASSERT_LOG(a->box, "0:neighbor-found 0:network");
}

SIM_TEST(vlanhello_fabric, one_way_link_falls_silent_and_recovers)
{
	struct sim_port *a = join(sim, 0), *b = join(sim, 1);

	sim_run(sim, MINUTE);
	a->mute = true;
	while (a->state == VLANHELLO_NETWORK && sim->timers.now < 2 * MINUTE)
		sim_run(sim, MOMENT);
	a->sent = 0;
	sim_run(sim, 2 * AGING - HELLO - MOMENT);
	cr_assert_eq(a->sent, 0);
	sim_run(sim, 10 * 2 * AGING);
	cr_assert(a->sent >= 9 && a->sent <= 11, "%u probes", a->sent);
	ASSERT_LOG(a->box,
		   "0:neighbor-found 0:network 0:two-way-lost 0:standby");
	cr_assert_eq(b->state, VLANHELLO_UNKNOWN);

	a->mute = false;
	sim_run(sim, RECOVERY);
	assert_two_way(a, 1);
	assert_two_way(b, 1);
}

/* Each end is told, in the other's name, that it is not heard. */
SIM_TEST(vlanhello_fabric, two_standby_ports_recover)
{
	struct sim_port *a = join(sim, 0), *b = join(sim, 1);
	struct ismp_switch as_a, as_b;

	sim_run(sim, MOMENT);
	as_a = sim_neighbor(b, 0).sender;
	as_b = sim_neighbor(a, 0).sender;
	a->mute = b->mute = true;
	for (int i = 0; i < 4; i++) {
		peer_repeat(&as_b, a, ISMP_UNLISTED, 1);
		peer_say(&as_a, b, ISMP_UNLISTED);
	}
	cr_assert(a->state == VLANHELLO_STANDBY &&
		  b->state == VLANHELLO_STANDBY);
	a->mute = b->mute = false;
	sim_run(sim, AGING + HELLO + MOMENT);
	assert_two_way(a, 1);
	assert_two_way(b, 1);
}

SIM_TEST(vlanhello_fabric, a_deaf_switch_does_not_part_the_others)
{
	struct sim_port *a = join(sim, 0);

	join(sim, 1);
	join(sim, 2)->deaf = true;
	sim_run(sim, 10 * MINUTE);
	ASSERT_LOG(a->box, "0:neighbor-found 0:network");
	cr_assert_eq(sim_status(a).neighbors, 2);
}

static void disturb(struct sim *sim)
{
	struct rng *rng = &sim->rng;
	struct sim_box *box = &sim->boxes[rng_up_to(rng, SIM_BOXES - 1)];
	struct sim_port *port = &box->ports[rng_up_to(rng, SIM_PORTS - 1)];

	switch (rng_up_to(rng, 6)) {
	case 0:
		port->mute = !port->mute;
		break;
	case 1:
		port->deaf = !port->deaf;
		break;
	case 2:
		sim_stop(box);
		sim_start(box);
		break;
	case 3:
		port->config.agent = rng_up_to(rng, 1);
		sim_apply(port);
		break;
	case 4:
		vlanhello_traffic(box->vlanhello, port->id);
		break;
	default:
		sim_plug(port, rng_up_to(rng, 6));
	}
}

static void mend(struct sim *sim)
{
	sim->loss_percent = 0;
	FOR_EACH(box, sim->boxes, SIM_BOXES)
		FOR_EACH(port, box->ports, SIM_PORTS)
			port->mute = port->deaf = false;
}

/* The port knows just what the wiring says. */
static void assert_converged(const struct sim_port *port)
{
	size_t neighbors = 0;
	bool blocked = false;

	FOR_EACH(box, port->box->sim->boxes, SIM_BOXES) {
		FOR_EACH(other, box->ports, SIM_PORTS) {
			if (!port->config.up || other->segment != port->segment)
				continue;
			neighbors += box != port->box;
			blocked |= box == port->box && other->id < port->id &&
				   other->config.agent == port->config.agent;
		}
	}
	assert_two_way(port, neighbors);
	cr_assert_eq(port->blocked, blocked);
	cr_assert_neq(port->state, VLANHELLO_STANDBY);
}

SIM_TEST(vlanhello_fabric, converges_after_each_storm)
{
	sim->rng = (struct rng){ { 2641 } };
	FOR_EACH(box, sim->boxes, SIM_BOXES)
		sim_start(box);
	for (int storm = 0; storm < 200; storm++) {
		sim->loss_percent = rng_up_to(&sim->rng, 60);
		for (int i = 0; i < 20; i++) {
			disturb(sim);
			sim_run(sim, rng_up_to(&sim->rng, 3 * HELLO));
		}
		mend(sim);
		sim_run(sim, RECOVERY);
		FOR_EACH(box, sim->boxes, SIM_BOXES)
			FOR_EACH(port, box->ports, SIM_PORTS)
				assert_converged(port);
	}
}
