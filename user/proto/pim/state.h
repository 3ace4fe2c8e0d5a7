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
	uint64_t
		life; /* unique in the box, never 0; a restart begins another */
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
	bool reachable;
	struct pim_rpf rpf;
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
	uint64_t serial; /* counts up, to tell things apart and put them in
			    order */

	struct pim_port *ports[PIM_NO_PORT + 1]; /* NULL unless up */
	struct pim_group *groups;
	struct pim_path *paths;
	struct pim_tree *touched;
	struct pim_quota routes, rps, legs;

	struct timer sweep;
	struct ratelimit sweeps, events, refusals, registers, stops,
		stray_stops;
	uint8_t scratch[PIM_MAX_LEN]; /* for the Register being sent */
};

/* 4.1.5 and 4.6. For (*,G), `rpt` and `inherited` stay empty. */
struct pim_olists {
	struct port_set immediate;
	struct port_set rpt; /* inherited_olist(S,G,rpt) */
	struct port_set inherited;
	struct port_set could_assert;
	struct port_set
		tracked; /* AssertTrackingDesired, for downstream ports */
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

/* report.c */
void pim_report(struct pim *pim, const struct pim_event *event);
void pim_refuse(struct pim *pim, enum reason reason, unsigned port,
		const struct ip6 *group);
void pim_refuse_router(struct pim_port *port, enum reason reason,
		       const struct ip6 *address);

/* clock.c */
bool pim_rate_allows(const struct pim *pim, struct ratelimit *limit,
		     unsigned per_second, unsigned burst);
void pim_timer_lower(struct pim *pim, struct timer *timer, msec_t delay);
uint16_t pim_holdtime(msec_t interval);
msec_t pim_hold_until(const struct pim *pim, uint16_t holdtime);

/* port.c */
void pim_port_free(struct pim_port *port);
void pim_port_send(struct pim_port *port, uint8_t *message, size_t len);
void pim_send_unicast(struct pim *pim, const struct ip6 *src,
		      const struct ip6 *dst, uint8_t *message, size_t len);
void pim_say_goodbye(struct pim_port *port);
void pim_trigger_hello(struct pim_port *port);
bool pim_port_has_address(const struct pim_port *port,
			  const struct ip6 *address);

/* neighbor.c */
void pim_receive_hello(struct pim_port *port, const struct ip6 *src,
		       const struct pim_hello *hello);
bool pim_hello_lists(const struct pim_hello *hello, const struct ip6 *address);
struct pim_neighbor *pim_neighbor_find(const struct pim_port *port,
				       const struct ip6 *primary);
struct pim_neighbor *pim_nbr(const struct pim_port *port,
			     const struct ip6 *address);
void pim_neighbor_down(struct pim_neighbor *neighbor);
void pim_neighbor_free(struct pim_neighbor *neighbor);

/* lan.c */
void pim_elect_dr(struct pim_port *port);
msec_t pim_jp_override_interval(const struct pim_port *port);
msec_t pim_t_override(const struct pim_port *port);
msec_t pim_t_suppressed(const struct pim_port *port);

/* outbox.c */
void pim_outbox_add(struct pim_neighbor *to, const struct pim_entry *entry);
size_t pim_outbox_reserve(struct pim_neighbor *to, size_t entries);
void pim_outbox_free(struct pim_neighbor *to);
void pim_send_prune_echo(struct pim_port *port, const struct pim_entry *entry);

/* path.c */
struct pim_path *pim_path_get(struct pim *pim, const struct ip6 *address);
void pim_path_put(struct pim *pim, struct pim_path *path);
void pim_paths_refresh(struct pim *pim);
enum reason pim_rp_of(const struct pim *pim, const struct ip6 *group,
		      struct ip6 *rp);
void pim_group_map(struct pim_group *group, unsigned payer);
void pim_group_unmap(struct pim_group *group);
void pim_tree_locate(struct pim_tree *tree);

/* table.c: a *_get() finds or makes, or else refuses and returns NULL. */
bool pim_quota_take(struct pim_quota *quota, unsigned limit, unsigned port);
void pim_quota_give(struct pim_quota *quota, unsigned port);
struct pim_group *pim_group_find(const struct pim *pim,
				 const struct ip6 *address);
struct pim_group *pim_group_get(struct pim *pim, const struct ip6 *address,
				unsigned payer);
struct pim_source *pim_source_find(const struct pim_group *group,
				   const struct ip6 *address);
struct pim_source *pim_source_get(struct pim_group *group,
				  const struct ip6 *address, unsigned payer);
struct pim_tree *pim_tree_find(struct pim_group *group,
			       const struct ip6 *source);
struct pim_tree *pim_tree_get(struct pim_group *group, const struct ip6 *source,
			      unsigned payer);
void pim_tree_uncount(struct pim_tree *tree);
struct pim_leg *pim_leg_find(const struct pim_tree *tree, unsigned port);
struct pim_leg *pim_leg_get(struct pim_tree *tree, struct pim_port *port);
void pim_leg_reset(struct pim_leg *leg);
void pim_leg_free(struct pim_leg *leg);
void pim_source_free(struct pim_source *source);
void pim_group_free(struct pim_group *group);

/* settle.c */
void pim_touch(struct pim_tree *tree);
void pim_untouch(struct pim_tree *tree);
void pim_settle(struct pim *pim);
void pim_settle_tree(struct pim_tree *tree);
void pim_source_update(struct pim_source *source);
void pim_sweep(struct pim *pim);
void pim_sweep_soon(struct pim *pim);

/* olist.c */
struct pim_olists pim_olists(const struct pim_tree *tree);
struct pim_neighbor *pim_next_hop(const struct pim_tree *tree);
struct pim_neighbor *pim_assert_winner(const struct pim_tree *tree,
				       unsigned port);
struct pim_neighbor *pim_rpf_prime(const struct pim_tree *tree);

/* downstream.c */
void pim_downstream_join(struct pim_leg *leg, uint16_t holdtime);
void pim_downstream_prune(struct pim_leg *leg);
void pim_downstream_prune_rpt(struct pim_leg *leg, uint16_t holdtime);
void pim_downstream_clear(struct pim_leg *leg, struct pim_downstream *machine);

/* join_prune.c */
void pim_receive_join_prune(struct pim_port *port,
			    const struct pim_join_prune *message);

/* upstream.c */
struct pim_entry pim_entry_of(const struct pim_tree *tree, bool join);
bool pim_upstream_update(struct pim_tree *tree, bool join_desired);
void pim_upstream_see_join(struct pim_tree *tree, struct pim_neighbor *to,
			   uint16_t holdtime);
void pim_upstream_see_prune(struct pim_tree *tree, struct pim_neighbor *to);

/* rpt.c */
void pim_rpt_update(struct pim_source *source, const struct pim_olists *olists);
void pim_rpt_send_join(struct pim_group *group, struct pim_neighbor *to);
void pim_rpt_see_join(struct pim_source *source, struct pim_neighbor *to);
void pim_rpt_see_prune(struct pim_source *source, struct pim_neighbor *to);

/* assert.c */
bool pim_claim_beats(const struct pim_claim *a, const struct pim_claim *b);
struct pim_claim pim_own_claim(const struct pim_tree *tree,
			       const struct pim_port *port);
void pim_receive_assert(struct pim_neighbor *from,
			const struct pim_about *about);
void pim_assert_on_data(struct pim_source *source, struct pim_port *port);
bool pim_assert_update(struct pim_tree *tree, const struct pim_olists *olists);
void pim_assert_clear(struct pim_leg *leg);
void pim_assert_forget_loss(struct pim_leg *leg);

/* tunnel.c */
void pim_tunnel_update(struct pim_source *source);
void pim_tunnel_send(struct pim_source *source, const uint8_t *packet,
		     size_t len);
enum reason pim_receive_register_stop(struct pim *pim, const struct ip6 *src,
				      const struct pim_about *about);

/* rendezvous.c */
enum reason pim_receive_register(struct pim *pim, unsigned port,
				 const struct ip6 *src, const struct ip6 *dst,
				 const struct pim_register *reg);

/* route.c */
bool pim_spt_is_ready(const struct pim_source *source,
		      const struct pim_olists *olists);
void pim_set_spt(struct pim_source *source);
void pim_keep_alive(struct pim_source *source, msec_t period);
void pim_note_packet(struct pim_source *source, unsigned port);
bool pim_route_has_counted(struct pim_source *source);
void pim_route_delete(struct pim_source *source);
void pim_route_update(struct pim_source *source,
		      const struct pim_olists *olists);

/* data.c */
void pim_forward(struct pim *pim, const uint8_t *packet, size_t len,
		 const struct port_set *oifs);

/* handover.c: the two that take a packet say whether we are to forward it. */
void pim_handover_begin(struct pim_source *source, unsigned old_port);
void pim_handover_end(struct pim_source *source);
bool pim_handover_is_from(const struct pim_source *source, unsigned port);
bool pim_handover_old(struct pim_source *source, const uint8_t *packet,
		      size_t len, bool forwarded);
bool pim_handover_new(struct pim_source *source, const uint8_t *packet,
		      size_t len, bool forwarded);
