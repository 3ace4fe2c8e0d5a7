/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * The box: this machine's ports, and what all who work with them share.
 *
 * kernel.c follows netlink, sync.c turns that into the life of each port, and
 * events.c listens to the data plane. None of them knows a protocol. They tell
 * their news to whoever has subscribed, and ask the same what a port is to do.
 */
#pragma once

#include "config/config.h"
#include "datapath/datapath.h"
#include "lib/ratelimit.h"
#include "lib/rng.h"
#include "os/loop.h"
#include "port/iface.h"

struct port;
struct port_entry;
struct port_status;

struct box_fate {
	const uint8_t *packet;
	size_t len;
	uint16_t in, out; /* each a port, or DP_ANY_PORT for none */
	enum reason reason;
};

/* Any hook may be NULL. */
struct box_hooks {
	/* Interfaces may have come or gone. Ports may be added and removed. */
	void (*roll_call)(void *ctx);
	/* The port's interface may have changed in any way. */
	void (*port_sync)(void *ctx, struct port *port);
	/* The port could forward. May give it another status. */
	void (*port_judge)(void *ctx, const struct port *port,
			   struct port_status *status);
	/* Adds to what the data plane is told of it, even of a new port. */
	void (*port_describe)(void *ctx, const struct port *port,
			      struct port_entry *entry);
	/* Its status is another than before. */
	void (*port_changed)(void *ctx, struct port *port);
	/* Its status is known, and the data plane has been told. */
	void (*port_published)(void *ctx, struct port *port);
	/* All of the above is done, for all ports. */
	void (*ports_published)(void *ctx);
	/* The port is detached. An upstream port goes last of its link. */
	void (*port_remove)(void *ctx, struct port *port);

	/* An interface has become a port, or has ceased to be one. */
	void (*interface_changed)(void *ctx, uint32_t ifindex);
	void (*route)(void *ctx, const struct rtnl_route *route, bool present);
	/* All rules, in order. All routes are reported again after them. */
	void (*rules)(void *ctx, const struct rule *rules, size_t count);
	/* All routes are about to be reported again, or have been. */
	void (*routes_dump)(void *ctx, bool done);
	/* The kernel may route some address otherwise, by whatever table. */
	void (*rerouted)(void *ctx);

	void (*event)(void *ctx, struct port *port,
		      const struct dp_event *event, const uint8_t *packet);
	/* A neighbour has turned up on that port, or is forgotten. */
	void (*neighbor)(void *ctx, const struct port *port,
			 const struct ip6 *address, bool present);
	/* Events were lost. */
	void (*resync)(void *ctx);

	/* What became of a packet in the data plane, and in the controller. */
	void (*traced)(void *ctx, const struct dp_trace *trace);
	void (*handled)(void *ctx, const struct box_fate *fate);
};

struct box_subscriber {
	const struct box_hooks *hooks;
	void *ctx;
};

struct box {
	const struct config *config; /* NULL until the first is in force */
	struct loop *loop;
	struct timers *timers; /* the loop's */
	struct rng rng;
	msec_t started;
	bool stopping;

	struct datapath datapath;
	struct ifaces ifaces;
	struct port *ports; /* indexed by id */
	struct port *first_port;

	uint64_t counts[REASON_COUNT]; /* beside those of the data plane */
	struct ratelimit log_limit;

	struct box_subscriber *subscribers;
	size_t subscriber_count;

	/* Each belongs to the module of that name. */
	struct events *events;
	struct kernel *kernel;
	struct local *locals;
	struct timer sync;
	int sender; /* send.c */
};

/* Subscribers are called in the order in which they came. */
void box_subscribe(struct box *box, const struct box_hooks *hooks, void *ctx);

/* Calls a hook of each subscriber, with its context before the arguments. */
#define BOX_TELL(box, hook, ...)                                  \
	FOR_EACH(s_, (box)->subscribers, (box)->subscriber_count) \
		if (s_->hooks->hook)                              \
	s_->hooks->hook(s_->ctx, ##__VA_ARGS__)

/* Whether a message that could come in floods may be logged now. */
bool box_may_log(const struct box *box, struct ratelimit *limit);

/* Whether the data plane is to be left just as it is. */
bool box_is_leaving(const struct box *box);
