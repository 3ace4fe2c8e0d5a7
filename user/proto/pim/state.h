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

/* RFC 5059 5 */
#define BS_PERIOD (60 * SECOND)
#define BS_TIMEOUT (130 * SECOND)
#define BS_MIN_INTERVAL (10 * SECOND)

enum { PIM_ZONES = 16 }; /* the whole domain, and one for each scope */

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
	bool bsr_border;
	bool no_mld;
	msec_t since; /* it has been enabled */
	unsigned mtu;
	struct ip6 address;
	struct pim_hello hello;
	struct timer hello_timer;
	bool hello_owed; /* some neighbour may not know us yet */
	bool bootstrap_owed; /* nor the RP-Set, which follows the Hello */
	struct ratelimit hellos, asserts, bootstraps;
	struct pim_neighbor *neighbors;
	unsigned neighbors_len;
	struct ip6 dr;
	bool is_dr;
};

/* The other routers that share an RP address with us (RFC 4610). */
struct pim_peers {
	struct ip6 own; /* by which they know us; :: if no member is ours */
	struct ip6 addresses[RP_MAX_MEMBERS];
	size_t len;
};

/* The unicast route to an RP or a source, shared by the trees that need it. */
struct pim_path {
	struct ip6 address;
	UT_hash_handle hh;
	unsigned users;
	unsigned groups; /* the users whose RP it is */
	unsigned payer; /* the port whose share of max_rps it takes */
	bool own;
	struct pim_peers *peers; /* or NULL */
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
	bool new_rp; /* which the neighbour may not have heard of yet */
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
	struct timer reminder;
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
	msec_t assert_wait; /* till then only an Assert sets SPTbit; or 0 */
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
	unsigned peers_stopped; /* a bit for each that has had enough */
	msec_t peers_until; /* the wait for that ends; 0 until it begins */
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

struct pim_fragment {
	struct pim_fragment *next;
	struct pim_bootstrap message;
	uint8_t data[];
};

/* RFC 5059 3.1.2. With a Bootstrap Router it is in Accept Preferred. */
struct pim_zone {
	struct pim *pim;
	struct pim_path *bsr; /* or NULL */
	uint8_t priority;
	struct timer bootstrap_timer;
	bool informed; /* by a message that passed the RPF check */

	struct pim_fragment *fragments; /* of the last message */
	msec_t stored_at;
};

struct pim_quota {
	unsigned used;
	unsigned by_port[PIM_NO_PORT + 1];
};

struct pim {
	struct pim_params params;
	const struct rp_policy *policy;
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

	struct pim_zone zones[PIM_ZONES];
	struct rp_set rp_set;
	struct timer rp_set_expiry;

	struct timer sweep;
	struct ratelimit sweeps, events, refusals, registers, reminders, stops,
		stray_stops;
	uint8_t scratch[PIM_MAX_LEN]; /* for one long message at a time */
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
