/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Several boxes together. */
#include "unit/vlanhello/rack.h"

/* Two aging times of silence, and the hello intervals around them. */
#define RECOVERY (2 * AGING + 2 * HELLO + MOMENT)

static struct rack_port *join(struct rack *rack, unsigned index)
{
	struct rack_port *port = rack->boxes[index].ports;

	rack_plug(port, 1);
	rack_start(port->box);
	return port;
}

static void assert_two_way(const struct rack_port *port, size_t neighbors)
{
	cr_assert_eq(rack_status(port).neighbors, neighbors);
	cr_assert_eq(port->state == VLANHELLO_NETWORK, neighbors > 0);
	for (size_t i = 0; i < neighbors; i++)
		cr_assert_eq(rack_neighbor(port, i).relation,
			     VLANHELLO_TWO_WAY);
}

RACK_TEST(vlanhello_fabric, two_start_at_the_same_instant)
{
	struct rack_port *a = join(rack, 0), *b = join(rack, 1);

	rack_run(rack, MOMENT);
	ASSERT_LOG(a->box, "0:neighbor-found 0:network");
	ASSERT_LOG(b->box, "0:neighbor-found 0:network");
	/* Long enough for the sequence numbers to wrap. */
	rack_run(rack, 66000 * HELLO);
	ASSERT_LOG(a->box, "");
	ASSERT_LOG(b->box, "");
}

RACK_TEST(vlanhello_fabric, two_start_far_apart)
{
	struct rack_port *a = join(rack, 0), *b;

	vlanhello_traffic(a->box->vlanhello, 0);
	rack_run(rack, 60 * MINUTE);
	cr_assert_eq(a->state, VLANHELLO_ACCESS);
	b = join(rack, 1);
	rack_run(rack, MOMENT);
	assert_two_way(a, 1);
	assert_two_way(b, 1);
}

RACK_TEST(vlanhello_fabric, three_share_a_segment_and_one_stops)
{
	struct rack_port *ports[] = { join(rack, 0), join(rack, 1),
				      join(rack, 2) };

	rack_run(rack, MOMENT);
	FOR_EACH(port, ports, ARRAY_LEN(ports))
		assert_two_way(*port, 2);
	rack_stop(ports[2]->box);
	rack_run(rack, AGING);
	assert_two_way(ports[0], 1);
	assert_two_way(ports[1], 1);
}

RACK_TEST(vlanhello_fabric, a_restart_is_reported_and_disturbs_nothing)
{
	struct rack_port *a = join(rack, 0), *b = join(rack, 1);

	rack_run(rack, MINUTE);
	rack_stop(b->box);
	rack_start(b->box);
	rack_run(rack, MOMENT);
	assert_two_way(b, 1);
	rack_run(rack, MINUTE);
	ASSERT_LOG(a->box, "0:neighbor-found 0:network 0:neighbor-reset");
}

RACK_TEST(vlanhello_fabric, a_bounced_port_is_no_restart)
{
	struct rack_port *a = join(rack, 0), *b = join(rack, 1);

	rack_run(rack, MINUTE);
	rack_plug(b, UNPLUGGED);
	rack_plug(b, 1);
	rack_run(rack, MOMENT);
	assert_two_way(b, 1);
	ASSERT_LOG(a->box, "0:neighbor-found 0:network");
}

RACK_TEST(vlanhello_fabric, one_way_link_falls_silent_and_recovers)
{
	struct rack_port *a = join(rack, 0), *b = join(rack, 1);

	rack_run(rack, MINUTE);
	a->mute = true;
	while (a->state == VLANHELLO_NETWORK && rack->timers.now < 2 * MINUTE)
		rack_run(rack, MOMENT);
	a->sent = 0;
	rack_run(rack, 2 * AGING - HELLO - MOMENT);
	cr_assert_eq(a->sent, 0);
	rack_run(rack, 10 * 2 * AGING);
	cr_assert(a->sent >= 9 && a->sent <= 11, "%u probes", a->sent);
	ASSERT_LOG(a->box,
		   "0:neighbor-found 0:network 0:two-way-lost 0:standby");
	cr_assert_eq(b->state, VLANHELLO_UNKNOWN);

	a->mute = false;
	rack_run(rack, RECOVERY);
	assert_two_way(a, 1);
	assert_two_way(b, 1);
}

