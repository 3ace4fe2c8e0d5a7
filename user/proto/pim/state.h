/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * What the files of this module share. Section numbers are those of RFC 7761.
 *
 * A group has one (*,G) tree and an (S,G) tree for each source. A tree has a
 * path towards its root, and a leg for each port on which it has state.
 *
 * An input changes the state that it is about and marks the tree with
 * pim_touch(). Before control leaves the module, pim_settle() takes each marked
 * tree, computes the RFC's macros afresh, makes the transitions that they call
 * for, writes the data plane's entry and frees what is no longer used. So no
 * input needs to know what depends on it, and nothing is freed under its feet.
 */
#pragma once

#include <uthash.h>
#include <utlist.h>

#include "lib/alloc.h"
#include "lib/ratelimit.h"
#include "proto/pim/message.h"

/* 4.11 */
#define PROPAGATION_DELAY_DEFAULT ((msec_t)500)
#define T_OVERRIDE_DEFAULT ((msec_t)2500)
#define ASSERT_TIME (180 * SECOND)
#define ASSERT_OVERRIDE_INTERVAL (3 * SECOND)
#define REGISTER_PROBE_TIME (5 * SECOND)

struct pim_neighbor {
	struct pim_neighbor *next;
	struct pim_port *port;
	struct ip6 address;
	/* Unique in the box, never 0; a restart begins another. */
	uint64_t life;
	msec_t since;
	struct pim_hello hello;
	struct timer liveness;
	struct pim_writer outbox; /* has no buffer while it is empty */
	struct timer flush;
};

struct pim_port {
	struct pim *pim;
	unsigned id;
	bool enabled;
	uint8_t scope_boundary;
	unsigned mtu;
	struct ip6 address;
	struct pim_hello hello;
	struct timer hello_timer;
	bool hello_owed; /* some neighbour may not know us yet */
	struct ratelimit hellos, asserts;
	struct pim_neighbor *neighbors;
	unsigned neighbors_len;
	struct ip6 dr;
	bool is_dr;
};

/* The unicast route to an RP or a source, shared by the trees that need it. */
struct pim_path {
	struct ip6 address;
	UT_hash_handle hh;
	unsigned users;
	unsigned groups; /* the users whose RP it is */
	unsigned payer; /* the port whose share of max_rps it takes */
	bool own;
	struct pim_rpf *hops; /* none if the address is out of reach */
	size_t hops_len;
	struct pim_rpf rpf; /* the chosen one */
};

/* 4.5.1 to 4.5.3. For (S,G,rpt), what is held is a Prune and not a Join. */
struct pim_downstream {
	enum { PIM_NO_INFO, PIM_HELD, PIM_PRUNE_PENDING } state;
	struct timer expiry;
	struct timer prune_pending;
};

struct pim_claim {
	struct pim_metric metric;
	struct ip6 address;
};

/* 4.6 */
struct pim_assert {
	enum { PIM_ASSERT_NO_INFO, PIM_WINNER, PIM_LOSER } state;
	struct pim_claim winner; /* these two only for a loser */
	uint64_t winner_life;
	struct timer timer;
	struct ratelimit limit;
};

struct pim_leg {
	struct pim_leg *next; /* by ascending port id */
	struct pim_tree *tree;
	struct pim_port *port;
	enum pim_listener listener;
	struct pim_downstream join;
	struct pim_downstream rpt;
	uint64_t rpt_pruned_at; /* by pim.serial */
	struct pim_assert assert;
};

/* 4.5.4 and 4.5.5. The neighbour is RPF' as last seen; it may be gone. */
struct pim_upstream {
	bool joined;
	bool by_assert;
	unsigned port;
	struct ip6 address;
	uint64_t life; /* 0 if there is no neighbour */
	struct timer join_timer;
};

struct pim_tree {
	struct pim *pim;
	struct pim_group *group;
	struct pim_path *path; /* NULL for the (*,G) of a group without RP */
	struct pim_rpf rpf; /* the path, as far as this tree may use it */
	struct pim_leg *legs;
	struct pim_upstream up;
	bool counted; /* in max_routes; a (*,G) is only while it has legs */
	unsigned payer;
	struct pim_tree *prev, *next; /* in pim.touched */
};

