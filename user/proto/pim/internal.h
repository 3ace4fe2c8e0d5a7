/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* What the files of this module call in each other. Read state.h first. */
#pragma once

#include "proto/pim/state.h"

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
void pim_send_in(struct pim *pim, unsigned port,
		 const struct pim_envelope *envelope, uint8_t *message,
		 size_t len);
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
bool pim_is_dr_without(const struct pim_neighbor *neighbor);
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
void pim_paths_choose(struct pim *pim);
enum reason pim_rp_of(const struct pim *pim, const struct ip6 *group,
		      struct ip6 *rp);
void pim_group_map(struct pim_group *group, unsigned payer);
void pim_groups_map(struct pim *pim);
void pim_group_unmap(struct pim_group *group);
void pim_tree_locate(struct pim_tree *tree);

/* table.c: a *_get() finds or makes; at a limit it refuses and gives NULL. */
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
unsigned pim_tunnel_mtu(const struct pim_source *source);
enum reason pim_receive_register_stop(struct pim *pim, const struct ip6 *src,
				      const struct pim_about *about);

/* rendezvous.c */
enum reason pim_receive_register(struct pim *pim, unsigned port,
				 const struct pim_envelope *outer,
				 const struct pim_register *reg);

/* anycast.c */
void pim_peers_resolve(struct pim *pim, struct pim_path *path);
void pim_peers_send(struct pim_source *source, const struct pim_envelope *outer,
		    uint8_t *message, size_t len);
bool pim_peers_take_stop(struct pim_source *source, const struct ip6 *src);
bool pim_peers_want_data(struct pim_source *source);

/* bootstrap.c */
enum reason pim_receive_bootstrap(struct pim_port *port,
				  const struct pim_envelope *envelope,
				  const struct pim_bootstrap *message);
void pim_bootstrap_greet(struct pim_port *port);
void pim_bootstrap_forget(struct pim *pim);

/* rp_set.c */
void pim_zone_store(struct pim_zone *zone, const struct pim_bootstrap *message);
void pim_zone_refresh(struct pim_zone *zone);
void pim_zone_drop_fragments(struct pim_zone *zone);

/* route.c */
bool pim_spt_is_ready(const struct pim_source *source,
		      const struct pim_olists *olists);
void pim_set_spt(struct pim_source *source);
bool pim_clear_spt(struct pim_source *source);
void pim_keep_entry(struct pim_source *source);
void pim_keep_alive(struct pim_source *source, msec_t period);
void pim_follow_winner(struct pim_source *source);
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
