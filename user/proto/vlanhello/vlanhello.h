/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * VlanHello (RFC 2641): switches find each other by keepalives.
 *
 * Each port keeps the switches that it hears and whether they hear it
 * (neighbor.c). Its state follows from those (port.c) and decides when it
 * speaks (send.c). A keepalive of our own shows a loop instead (loop.c).
 *
 * Ports are named by ids below DP_MAX_PORTS. An output may call the functions
 * that take a const box, and no others.
 */
#pragma once

#include "lib/rng.h"
#include "proto/vlanhello/keepalive.h"
#include "proto/vlanhello/params.h"

/* On one port; fewer where the MTU could not carry their list. */
enum { VLANHELLO_MAX_NEIGHBORS = 64 };

/* RFC 2641 2.2 */
enum vlanhello_state {
	VLANHELLO_UNKNOWN,
	VLANHELLO_NETWORK,
	VLANHELLO_NETWORK_ONLY,
	VLANHELLO_STANDBY,
	VLANHELLO_GOING_TO_ACCESS,
	VLANHELLO_ACCESS,
};

/* How we stand with one neighbour. */
enum vlanhello_relation {
	VLANHELLO_PENDING, /* has not listed us yet */
	VLANHELLO_TWO_WAY,
	VLANHELLO_ONE_WAY, /* does not hear us */
	VLANHELLO_INCOMPATIBLE, /* by its version, or by its word */
};

/* RFC 2641 2.3, with its numbers. */
enum vlanhello_event_type {
	VLANHELLO_NEIGHBOR_FOUND = 1,
	VLANHELLO_OPTIONS_GAINED,
	VLANHELLO_OPTIONS_LOST,
	VLANHELLO_NEIGHBOR_TIMED_OUT,
	VLANHELLO_PORT_DOWN,
	VLANHELLO_NEIGHBOR_MOVED,
	VLANHELLO_PORT_REASSIGNED,
	VLANHELLO_PORT_LOOPED,
	VLANHELLO_PORT_CROSSED,
	VLANHELLO_LEVEL_CHANGED,
	VLANHELLO_INCOMPATIBLE_VERSION,
	VLANHELLO_TWO_WAY_LOST,
	VLANHELLO_NEIGHBOR_RESET,
};

/* The topology relay structure. The order of the calls is its queue. */
struct vlanhello_event {
	enum vlanhello_event_type type;
	unsigned port; /* its id */
	uint32_t port_number;
	unsigned agent;
	uint32_t delta_options; /* events 2 and 3 */
	/*
	 * NULL in events 5 and 7, which end all of the port's neighbours.
	 * In events 8 and 9 it is this box, with the port that sent.
	 */
	const struct ismp_switch *neighbor;
};

/* What an output is pointed to lasts until it returns. */
struct vlanhello_ops {
	/* A whole Ethernet frame. It must leave a blocked port too. */
	void (*send)(void *ctx, unsigned port, const uint8_t *frame,
		     size_t len);
	/* A new port is taken to be Unknown, unwatched and not blocked. */
	void (*state)(void *ctx, unsigned port, enum vlanhello_state state);
	/* Asks for one call of vlanhello_traffic(), or withdraws that. */
	void (*watch_traffic)(void *ctx, unsigned port, bool watch);
	void (*block)(void *ctx, unsigned port, bool blocked);
	void (*event)(void *ctx, const struct vlanhello_event *event);
	void (*count)(void *ctx, enum reason reason);
};

struct vlanhello_setup {
	struct vlanhello_params params; /* checked */
	struct mac mac; /* of the switch and its chassis */
	struct in_addr ip;
	struct timers *timers;
	struct rng *rng;
	const struct vlanhello_ops *ops;
	void *ctx;
};

struct vlanhello_port_config {
	enum vlanhello_mode mode;
	unsigned agent; /* only ports of one agent can form a loop */
	bool upstream; /* of a proxied link: never blocked */
	bool up;
	struct mac mac; /* the source of its frames */
	unsigned mtu;
	uint32_t number; /* in the switch ID; unique among ports that are up */
};

struct vlanhello_port_status {
	enum vlanhello_state state;
	bool blocked;
	bool looped; /* also true of the port that a loop leaves open */
	size_t neighbors;
};

struct vlanhello_neighbor_status {
	struct ismp_switch sender; /* as of its last keepalive */
	enum vlanhello_relation relation;
	msec_t age; /* since its first keepalive */
	msec_t expires; /* from now */
};

struct vlanhello;

struct vlanhello *vlanhello_new(const struct vlanhello_setup *setup);
/* Calls no output: what is blocked stays so. */
void vlanhello_free(struct vlanhello *box);
void vlanhello_set_params(struct vlanhello *box,
			  const struct vlanhello_params *params);
void vlanhello_set_ip(struct vlanhello *box, struct in_addr ip);

/* Adds the port or changes it. Saying the same again does nothing. */
void vlanhello_port_set(struct vlanhello *box, unsigned id,
			const struct vlanhello_port_config *config);
/* Takes the port down first. Does nothing if there is no such port. */
void vlanhello_port_remove(struct vlanhello *box, unsigned id);

/* Keeps an earlier controller's block until keepalives have had their say. */
void vlanhello_port_keep_blocked(struct vlanhello *box, unsigned id);

/* A whole Ethernet frame of type ETH_TYPE_ISMP. */
void vlanhello_receive(struct vlanhello *box, unsigned id, const uint8_t *frame,
		       size_t len);
/* A frame of another type arrived on a watched port. */
void vlanhello_traffic(struct vlanhello *box, unsigned id);

/* Both are false if there is none. Neighbours count from 0, oldest first. */
bool vlanhello_port_status(const struct vlanhello *box, unsigned id,
			   struct vlanhello_port_status *status);
bool vlanhello_neighbor_status(const struct vlanhello *box, unsigned id,
			       size_t index,
			       struct vlanhello_neighbor_status *status);

/* The public names. */
const char *vlanhello_state_name(enum vlanhello_state state);
const char *vlanhello_relation_name(enum vlanhello_relation relation);
const char *vlanhello_event_name(enum vlanhello_event_type type);
