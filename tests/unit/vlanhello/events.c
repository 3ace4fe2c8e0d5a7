/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The topology events of RFC 2641 2.3. Those of loops are in loops.c. */
#include "unit/vlanhello/rack.h"

/* A port of agent 5 that has just found `peer`. */
static struct rack_port *meet(struct rack *rack, struct ismp_switch *peer)
{
	struct rack_port *port = rack->boxes[0].ports;

	port->config.agent = 5;
	rack_lone_port(rack, VLANHELLO_MODE_AUTO);
	*peer = peer_new(1);
	peer_say(peer, port, ISMP_LISTED);
	ASSERT_LOG(port->box, "0:neighbor-found 0:network");
	return port;
}

/* The last event has this number, and is about port 0 and the peer. */
static void assert_event(const struct rack_box *box, unsigned number,
			 const struct ismp_switch *peer)
{
	const struct vlanhello_event *event = &box->event;

	cr_assert_eq(event->type, number);
	cr_assert(!event->port && event->port_number == 100 &&
		  event->agent == 5);
	cr_assert_eq(!event->neighbor, !peer);
	if (!peer || !event->neighbor)
		return;
	cr_assert(mac_equal(&event->neighbor->mac, &peer->mac));
	cr_assert_eq(event->neighbor->port_number, peer->port_number);
	cr_assert_eq(event->neighbor->options, peer->options);
	cr_assert_eq(event->neighbor->level, peer->level);
}

RACK_TEST(vlanhello_events, found_and_timed_out)
{
	struct ismp_switch peer;
	struct rack_port *port = meet(rack, &peer);
	struct vlanhello_neighbor_status status;

	assert_event(port->box, 1, &peer);
	peer_repeat(&peer, port, ISMP_LISTED, 2);
	rack_run(rack, SECOND);
	status = rack_neighbor(port, 0);
	cr_assert_str_eq(vlanhello_relation_name(status.relation), "two-way");
	cr_assert(status.age == 11 * SECOND &&
		  status.expires == AGING - SECOND);
	cr_assert_eq(status.expires, AGING - SECOND);
	rack_run(rack, status.expires);
	assert_event(port->box, 4, &peer);
	cr_assert_not(
		vlanhello_neighbor_status(port->box->vlanhello, 0, 0, &status));
}

RACK_TEST(vlanhello_events, options_gained_and_lost)
{
	struct ismp_switch peer;
	struct rack_port *port = meet(rack, &peer);

	peer.options = 2 | 4;
	peer_say(&peer, port, ISMP_LISTED);
	peer.options = 2 | 4 | 64;
	peer_say(&peer, port, ISMP_LISTED);
	assert_event(port->box, 2, &peer);
	cr_assert_eq(port->box->event.delta_options, 64);
	ASSERT_LOG(port->box, "0:options-gained 0:options-gained");
	peer.options = 2 | 8;
	peer_repeat(&peer, port, ISMP_LISTED, 2);
	assert_event(port->box, 3, &peer);
	cr_assert_eq(port->box->event.delta_options, 4 | 64);
	ASSERT_LOG(port->box, "0:options-gained 0:options-lost");
}

RACK_TEST(vlanhello_events, port_down)
{
	struct ismp_switch peer;
	struct rack_port *port = meet(rack, &peer);

	port->sent = 0;
	rack_plug(port, UNPLUGGED);
	rack_run(rack, MINUTE);
	assert_event(port->box, 5, NULL);
	ASSERT_LOG(port->box, "0:port-down 0:unknown");
	cr_assert(!port->sent && !port->watched &&
		  !rack_status(port).neighbors);
}

RACK_TEST(vlanhello_events, moved)
{
	struct ismp_switch peer;
	struct rack_port *port = meet(rack, &peer), *other = port + 1;

	rack_plug(other, 2);
	peer_say(&peer, other, ISMP_UNLISTED);
	assert_event(port->box, 6, &peer);
	peer_repeat(&peer, other, ISMP_LISTED, 5);
	ASSERT_LOG(port->box, "0:neighbor-moved 1:neighbor-found 1:network "
			      "0:neighbor-timed-out 0:unknown");
}

