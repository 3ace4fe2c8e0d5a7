/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* RFC 2641 figure 1 and the timers, against a scripted neighbour. */
#include "unit/vlanhello/rack.h"

static void traffic(const struct rack_port *port)
{
	vlanhello_traffic(port->box->vlanhello, port->id);
}

RACK_TEST(vlanhello_states, unknown_to_network_and_back)
{
	struct rack_port *port = rack_lone_port(rack, VLANHELLO_MODE_AUTO);
	struct ismp_switch first = peer_new(1), last = peer_new(2);

	cr_assert(port->watched);
	peer_say(&first, port, ISMP_LISTED);
	traffic(port);
	ASSERT_LOG(port->box, "0:neighbor-found 0:network");
	cr_assert_not(port->watched);
	peer_repeat(&last, port, ISMP_LISTED, 1);
	rack_run(rack, AGING - 1);
	ASSERT_LOG(port->box, "0:neighbor-found 0:neighbor-timed-out");
	rack_run(rack, 1);
	ASSERT_LOG(port->box, "0:neighbor-timed-out 0:unknown");
	cr_assert(port->watched);
}

RACK_TEST(vlanhello_states, network_only_to_network_and_back)
{
	struct rack_port *port = rack_lone_port(rack,
						VLANHELLO_MODE_NETWORK_ONLY);
	struct ismp_switch peer = peer_new(1);

	traffic(port);
	peer_repeat(&peer, port, ISMP_LISTED, 1);
	rack_run(rack, AGING);
	ASSERT_LOG(port->box, "0:network-only 0:neighbor-found 0:network "
			      "0:neighbor-timed-out 0:network-only");
	cr_assert_not(port->watched);
}

RACK_TEST(vlanhello_states, traffic_leads_to_access_and_a_switch_out_of_it)
{
	struct rack_port *port = rack_lone_port(rack, VLANHELLO_MODE_AUTO);
	struct ismp_switch peer = peer_new(1);

	traffic(port);
	rack_run(rack, GOING_TO_ACCESS - 1);
	traffic(port);
	ASSERT_LOG(port->box, "0:going-to-access");
	cr_assert_not(port->watched);
	rack_run(rack, 1);
	ASSERT_LOG(port->box, "0:access");
	port->sent = 0;
	peer_repeat(&peer, port, ISMP_UNLISTED, 1);
	cr_assert_geq(port->sent, 2, "an Access port still looks for switches");
	peer_say(&peer, port, ISMP_LISTED);
	ASSERT_LOG(port->box, "0:neighbor-found 0:network");
}

RACK_TEST(vlanhello_states, going_to_access_to_network)
{
	struct rack_port *port = rack_lone_port(rack, VLANHELLO_MODE_AUTO);
	struct ismp_switch peer = peer_new(1);

	traffic(port);
	peer_repeat(&peer, port, ISMP_LISTED, 10);
	ASSERT_LOG(port->box, "0:going-to-access 0:neighbor-found 0:network");
}

RACK_TEST(vlanhello_states, access_waits_for_a_pending_neighbor)
{
	struct rack_port *port = rack_lone_port(rack, VLANHELLO_MODE_AUTO);
	struct ismp_switch peer = peer_new(1);

	traffic(port);
	peer_repeat(&peer, port, ISMP_UNLISTED, 1);
	rack_run(rack, 2 * GOING_TO_ACCESS);
	ASSERT_LOG(port->box,
		   "0:going-to-access 0:neighbor-timed-out 0:access");
}

RACK_TEST(vlanhello_states, access_control_port_stays_and_is_silent)
{
	struct rack_port *port = rack_lone_port(rack, VLANHELLO_MODE_ACCESS);
	struct ismp_switch peer = peer_new(1);

	peer_repeat(&peer, port, ISMP_LISTED, 10);
	ASSERT_LOG(port->box, "0:access");
	cr_assert(!port->sent && !port->watched);
	cr_assert_eq(port->box->counts[ISMP_PORT_OFF], 10);
}

