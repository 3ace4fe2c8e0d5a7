/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* What the files of VlanHello share. The overview is in vlanhello.h. */
#pragma once

#include "lib/alloc.h"
#include "lib/port_set.h"
#include "lib/ratelimit.h"
#include "proto/vlanhello/vlanhello.h"

struct vlanhello_neighbor {
	struct vlanhello_port *port;
	struct ismp_switch sender;
	enum vlanhello_relation relation;
	bool lists_us;
	unsigned unanswered; /* periodic keepalives sent while it does not */
	msec_t first_heard;
	struct ratelimit limit;
	struct timer aging;
};

struct vlanhello_port {
	struct vlanhello *box;
	unsigned id;
	struct vlanhello_port_config config;
	enum vlanhello_state state;
	bool watched;
	struct timer going_to_access;

	uint16_t sequence; /* of the last keepalive sent */
	msec_t next_probe;
	struct ratelimit early_limit;
	struct timer hello;

	struct vlanhello_neighbor *neighbors[VLANHELLO_MAX_NEIGHBORS];
	size_t neighbor_count;
	struct ismp_switch departed; /* the last one lost, to notice a move */

	/* Our own ports whose keepalives arrive here, and until when. */
	struct port_set hears;
	msec_t hears_until[DP_MAX_PORTS];
	struct timer loop_aging;
};

struct vlanhello {
	struct vlanhello_params params;
	struct mac mac;
	struct in_addr ip;
	struct timers *timers;
	struct rng *rng;
	const struct vlanhello_ops *ops;
	void *ctx;

	struct port_set ids;
	struct vlanhello_port *ports[DP_MAX_PORTS];
	struct port_set looped;
	struct port_set blocked;
};

static inline struct vlanhello_port *
vlanhello_port_find(const struct vlanhello *box, unsigned id)
{
	return id < DP_MAX_PORTS ? box->ports[id] : NULL;
}

/* Whether the port takes part in discovery. */
static inline bool vlanhello_port_runs(const struct vlanhello_port *port)
{
	return port->config.up && port->config.mode != VLANHELLO_MODE_ACCESS;
}

/* report.c */
void vlanhello_raise(const struct vlanhello_port *port,
		     enum vlanhello_event_type type,
		     const struct ismp_switch *neighbor,
		     uint32_t delta_options);

/* port.c */
void vlanhello_port_free(struct vlanhello_port *port);
/* To be called when the neighbours have changed. */
void vlanhello_port_settle(struct vlanhello_port *port);

/* send.c */
void vlanhello_send_periodic(struct timer *hello);
/* Starts the Send Hello timer afresh, or stops it if the port does not run. */
void vlanhello_send_restart(struct vlanhello_port *port);
void vlanhello_send_early(struct vlanhello_port *port);

/* neighbor.c */
enum reason vlanhello_neighbor_heard(struct vlanhello_port *port,
				     const struct ismp_message *message);
bool vlanhello_neighbors_include(const struct vlanhello_port *port,
				 enum vlanhello_relation relation);
void vlanhello_neighbors_fit_mtu(struct vlanhello_port *port);
void vlanhello_neighbors_forget(struct vlanhello_port *port);

/* loop.c */
enum reason vlanhello_loop_heard(struct vlanhello_port *port,
				 const struct ismp_switch *sender);
void vlanhello_loop_expire(struct timer *loop_aging);
bool vlanhello_loop_joins(const struct vlanhello_port *a,
			  const struct vlanhello_port *b);
/* Forgets what the port hears and who hears it. Needs settling after. */
void vlanhello_loop_forget(struct vlanhello_port *port);
void vlanhello_loops_settle(struct vlanhello *box);
