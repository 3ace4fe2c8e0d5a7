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
	RACK_BOXES = 4,
	RACK_PORTS = 4,
	RACK_FRAME_MAX = 1514,
	UNPLUGGED = 0, /* segments count from 1 */
};

struct rack_port {
	struct rack_box *box;
	unsigned id;
	struct vlanhello_port_config config;
	unsigned segment;
	bool mute, deaf; /* the two ways of a cut */
	bool hairpin; /* gets its own frames back */

	/* As the outputs left them. */
	enum vlanhello_state state;
	bool watched, blocked;
	unsigned sent;
	uint8_t frame[RACK_FRAME_MAX];
	size_t frame_len;
};

struct rack_box {
	struct rack *rack;
	struct vlanhello *vlanhello; /* NULL while stopped */
	struct mac mac;
	struct rack_port ports[RACK_PORTS];
	unsigned counts[REASON_COUNT];
	char log[512]; /* "PORT:NAME" for each event and state; cut if full */
	struct vlanhello_event event; /* the last one */
	struct ismp_switch event_neighbor;
};

struct rack {
	struct timers timers;
	struct rng rng;
	unsigned loss_percent;
	struct rack_flight *flights;
	struct rack_box boxes[RACK_BOXES];
};

/* Box B is 02:00:00:00:0B:00 at 192.0.2.B, counting from 1. All are stopped. */
struct rack *rack_new(void);
void rack_free(struct rack *rack);
void rack_run(struct rack *rack, msec_t duration);

void rack_start(struct rack_box *box);
void rack_stop(struct rack_box *box);
/* Tells a running box of the port's `config`. */
void rack_apply(struct rack_port *port);
/* Also brings the port up, or down if it is UNPLUGGED. */
void rack_plug(struct rack_port *port, unsigned segment);
/* Delivers from a buffer of just this size, so that overreading is caught. */
void rack_deliver(struct rack_port *port, const uint8_t *frame, size_t len);

struct vlanhello_port_status rack_status(const struct rack_port *port);
struct vlanhello_neighbor_status rack_neighbor(const struct rack_port *port,
					       size_t index);

/* Asserts what was logged since the last time. */
#define ASSERT_LOG(box, expected)                                       \
	do {                                                            \
		cr_assert_str_eq((box)->log, expected, "log is \"%s\"", \
				 (box)->log);                           \
		(box)->log[0] = 0;                                      \
	} while (0)

/* Port 0 of the first box, started alone on segment 1. */
struct rack_port *rack_lone_port(struct rack *rack, enum vlanhello_mode mode);

struct ismp_switch peer_new(unsigned number);
/* The peer's next keepalive, which says `listing` of the port's box. */
void peer_say(struct ismp_switch *peer, struct rack_port *port,
	      enum ismp_listing listing);
/* The same, each hello interval for `count` of them. */
void peer_repeat(struct ismp_switch *peer, struct rack_port *port,
		 enum ismp_listing listing, unsigned count);

/* A test that is handed a fresh `rack`. */
#define RACK_TEST(suite, name)                               \
	static void suite##_##name##_run(struct rack *rack); \
	Test(suite, name)                                    \
	{                                                    \
		struct rack *rack = rack_new();              \
                                                             \
		suite##_##name##_run(rack);                  \
		rack_free(rack);                             \
	}                                                    \
	static void suite##_##name##_run(struct rack *rack)