RACK_TEST(vlanhello_states, one_way_to_standby_to_network)
{
	struct rack_port *port = rack_lone_port(rack, VLANHELLO_MODE_AUTO);
	struct ismp_switch peer = peer_new(1);

	for (int i = 0; i < 10; i++)
		peer_say(&peer, port, ISMP_UNLISTED);
	peer_repeat(&peer, port, ISMP_UNLISTED, 2);
	ASSERT_LOG(port->box, "");
	peer_repeat(&peer, port, ISMP_UNLISTED, 1);
	ASSERT_LOG(port->box, "0:standby");
	peer_say(&peer, port, ISMP_LISTED_INCOMPATIBLE);
	ASSERT_LOG(port->box, "0:incompatible-version");
	peer_say(&peer, port, ISMP_LISTED);
	ASSERT_LOG(port->box, "0:neighbor-found 0:network");
}

RACK_TEST(vlanhello_states, incompatible_to_standby_to_unknown)
{
	struct rack_port *port = rack_lone_port(rack, VLANHELLO_MODE_AUTO);
	struct ismp_switch peer = peer_new(1);

	port->sent = 0;
	peer_say(&peer, port, ISMP_LISTED_INCOMPATIBLE);
	peer_repeat(&peer, port, ISMP_LISTED_INCOMPATIBLE, 100);
	cr_assert_eq(port->sent, 0);
	peer_repeat(&peer, port, ISMP_UNLISTED, 2);
	ASSERT_LOG(port->box, "0:incompatible-version 0:standby");
	cr_assert_eq(port->sent, 1, "a probe, once it has forgotten us");
	rack_run(rack, AGING);
	ASSERT_LOG(port->box, "0:neighbor-timed-out 0:unknown");
}

RACK_TEST(vlanhello_states, standby_answers_a_newcomer)
{
	struct rack_port *port = rack_lone_port(rack, VLANHELLO_MODE_AUTO);
	struct ismp_switch refuser = peer_new(1), newcomer = peer_new(2);

	peer_say(&refuser, port, ISMP_LISTED_INCOMPATIBLE);
	port->sent = 0;
	peer_say(&newcomer, port, ISMP_UNLISTED);
	cr_assert_eq(port->sent, 1);
	peer_say(&newcomer, port, ISMP_LISTED);
	peer_say(&refuser, port, ISMP_LISTED_INCOMPATIBLE);
	ASSERT_LOG(port->box, "0:incompatible-version 0:standby 0:unknown "
			      "0:neighbor-found 0:network");
}

RACK_TEST(vlanhello_states, only_a_new_mode_restarts_the_port)
{
	struct rack_port *port = rack_lone_port(rack, VLANHELLO_MODE_AUTO);
	struct ismp_switch peer = peer_new(1);

	peer_say(&peer, port, ISMP_LISTED);
	port->sent = 0;
	rack_apply(port);
	ASSERT_LOG(port->box, "0:neighbor-found 0:network");
	port->config.mode = VLANHELLO_MODE_ACCESS;
	rack_apply(port);
	rack_run(rack, MINUTE);
	ASSERT_LOG(port->box, "0:access");
	cr_assert(!port->sent && !rack_status(port).neighbors);
}

RACK_TEST(vlanhello_states, hello_interval_is_kept_and_can_change)
{
	struct rack_port *port = rack_lone_port(rack, VLANHELLO_MODE_AUTO);
	struct vlanhello_params params = VLANHELLO_DEFAULTS;

	rack_run(rack, 100 * HELLO);
	cr_assert(port->sent > 100 && port->sent <= 112);
	params.hello_interval = 10;
	vlanhello_set_params(port->box->vlanhello, &params);
	port->sent = 0;
	rack_run(rack, SECOND);
	cr_assert(port->sent >= 100 && port->sent <= 112);
}

Test(vlanhello_states, params_are_checked)
{
	struct vlanhello_params hasty = { HELLO, HELLO, AGING };
	struct error error;

	cr_assert(vlanhello_params_check(&VLANHELLO_DEFAULTS, &error));
	cr_assert_not(vlanhello_params_check(&hasty, &error));
	cr_assert(strstr(error.text, "aging-time (5s) must be longer"));
}