/* 4.4.1 */
struct pim_tunnel {
	enum {
		PIM_TUNNEL_NO_INFO,
		PIM_TUNNEL_JOIN,
		PIM_TUNNEL_JOIN_PENDING,
		PIM_TUNNEL_PRUNE,
	} state;
	struct timer stop_timer;
	struct ip6 rp;
	uint64_t next_hop_life;
};

/* An entry of the data plane. */
struct pim_route {
	unsigned iif;
	unsigned flags;
	struct port_set oifs;
};

struct pim_source {
	struct pim_tree tree;
	struct ip6 address;
	UT_hash_handle hh;
	unsigned sent_on; /* the port of a source on this box */

	bool spt; /* SPTbit(S,G) */
	bool on_rpt; /* packets have been coming down the shared tree */
	bool decapsulating; /* we are the RP and forward its Registers */
	struct pim_handover *handover;

	/* Deadlines, 0 when not running, which `poll` looks at. */
	msec_t keepalive; /* KeepaliveTimer(S,G) */
	msec_t active; /* keeps the entry of a flow, wanted or not */
	struct timer poll; /* runs while `route` is in the data plane */
	struct pim_route route;
	uint64_t packets;
	unsigned watch_left; /* strays still to be seen without a rate limit */
	msec_t watch_again;

	/* 4.5.7 */
	bool rpt_pruned;
	bool rpt_diverted; /* RPF'(S,G,rpt) != RPF'(*,G) */
	struct timer override;

	struct pim_tunnel tunnel;
	struct ratelimit limit; /* Registers as DR, Register-Stops as RP */
};

struct pim_group {
	struct pim_tree star;
	struct ip6 address;
	UT_hash_handle hh;
	enum reason no_rp; /* why star.path is NULL */
	bool i_am_rp;
	struct pim_source *sources;
	uint64_t joined_at; /* by pim.serial, while a Join(*,G) is being read */
};

struct pim_quota {
	unsigned used;
	unsigned by_port[PIM_NO_PORT + 1];
};

struct pim {
	struct pim_params params;
	const struct pim_ops *ops;
	void *ctx;
	struct timers *timers;
	struct rng *rng;
	/* Counts up, to tell things apart and put them in order. */
	uint64_t serial;

	struct pim_port *ports[PIM_NO_PORT + 1]; /* NULL unless up */
	struct pim_group *groups;
	struct pim_path *paths;
	struct pim_tree *touched;
	struct pim_quota routes, rps, legs;

	struct timer sweep;
	struct ratelimit sweeps, events, refusals, registers, stops,
		stray_stops;
	uint8_t scratch[PIM_MAX_LEN]; /* for the Register being sent or opened
				       */
};

/* 4.1.5 and 4.6. For (*,G), `rpt` and `inherited` stay empty. */
struct pim_olists {
	struct port_set immediate;
	struct port_set rpt; /* inherited_olist(S,G,rpt) */
	struct port_set inherited;
	struct port_set could_assert;
	/* AssertTrackingDesired, for downstream ports. */
	struct port_set tracked;
	bool has_listeners; /* as CheckSwitchToSpt(S,G) asks */
};

static inline bool pim_is_star(const struct pim_tree *tree)
{
	return tree == &tree->group->star;
}

static inline struct pim_source *pim_source_of(const struct pim_tree *tree)
{
	return CONTAINER_OF(tree, struct pim_source, tree);
}

static inline bool pim_is_group(const struct ip6 *address)
{
	return ip6_is_multicast(address) &&
	       ip6_multicast_scope(address) > IP6_SCOPE_LINK;
}

static inline bool pim_is_global(const struct ip6 *address)
{
	return !ip6_is_multicast(address) && !ip6_is_link_local(address) &&
	       !ip6_is_reserved(address);
}

static inline bool pim_is_boundary(const struct pim_port *port,
				   const struct ip6 *group)
{
	return port && ip6_multicast_scope(group) <= port->scope_boundary;
}

static inline void pim_count(const struct pim *pim, enum reason reason)
{
	pim->ops->count(pim->ctx, reason);
}
