/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "unit/vlanhello/rack.h"

#include <stdio.h>
#include <utlist.h>

#include "lib/packet.h"

/* The frames under way, in the order sent. Each takes a millisecond. */
struct rack_flight {
	struct rack_flight *prev, *next;
	struct timer timer;
	struct rack_port *to;
	size_t len;
	uint8_t frame[];
};

void rack_deliver(struct rack_port *port, const uint8_t *frame, size_t len)
{
	uint8_t *copy = memcpy(xcalloc(len, 1), frame, len);

	vlanhello_receive(port->box->vlanhello, port->id, copy, len);
	free(copy);
}

/*
 * Timers due together fire in any order, so each trades places with the first.
 */
static void land(struct timer *timer)
{
	struct rack_flight *own = CONTAINER_OF(timer, struct rack_flight,
					       timer);
	struct rack *rack = own->to->box->rack;
	struct rack_flight *first = rack->flights;

	timer_set(&rack->timers, timer, rack->timers.now);
	timer_stop(&rack->timers, &first->timer);
	DL_DELETE(rack->flights, first);
	if (first->to->box->vlanhello)
		rack_deliver(first->to, first->frame, first->len);
	free(first);
}

static void carry(const struct rack_port *from, struct rack_port *to)
{
	struct rack *rack = from->box->rack;
	struct rack_flight *flight;

	if (to->segment != from->segment || from->mute || to->deaf ||
	    (to == from && !to->hairpin) ||
	    rng_up_to(&rack->rng, 99) < rack->loss_percent)
		return;
	flight = xcalloc(1, sizeof(*flight) + from->frame_len);
	flight->to = to;
	flight->len = from->frame_len;
	memcpy(flight->frame, from->frame, flight->len);
	flight->timer.fire = land;
	timer_start(&rack->timers, &flight->timer, 1);
	DL_APPEND(rack->flights, flight);
}

static struct rack_port *port_of(void *ctx, unsigned id)
{
	cr_assert_lt(id, RACK_PORTS);
	return &((struct rack_box *)ctx)->ports[id];
}

static void on_send(void *ctx, unsigned id, const uint8_t *frame, size_t len)
{
	struct rack_port *port = port_of(ctx, id);

	cr_assert(port->config.up && len >= 60 &&
		  len <= ETH_LEN + port->config.mtu);
	port->sent++;
	port->frame_len = len;
	memcpy(port->frame, frame, len);
	FOR_EACH(box, port->box->rack->boxes, RACK_BOXES)
		FOR_EACH(to, box->ports, RACK_PORTS)
			carry(port, to);
}

static void note(struct rack_box *box, unsigned id, const char *name)
{
	size_t len = strlen(box->log);

	snprintf(box->log + len, sizeof(box->log) - len, "%s%u:%s",
		 len ? " " : "", id, name);
}

static void on_state(void *ctx, unsigned id, enum vlanhello_state state)
{
	cr_assert_neq(port_of(ctx, id)->state, state);
	port_of(ctx, id)->state = state;
	note(ctx, id, vlanhello_state_name(state));
}

static void on_watch(void *ctx, unsigned id, bool watch)
{
	cr_assert_neq(port_of(ctx, id)->watched, watch);
	port_of(ctx, id)->watched = watch;
}

static void on_block(void *ctx, unsigned id, bool blocked)
{
	cr_assert_neq(port_of(ctx, id)->blocked, blocked);
	port_of(ctx, id)->blocked = blocked;
	note(ctx, id, blocked ? "blocked" : "open");
}

static void on_event(void *ctx, const struct vlanhello_event *event)
{
	struct rack_box *box = ctx;

	box->event = *event;
	if (event->neighbor) {
		box->event_neighbor = *event->neighbor;
		box->event.neighbor = &box->event_neighbor;
	}
	note(box, event->port, vlanhello_event_name(event->type));
}

static void on_count(void *ctx, enum reason reason)
{
	cr_assert_neq(reason, REASON_NONE);
	((struct rack_box *)ctx)->counts[reason]++;
}

static const struct vlanhello_ops ops = {
	.send = on_send,
	.state = on_state,
	.watch_traffic = on_watch,
	.block = on_block,
	.event = on_event,
	.count = on_count,
};

