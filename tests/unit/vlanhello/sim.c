/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "unit/vlanhello/sim.h"

#include <stdio.h>
#include <utlist.h>

#include "lib/packet.h"

/* The frames under way, in the order sent. Each takes a millisecond. */
struct sim_flight {
	struct sim_flight *prev, *next;
	struct timer timer;
	struct sim_port *to;
	size_t len;
	uint8_t frame[];
};

void sim_deliver(struct sim_port *port, const uint8_t *frame, size_t len)
{
	uint8_t *copy = memcpy(xcalloc(len, 1), frame, len);

	vlanhello_receive(port->box->vlanhello, port->id, copy, len);
	free(copy);
}

/* Timers due together fire in any order, so each trades places with the first.
 */
static void land(struct timer *timer)
{
	struct sim_flight *own = CONTAINER_OF(timer, struct sim_flight, timer);
	struct sim *sim = own->to->box->sim;
	struct sim_flight *first = sim->flights;

	timer_set(&sim->timers, timer, sim->timers.now);
	timer_stop(&sim->timers, &first->timer);
	DL_DELETE(sim->flights, first);
	if (first->to->box->vlanhello)
		sim_deliver(first->to, first->frame, first->len);
	free(first);
}

static void carry(const struct sim_port *from, struct sim_port *to)
{
	struct sim *sim = from->box->sim;
	struct sim_flight *flight;

	if (to->segment != from->segment || from->mute || to->deaf ||
	    (to == from && !to->hairpin) ||
	    rng_up_to(&sim->rng, 99) < sim->loss_percent)
		return;
	flight = xcalloc(1, sizeof(*flight) + from->frame_len);
	flight->to = to;
	flight->len = from->frame_len;
	memcpy(flight->frame, from->frame, flight->len);
	flight->timer.fire = land;
	timer_start(&sim->timers, &flight->timer, 1);
	DL_APPEND(sim->flights, flight);
}

static struct sim_port *port_of(void *ctx, unsigned id)
{
	cr_assert_lt(id, SIM_PORTS);
	return &((struct sim_box *)ctx)->ports[id];
}

static void on_send(void *ctx, unsigned id, const uint8_t *frame, size_t len)
{
	struct sim_port *port = port_of(ctx, id);

	cr_assert(port->config.up && len >= 60 &&
		  len <= ETH_LEN + port->config.mtu);
	port->sent++;
	port->frame_len = len;
	memcpy(port->frame, frame, len);
	FOR_EACH(box, port->box->sim->boxes, SIM_BOXES)
		FOR_EACH(to, box->ports, SIM_PORTS)
			carry(port, to);
}

static void note(struct sim_box *box, unsigned id, const char *name)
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
	struct sim_box *box = ctx;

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
	((struct sim_box *)ctx)->counts[reason]++;
}

static const struct vlanhello_ops ops = {
	.send = on_send,
	.state = on_state,
	.watch_traffic = on_watch,
	.block = on_block,
	.event = on_event,
	.count = on_count,
};

static void box_init(struct sim *sim, struct sim_box *box)
{
	box->sim = sim;
	box->mac = (struct mac){ { 2, [4] = box - sim->boxes + 1 } };
	FOR_EACH(port, box->ports, SIM_PORTS) {
		port->box = box;
		port->id = port - box->ports;
		port->config.mac = box->mac;
		port->config.mac.b[5] = port->id + 1;
		port->config.mtu = 1500;
		port->config.number = 100 + port->id;
	}
}

struct sim *sim_new(void)
{
	struct sim *sim = xcalloc(1, sizeof(*sim));

	FOR_EACH(box, sim->boxes, SIM_BOXES)
		box_init(sim, box);
	return sim;
}

void sim_free(struct sim *sim)
{
	FOR_EACH(box, sim->boxes, SIM_BOXES)
		sim_stop(box);
	sim_run(sim, 1);
	cr_assert_eq(timers_next(&sim->timers), NEVER);
	timers_free(&sim->timers);
	free(sim);
}

void sim_run(struct sim *sim, msec_t duration)
{
	pass_time(&sim->timers, duration);
}

void sim_start(struct sim_box *box)
{
	box->vlanhello = vlanhello_new(&(struct vlanhello_setup){
		.params = VLANHELLO_DEFAULTS,
		.mac = box->mac,
		.ip.s_addr = htonl(0xc0000200 + box->mac.b[4]),
		.timers = &box->sim->timers,
		.rng = &box->sim->rng,
		.ops = &ops,
		.ctx = box,
	});
	FOR_EACH(port, box->ports, SIM_PORTS) {
		port->state = VLANHELLO_UNKNOWN;
		port->watched = port->blocked = false;
		sim_apply(port);
	}
}

void sim_stop(struct sim_box *box)
{
	vlanhello_free(box->vlanhello);
	box->vlanhello = NULL;
}

void sim_apply(struct sim_port *port)
{
	if (port->box->vlanhello)
		vlanhello_port_set(port->box->vlanhello, port->id,
				   &port->config);
}

void sim_plug(struct sim_port *port, unsigned segment)
{
	port->segment = segment;
	port->config.up = segment != UNPLUGGED;
	sim_apply(port);
}

struct vlanhello_port_status sim_status(const struct sim_port *port)
{
	struct vlanhello_port_status status;

	cr_assert(
		vlanhello_port_status(port->box->vlanhello, port->id, &status));
	cr_assert(status.state == port->state &&
		  status.blocked == port->blocked);
	return status;
}

struct vlanhello_neighbor_status sim_neighbor(const struct sim_port *port,
					      size_t index)
{
	struct vlanhello_neighbor_status status;

	cr_assert(vlanhello_neighbor_status(port->box->vlanhello, port->id,
					    index, &status));
	return status;
}

struct sim_port *sim_lone_port(struct sim *sim, enum vlanhello_mode mode)
{
	struct sim_port *port = sim->boxes[0].ports;

	port->config.mode = mode;
	sim_plug(port, 1);
	sim_start(port->box);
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

void peer_say(struct ismp_switch *peer, struct sim_port *port,
	      enum ismp_listing listing)
{
	uint8_t frame[ISMP_FRAME_LEN(1)];
	size_t len;

	peer->sequence++;
	len = ismp_build(frame, peer, &port->box->mac,
			 listing != ISMP_UNLISTED);
	if (listing == ISMP_LISTED_INCOMPATIBLE)
		put32(frame + len - 4, 4);
	sim_deliver(port, frame, len);
}

void peer_repeat(struct ismp_switch *peer, struct sim_port *port,
		 enum ismp_listing listing, unsigned count)
{
	while (count--) {
		sim_run(port->box->sim, HELLO);
		peer_say(peer, port, listing);
	}
}
