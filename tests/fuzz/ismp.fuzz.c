/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* A VlanHello switch under any frames, its own among them. */
#include <string.h>

#include "fuzz/script.h"
#include "proto/vlanhello/vlanhello.h"

enum { PORTS = 3 };
enum { HEAR, WAIT, ECHO, TRAFFIC, PORT, REMOVE, ACTIONS };

struct wire {
	struct vlanhello_port_status told;
	bool watched;
	unsigned mtu;
	size_t len; /* of the last frame that was sent */
	uint8_t frame[ISMP_FRAME_LEN(VLANHELLO_MAX_NEIGHBORS)];
};

struct world {
	struct vlanhello *box;
	struct timers timers;
	struct rng rng;
	struct wire wires[PORTS];
};

static struct wire *wire_of(void *ctx, unsigned port)
{
	REQUIRE(port < PORTS);
	return &((struct world *)ctx)->wires[port];
}

static void send_frame(void *ctx, unsigned port, const uint8_t *frame,
		       size_t len)
{
	struct wire *wire = wire_of(ctx, port);
	struct ismp_message message;

	REQUIRE(ismp_parse(frame, len, &message) == REASON_NONE);
	REQUIRE(len <= ETH_LEN + wire->mtu && len <= sizeof(wire->frame));
	memcpy(wire->frame, frame, len);
	wire->len = len;
}

static void state(void *ctx, unsigned port, enum vlanhello_state now)
{
	wire_of(ctx, port)->told.state = now;
}

static void watch_traffic(void *ctx, unsigned port, bool watch)
{
	wire_of(ctx, port)->watched = watch;
}

static void block(void *ctx, unsigned port, bool blocked)
{
	REQUIRE(port || !blocked); /* the first is upstream */
	wire_of(ctx, port)->told.blocked = blocked;
}

static void event(void *ctx, const struct vlanhello_event *what)
{
	(void)ctx;
	REQUIRE(vlanhello_event_name(what->type));
	REQUIRE(!what->neighbor == (what->type == VLANHELLO_PORT_DOWN ||
				    what->type == VLANHELLO_PORT_REASSIGNED));
}

static void set_port(struct world *w, unsigned id, uint8_t bits)
{
	struct vlanhello_port_config config = {
		.mode = (bits & 3) % (VLANHELLO_MODE_ACCESS + 1),
		.agent = bits >> 2 & 1,
		.upstream = !id,
		.up = !(bits & 8),
		.mac = { { 2, [4] = bits & 16, id + 1 } },
		.mtu = bits & 32 ? 68 : 1500,
		.number = id + 1 + (bits & 64),
	};

	w->wires[id].mtu = config.mtu;
	vlanhello_port_set(w->box, id, &config);
}

static void take(struct world *w, const struct step *step)
{
	unsigned action = step->action % ACTIONS, id = step->port % PORTS;
	struct wire from = w->wires[step->argument % PORTS];

	if (action == HEAR) {
		vlanhello_receive(w->box, id, step->data, step->len);
	} else if (action == WAIT) {
		script_wait(&w->timers, step->argument % 17);
	} else if (action == ECHO) {
		vlanhello_receive(w->box, id, from.frame, from.len);
	} else if (action == PORT) {
		set_port(w, id, step->argument);
	} else if (action == REMOVE) {
		vlanhello_port_remove(w->box, id);
		w->wires[id] = (struct wire){ 0 };
	} else if (w->wires[id].watched) {
		w->wires[id].watched = false;
		vlanhello_traffic(w->box, id);
	}
}

/* The outputs have told what `show` would say. */
static void check_port(const struct world *w, unsigned id, bool drained)
{
	struct vlanhello_neighbor_status neighbor;
	struct vlanhello_port_status status;
	size_t count = 0;

	if (!vlanhello_port_status(w->box, id, &status))
		return;
	REQUIRE(status.state == w->wires[id].told.state);
	REQUIRE(status.blocked == w->wires[id].told.blocked);
	while (vlanhello_neighbor_status(w->box, id, count, &neighbor))
		count++;
	REQUIRE(count == status.neighbors && count <= VLANHELLO_MAX_NEIGHBORS);
	if (drained)
		REQUIRE(!count && !status.blocked && !status.looped);
}

int LLVMFuzzerTestOneInput(const uint8_t *input, size_t len)
{
	static const struct vlanhello_ops ops = {
		send_frame, state, watch_traffic, block, event, script_count,
	};
	struct script script = script_open(input, len);
	struct world w = { .timers.now = MINUTE };

	w.box = vlanhello_new(&(struct vlanhello_setup){ VLANHELLO_DEFAULTS,
							 { { 2, [5] = 1 } },
							 { 0 },
							 &w.timers,
							 &w.rng,
							 &ops,
							 &w });
	for (unsigned id = 0; id < PORTS; id++)
		set_port(&w, id, 0);
	while (script_next(&script)) {
		take(&w, &script.step);
		for (unsigned id = 0; id < PORTS; id++)
			check_port(&w, id, false);
	}
	script_outwait(&w.timers);
	for (unsigned id = 0; id < PORTS; id++)
		check_port(&w, id, true);
	vlanhello_free(w.box);
	script_end(&w.timers);
	return 0;
}