static void box_init(struct rack *rack, struct rack_box *box)
{
	box->rack = rack;
	box->mac = (struct mac){ { 2, [4] = box - rack->boxes + 1 } };
	FOR_EACH(port, box->ports, RACK_PORTS) {
		port->box = box;
		port->id = port - box->ports;
		port->config.mac = box->mac;
		port->config.mac.b[5] = port->id + 1;
		port->config.mtu = 1500;
		port->config.number = 100 + port->id;
	}
}

struct rack *rack_new(void)
{
	struct rack *rack = xcalloc(1, sizeof(*rack));

	FOR_EACH(box, rack->boxes, RACK_BOXES)
		box_init(rack, box);
	return rack;
}

void rack_free(struct rack *rack)
{
	FOR_EACH(box, rack->boxes, RACK_BOXES)
		rack_stop(box);
	rack_run(rack, 1);
	cr_assert_eq(timers_next(&rack->timers), NEVER);
	timers_free(&rack->timers);
	free(rack);
}

void rack_run(struct rack *rack, msec_t duration)
{
	pass_time(&rack->timers, duration);
}

void rack_start(struct rack_box *box)
{
	box->vlanhello = vlanhello_new(&(struct vlanhello_setup){
		.params = VLANHELLO_DEFAULTS,
		.mac = box->mac,
		.ip.s_addr = htonl(0xc0000200 + box->mac.b[4]),
		.timers = &box->rack->timers,
		.rng = &box->rack->rng,
		.ops = &ops,
		.ctx = box,
	});
	FOR_EACH(port, box->ports, RACK_PORTS) {
		port->state = VLANHELLO_UNKNOWN;
		port->watched = port->blocked = false;
		rack_apply(port);
	}
}

void rack_stop(struct rack_box *box)
{
	vlanhello_free(box->vlanhello);
	box->vlanhello = NULL;
}

void rack_apply(struct rack_port *port)
{
	if (port->box->vlanhello)
		vlanhello_port_set(port->box->vlanhello, port->id,
				   &port->config);
}

void rack_plug(struct rack_port *port, unsigned segment)
{
	port->segment = segment;
	port->config.up = segment != UNPLUGGED;
	rack_apply(port);
}

struct vlanhello_port_status rack_status(const struct rack_port *port)
{
	struct vlanhello_port_status status;

	cr_assert(
		vlanhello_port_status(port->box->vlanhello, port->id, &status));
	cr_assert(status.state == port->state &&
		  status.blocked == port->blocked);
	return status;
}

struct vlanhello_neighbor_status rack_neighbor(const struct rack_port *port,
					       size_t index)
{
	struct vlanhello_neighbor_status status;

	cr_assert(vlanhello_neighbor_status(port->box->vlanhello, port->id,
					    index, &status));
	return status;
}

struct rack_port *rack_lone_port(struct rack *rack, enum vlanhello_mode mode)
{
	struct rack_port *port = rack->boxes[0].ports;

	port->config.mode = mode;
	rack_plug(port, 1);
	rack_start(port->box);
	return port;
}

struct ismp_switch peer_new(unsigned number)
{
	return (struct ismp_switch){
		.source = { { 6, 1, [5] = number } },
		.version = ISMP_VLANHELLO_VERSION,
		.mac = { { 6, 2, [5] = number } },
		.port_number = 7,
		.type = ISMP_SWITCH_SFVLAN,
		.level = 1,
	};
}

void peer_say(struct ismp_switch *peer, struct rack_port *port,
	      enum ismp_listing listing)
{
	uint8_t frame[ISMP_FRAME_LEN(1)];
	size_t len;

	peer->sequence++;
	len = ismp_build(frame, peer, &port->box->mac,
			 listing != ISMP_UNLISTED);
	if (listing == ISMP_LISTED_INCOMPATIBLE)
		put32(frame + len - 4, 4);
	rack_deliver(port, frame, len);
}

void peer_repeat(struct ismp_switch *peer, struct rack_port *port,
		 enum ismp_listing listing, unsigned count)
{
	while (count--) {
		rack_run(port->box->rack, HELLO);
		peer_say(peer, port, listing);
	}
}