/* Each end is told, in the other's name, that it is not heard. */
RACK_TEST(vlanhello_fabric, two_standby_ports_recover)
{
	struct rack_port *a = join(rack, 0), *b = join(rack, 1);
	struct ismp_switch as_a, as_b;

	rack_run(rack, MOMENT);
	as_a = rack_neighbor(b, 0).sender;
	as_b = rack_neighbor(a, 0).sender;
	a->mute = b->mute = true;
	for (int i = 0; i < 4; i++) {
		peer_repeat(&as_b, a, ISMP_UNLISTED, 1);
		peer_say(&as_a, b, ISMP_UNLISTED);
	}
	cr_assert(a->state == VLANHELLO_STANDBY &&
		  b->state == VLANHELLO_STANDBY);
	a->mute = b->mute = false;
	rack_run(rack, AGING + HELLO + MOMENT);
	assert_two_way(a, 1);
	assert_two_way(b, 1);
}

RACK_TEST(vlanhello_fabric, a_deaf_switch_does_not_part_the_others)
{
	struct rack_port *a = join(rack, 0);

	join(rack, 1);
	join(rack, 2)->deaf = true;
	rack_run(rack, 10 * MINUTE);
	ASSERT_LOG(a->box, "0:neighbor-found 0:network");
	cr_assert_eq(rack_status(a).neighbors, 2);
}

static void disturb(struct rack *rack)
{
	struct rng *rng = &rack->rng;
	struct rack_box *box = &rack->boxes[rng_up_to(rng, RACK_BOXES - 1)];
	struct rack_port *port = &box->ports[rng_up_to(rng, RACK_PORTS - 1)];

	switch (rng_up_to(rng, 6)) {
	case 0:
		port->mute = !port->mute;
		break;
	case 1:
		port->deaf = !port->deaf;
		break;
	case 2:
		rack_stop(box);
		rack_start(box);
		break;
	case 3:
		port->config.agent = rng_up_to(rng, 1);
		rack_apply(port);
		break;
	case 4:
		vlanhello_traffic(box->vlanhello, port->id);
		break;
	default:
		rack_plug(port, rng_up_to(rng, 6));
	}
}

static void mend(struct rack *rack)
{
	rack->loss_percent = 0;
	FOR_EACH(box, rack->boxes, RACK_BOXES)
		FOR_EACH(port, box->ports, RACK_PORTS)
			port->mute = port->deaf = false;
}

/* The port knows just what the wiring says. */
static void assert_converged(const struct rack_port *port)
{
	size_t neighbors = 0;
	bool blocked = false;

	FOR_EACH(box, port->box->rack->boxes, RACK_BOXES) {
		FOR_EACH(other, box->ports, RACK_PORTS) {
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

RACK_TEST(vlanhello_fabric, converges_after_each_storm)
{
	rack->rng = (struct rng){ { 2641 } };
	FOR_EACH(box, rack->boxes, RACK_BOXES)
		rack_start(box);
	for (int storm = 0; storm < 200; storm++) {
		rack->loss_percent = rng_up_to(&rack->rng, 60);
		for (int i = 0; i < 20; i++) {
			disturb(rack);
			rack_run(rack, rng_up_to(&rack->rng, 3 * HELLO));
		}
		mend(rack);
		rack_run(rack, RECOVERY);
		FOR_EACH(box, rack->boxes, RACK_BOXES)
			FOR_EACH(port, box->ports, RACK_PORTS)
				assert_converged(port);
	}
}
