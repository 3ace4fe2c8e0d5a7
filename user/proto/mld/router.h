/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * The inside of the router part. The daemon needs only domain.h.
 *
 * domain.c hands each valid message on. Queries go to querier.c, which holds
 * the election and sends General Queries. Records go to record.c, the tables
 * of RFC 3810 7.4, which edits a membership: one group on one port. A leave
 * makes specific.c ask who remains. Every edit ends in mld_membership_settle(),
 * which applies the clock and has merge.c tell the outputs what differs.
 *
 * pin.c adds the listeners that send no Reports, and discovery.c has routers
 * and snoopers find each other.
 *
 * Version 1 is the case of version 2 without sources (RFC 3810 8.3.2).
 */
#pragma once

#include <uthash.h>

#include "lib/ratelimit.h"
#include "proto/mld/domain.h"
#include "proto/mld/listener.h"

struct mld_domain {
	struct mld_env *env;
	enum mld_domain_kind kind;
	const struct mld_ops *ops;
	void *ctx;
	struct mld_router *routers;
	struct mld_group *groups;
	struct mld_listener
		*listener; /* that of an MLD proxy's upstream port */
	struct mld_proxy_options options;
};

/* A port's part of a quota. */
struct mld_usage {
	size_t used;
	bool refusing;
	size_t refused_at; /* what `used` was when that began */
};

/* Another router that queries. It is present while its timer runs. */
struct mld_other {
	struct ip6 address;
	unsigned port; /* where it was heard */
	msec_t heard_at;
	struct mld_query query; /* its variables, without sources */
	bool may_defer; /* it may fall silent because it heard us */
};

struct mld_discovery {
	struct timer timer; /* for the next message */
	unsigned sent; /* Advertisements, as far as the initial ones go */
	bool asked;
};

struct mld_router {
	struct mld_router *prev, *next;
	struct mld_domain *domain;
	struct timers *timers;
	struct mld_output out;
	struct mld_params configured;
	struct mld_params params; /* in force, with nothing left to derive */
	bool upstream;
	bool up;
	bool has_pins;
	struct mld_listener
		*listener; /* NULL where a snooper has none to tell */
	struct mld_discovery discovery;

	struct timer query_timer; /* runs while we are querier */
	unsigned startup_queries_left;
	struct mld_other other;
	struct timer other_timer;
	struct ratelimit version_warnings;
	struct mld_querier_info told;

	/* Snooping only. */
	struct timer router_port_timer;
	struct timer round_timer;
	bool round_is_in;

	struct mld_membership *memberships;
	struct mld_usage groups;
	struct mld_usage sources;
	struct ratelimit checks;
};

struct mld_source {
	struct mld_source *next;
	struct ip6 address;
	msec_t expires; /* 0 on the Exclude List */
	unsigned queries_left;
	enum mld_interest told;
	bool named; /* by the message in hand */
	bool deleted; /* yet it stays on the list while it is pinned */
	bool pinned;
};

struct mld_membership {
	UT_hash_handle hh;
	struct ip6 group;
	struct mld_router *router;
	struct mld_source *sources;
	struct timer timer; /* for the first thing to expire */
	struct timer query_timer;
	msec_t filter_expires;
	msec_t v1_expires; /* the Older Version Host Present timer */
	msec_t plain_interval; /* what an absorbed Report is worth at least */
	unsigned source_count;
	unsigned queries_left;
	bool exclude;
	bool checking; /* the filter timer is lowered and no Report has come */
	bool plain;
	bool pinned; /* for any source */
	bool has_pins, had_pins; /* for that or for some source */
	bool told_join;
	bool told_exclude;
};

static inline bool mld_takes_any(const struct mld_membership *m)
{
	return m->exclude || m->pinned;
}

static inline bool mld_router_snoops(const struct mld_router *router)
{
	return router->domain->kind == MLD_SNOOPED;
}

static inline bool mld_router_is_querier(const struct mld_router *router)
{
	return timer_is_running(&router->query_timer);
}

static inline void mld_tell(const struct mld_router *router,
			    enum mld_event_type type, const struct ip6 *address)
{
	struct mld_event event = {
		.type = type,
		.port = router->out.port,
		.address = *address,
		.self = type == MLD_EVENT_QUERIER &&
			mld_router_is_querier(router),
	};

	router->out.ops->event(router->out.ctx, &event);
}

/* querier.c */
void mld_querier_init(struct mld_router *router);
void mld_querier_start(struct mld_router *router);
void mld_querier_update(struct mld_router *router);
void mld_querier_stop(struct mld_router *router);
void mld_querier_hear(struct mld_router *router,
		      const struct mld_message *message);
void mld_querier_see_router(struct mld_router *router, msec_t lifetime);
void mld_querier_send(struct mld_router *router, const struct mld_query *query);
struct mld_query mld_querier_query(const struct mld_router *router,
				   msec_t max_delay);

/* discovery.c */
void mld_discovery_start(struct mld_router *router);
void mld_discovery_stop(struct mld_router *router);
void mld_discovery_hear(struct mld_router *router,
			const struct mld_message *message);

/* record.c */
void mld_hear_report(struct mld_router *router, struct mld_message *message);

/* specific.c */
void mld_check(struct mld_membership *m, bool group, bool named);
void mld_check_again(struct timer *timer);
void mld_hear_specific(struct mld_router *router, const struct mld_query *query,
		       msec_t arrived);

/* membership.c. The two that add return NULL when a limit refuses. */
struct mld_membership *mld_membership_find(const struct mld_router *router,
					   const struct ip6 *group);
struct mld_membership *mld_membership_add(struct mld_router *router,
					  const struct ip6 *group);
struct mld_source *mld_source_find(const struct mld_membership *m,
				   const struct ip6 *address);
struct mld_source *mld_source_add(struct mld_membership *m,
				  const struct ip6 *address, msec_t expires);
void mld_membership_settle(struct mld_membership *m); /* may free it */
void mld_memberships_clear(struct mld_router *router);

/* plain.c. Withdrawing returns when the last Report was absorbed, or 0. */
void mld_plain_offer(struct mld_membership *m);
void mld_plain_read(struct mld_membership *m);
msec_t mld_plain_withdraw(struct mld_membership *m);

/* merge.c */
void mld_merge(struct mld_membership *m);
void mld_merge_report_all(struct mld_domain *domain);