RACK_TEST(vlanhello_events, moved_with_its_cable)
{
	struct ismp_switch peer;
	struct rack_port *port = meet(rack, &peer), *other = port + 1;

	rack_plug(port, UNPLUGGED);
	rack_plug(other, 1);
	peer_say(&peer, other, ISMP_UNLISTED);
	rack_run(rack, AGING);
	peer_say(&peer, other, ISMP_UNLISTED);
	ASSERT_LOG(port->box, "0:port-down 0:unknown 0:neighbor-moved "
			      "1:neighbor-timed-out");
}

RACK_TEST(vlanhello_events, a_parallel_cable_is_no_move)
{
	struct ismp_switch peer;
	struct rack_port *port = meet(rack, &peer), *other = port + 1;

	rack_plug(other, 2);
	peer.port_number++;
	peer_say(&peer, other, ISMP_LISTED);
	ASSERT_LOG(port->box, "1:neighbor-found 1:network");
}

RACK_TEST(vlanhello_events, reassigned)
{
	struct ismp_switch peer;
	struct rack_port *port = meet(rack, &peer);

	port->config.agent = 6;
	rack_apply(port);
	assert_event(port->box, 7, NULL);
	peer_say(&peer, port, ISMP_LISTED);
	cr_assert_eq(port->box->event.agent, 6);
	ASSERT_LOG(port->box,
		   "0:port-reassigned 0:unknown 0:neighbor-found 0:network");
}

RACK_TEST(vlanhello_events, level_changed)
{
	struct ismp_switch peer;
	struct rack_port *port = meet(rack, &peer);

	peer.level = 2;
	peer_repeat(&peer, port, ISMP_LISTED, 2);
	assert_event(port->box, 10, &peer);
	ASSERT_LOG(port->box, "0:level-changed");
}

RACK_TEST(vlanhello_events, incompatible_version)
{
	struct ismp_switch peer;
	struct rack_port *port = meet(rack, &peer);

	peer.version = 5;
	peer_repeat(&peer, port, ISMP_LISTED, 10);
	assert_event(port->box, 11,
		     &(struct ismp_switch){ .mac = peer.source });
	cr_assert_eq(port->box->event.neighbor->version, 5);
	cr_assert_eq(port->box->counts[ISMP_OTHER_VLANHELLO], 10);
	ASSERT_LOG(port->box, "0:incompatible-version 0:standby");
	peer.version = 4;
	peer_say(&peer, port, ISMP_UNLISTED);
	peer_say(&peer, port, ISMP_LISTED);
	ASSERT_LOG(port->box, "0:unknown 0:neighbor-found 0:network");
}

RACK_TEST(vlanhello_events, two_way_lost)
{
	struct ismp_switch peer;
	struct rack_port *port = meet(rack, &peer);

	peer_repeat(&peer, port, ISMP_UNLISTED, 2);
	peer_repeat(&peer, port, ISMP_LISTED, 1);
	peer_repeat(&peer, port, ISMP_UNLISTED, 3);
	ASSERT_LOG(port->box, "");
	peer_repeat(&peer, port, ISMP_UNLISTED, 1);
	assert_event(port->box, 12, &peer);
	ASSERT_LOG(port->box, "0:two-way-lost 0:standby");
}

RACK_TEST(vlanhello_events, a_reset_is_told_from_a_wrap)
{
	static const struct {
		uint16_t sequence;
		bool reset;
	} rows[] = {
		{ 1, false },	  { 65535, false }, { 0, false },
		{ 65530, false }, { 3, false },	    { 1, true },
		{ 40000, false }, { 0, true },
	};
	struct ismp_switch peer;
	struct rack_port *port = meet(rack, &peer);

	FOR_EACH(row, rows, ARRAY_LEN(rows)) {
		peer.sequence = row->sequence - 1;
		peer_say(&peer, port, ISMP_LISTED);
		ASSERT_LOG(port->box, row->reset ? "0:neighbor-reset" : "");
	}
	assert_event(port->box, 13, &peer);
}
