/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Boxes on simulated wires, and a neighbour that says what a test tells it. */
#pragma once

#include "lib/alloc.h"
#include "proto/vlanhello/vlanhello.h"
#include "unit/support.h"

#define HELLO (5 * SECOND)
#define AGING (20 * SECOND)
#define GOING_TO_ACCESS (15 * SECOND)
#define MOMENT ((msec_t)10) /* enough for a few frames to and fro */

enum {
	SIM_BOXES = 4,
	SIM_PORTS = 4,
	SIM_FRAME_MAX = 1514,
	UNPLUGGED = 0, /* segments count from 1 */
};

struct sim_port {
	struct sim_box *box;
	unsigned id;
	struct vlanhello_port_config config;
	unsigned segment;
	bool mute, deaf; /* the two ways of a cut */
	bool hairpin; /* gets its own frames back */

	/* As the outputs left them. */
	enum vlanhello_state state;
	bool watched, blocked;
	unsigned sent;
	uint8_t frame[SIM_FRAME_MAX];
	size_t frame_len;
};

struct sim_box {
	struct sim *sim;
	struct vlanhello *vlanhello; /* NULL while stopped */
	struct mac mac;
	struct sim_port ports[SIM_PORTS];
	unsigned counts[REASON_COUNT];
	char log[512]; /* "PORT:NAME" for each event and state; cut if full */
	struct vlanhello_event event; /* the last one */
	struct ismp_switch event_neighbor;
};

struct sim {
	struct timers timers;
	struct rng rng;
	unsigned loss_percent;
	struct sim_flight *flights;
	struct sim_box boxes[SIM_BOXES];
};

/* Box B is 02:00:00:00:0B:00 at 192.0.2.B, counting from 1. All are stopped. */
struct sim *sim_new(void);
void sim_free(struct sim *sim);
void sim_run(struct sim *sim, msec_t duration);

void sim_start(struct sim_box *box);
void sim_stop(struct sim_box *box);
/* Tells a running box of the port's `config`. */
void sim_apply(struct sim_port *port);
/* Also brings the port up, or down if it is UNPLUGGED. */
void sim_plug(struct sim_port *port, unsigned segment);
/* Delivers from a buffer of just this size, so that overreading is caught. */
void sim_deliver(struct sim_port *port, const uint8_t *frame, size_t len);

struct vlanhello_port_status sim_status(const struct sim_port *port);
struct vlanhello_neighbor_status sim_neighbor(const struct sim_port *port,
					      size_t index);

/* Asserts what was logged since the last time. */
#define ASSERT_LOG(box, expected)                                       \
	do {                                                            \
		cr_assert_str_eq((box)->log, expected, "log is \"%s\"", \
				 (box)->log);                           \
		(box)->log[0] = 0;                                      \
	} while (0)

/* Port 0 of the first box, started alone on segment 1. */
struct sim_port *sim_lone_port(struct sim *sim, enum vlanhello_mode mode);

struct ismp_switch peer_new(unsigned number);
/* The peer's next keepalive, which says `listing` of the port's box. */
void peer_say(struct ismp_switch *peer, struct sim_port *port,
	      enum ismp_listing listing);
/* The same, each hello interval for `count` of them. */
void peer_repeat(struct ismp_switch *peer, struct sim_port *port,
		 enum ismp_listing listing, unsigned count);

/* A test that is handed a fresh `sim`. */
#define SIM_TEST(suite, name)                              \
	static void suite##_##name##_run(struct sim *sim); \
	Test(suite, name)                                  \
	{                                                  \
		struct sim *sim = sim_new();               \
                                                           \
		suite##_##name##_run(sim);                 \
		sim_free(sim);                             \
	}                                                  \
	static void suite##_##name##_run(struct sim *sim)
