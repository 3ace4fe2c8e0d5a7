/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * When a port speaks, and what it says.
 *
 * RFC 2641 2.2 has a Standby port silent until it is listed, but nobody lists a
 * silent switch, so a mended link would never recover. A port that is not heard
 * therefore breaks its silence now and then with a single keepalive.
 */
#include "proto/vlanhello/internal.h"

enum {
	PROBE_AGING_TIMES = 2, /* the silence before each such probe */
	EARLY_BURST = 4, /* then one for each hello interval */
	JITTER_DIVISOR = 10,
	/* Each bit stands for a SecureFast service, and seam6 offers none. */
	OPTIONS = 0,
};

static bool contains(const struct mac *macs, size_t count,
		     const struct mac *mac)
{
	FOR_EACH(other, macs, count)
		if (mac_equal(other, mac))
			return true;
	return false;
}

/* A switch with two ports on the segment is listed once. */
static size_t list_neighbors(const struct vlanhello_port *port,
			     struct mac *macs)
{
	size_t count = 0;

	FOR_EACH(neighbor, port->neighbors, port->neighbor_count) {
		const struct ismp_switch *sender = &(*neighbor)->sender;

		if (sender->version == ISMP_VLANHELLO_VERSION &&
		    !contains(macs, count, &sender->mac))
			macs[count++] = sender->mac;
	}
	return count;
}

static struct ismp_switch describe(const struct vlanhello_port *port)
{
	return (struct ismp_switch){
		.source = port->config.mac,
		.sequence = port->sequence,
		.version = ISMP_VLANHELLO_VERSION,
		.mac = port->box->mac,
		.port_number = port->config.number,
		.ip = port->box->ip,
		.chassis_mac = port->box->mac,
		.chassis_ip = port->box->ip,
		.type = ISMP_SWITCH_SFVLAN,
		.level = ISMP_LEVEL_1_8,
		.options = OPTIONS,
	};
}

static void send_keepalive(struct vlanhello_port *port)
{
	uint8_t frame[ISMP_FRAME_LEN(VLANHELLO_MAX_NEIGHBORS)];
	struct mac macs[VLANHELLO_MAX_NEIGHBORS];
	struct vlanhello *box = port->box;
	struct ismp_switch self;
	size_t len;

	port->sequence++;
	port->next_probe = box->timers->now +
			   PROBE_AGING_TIMES * box->params.aging_time;
	self = describe(port);
	len = ismp_build(frame, &self, macs, list_neighbors(port, macs));
	box->ops->send(box->ctx, port->id, frame, len);
	box->ops->count(box->ctx, ISMP_SENT);
}

static bool may_speak(const struct vlanhello_port *port)
{
	/* Silence on a looped port would pass for the end of the loop. */
	if (port->state != VLANHELLO_STANDBY ||
	    port_set_has(&port->box->looped, port->id))
		return true;
	return vlanhello_neighbors_include(port, VLANHELLO_ONE_WAY) &&
	       port->box->timers->now >= port->next_probe;
}

static void start_hello_timer(struct vlanhello_port *port)
{
	struct vlanhello *box = port->box;
	msec_t interval = box->params.hello_interval;

	timer_start(box->timers, &port->hello,
		    interval - rng_up_to(box->rng, interval / JITTER_DIVISOR));
}

void vlanhello_send_periodic(struct timer *hello)
{
	struct vlanhello_port *port = CONTAINER_OF(hello, struct vlanhello_port,
						   hello);

	start_hello_timer(port);
	if (!may_speak(port))
		return;
	FOR_EACH(neighbor, port->neighbors, port->neighbor_count)
		if (!(*neighbor)->lists_us)
			(*neighbor)->unanswered++;
	send_keepalive(port);
}

/* What the limit holds back goes with the next periodic keepalive. */
void vlanhello_send_early(struct vlanhello_port *port)
{
	struct vlanhello *box = port->box;

	if (!may_speak(port))
		return;
	if (ratelimit_allows(&port->early_limit, box->timers->now,
			     box->params.hello_interval, EARLY_BURST))
		send_keepalive(port);
	else
		box->ops->count(box->ctx, ISMP_SEND_LIMITED);
}

void vlanhello_send_restart(struct vlanhello_port *port)
{
	if (!vlanhello_port_runs(port)) {
		timer_stop(port->box->timers, &port->hello);
		return;
	}
	start_hello_timer(port);
	vlanhello_send_early(port);
}
