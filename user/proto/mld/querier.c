/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Who queries (RFC 2710 6, RFC 3810 7.6.2), and what follows for the port.
 *
 * A router yields to a lower address. A snooper stands in only while the link
 * has no querier: it yields to any General Query, on all of its ports, since
 * the data plane takes that Query to all of them.
 */
#include <sys/param.h>
#include <utlist.h>

#include "lib/addr.h"
#include "lib/macros.h"
#include "proto/mld/prompt.h"
#include "proto/mld/router.h"

static bool other_is_present(const struct mld_router *router)
{
	return timer_is_running(&router->other_timer);
}

static enum mld_standing standing(const struct mld_router *router)
{
	if (!router->up)
		return MLD_CLOSED;
	if (router->upstream || timer_is_running(&router->router_port_timer))
		return MLD_ROUTER_PORT;
	if (mld_router_snoops(router) && !router->round_is_in)
		return MLD_LEARNING;
	if (router->domain->kind == MLD_PROXIED &&
	    !mld_router_is_querier(router) &&
	    !router->domain->options.always_forward)
		return MLD_CLOSED; /* RFC 4605 3 */
	return MLD_FILTERED;
}

struct mld_querier_info mld_router_querier(const struct mld_router *router)
{
	struct mld_querier_info info = {
		.self = mld_router_is_querier(router),
		.version = router->params.version,
		.expires = timer_left(router->timers, &router->other_timer),
		.standing = standing(router),
	};

	if (info.self) {
		info.address = router->out.address;
	} else if (other_is_present(router)) {
		info.address = router->other.address;
		info.version = router->other.query.version;
	}
	return info;
}

static void tell_changes(struct mld_router *router)
{
	struct mld_querier_info info = mld_router_querier(router);

	if (!ip6_equal(&info.address, &router->told.address))
		mld_tell(router, MLD_EVENT_QUERIER, &info.address);
	if (info.standing != router->told.standing)
		router->out.ops->standing(router->out.ctx, router->out.port,
					  info.standing);
	router->told = info;
}

/* RFC 3810 5.1.8 and 5.1.9. Hosts also get as long as the querier gives. */
static void resolve_params(struct mld_router *router, bool adopt)
{
	const struct mld_query *query = &router->other.query;
	struct mld_params p = router->configured;

	if (adopt && query->robustness)
		p.robustness = query->robustness;
	if (adopt && query->interval)
		p.query_interval = query->interval;
	if (adopt)
		p.query_response_interval = MAX(p.query_response_interval,
						query->max_delay);
	router->params = mld_params_resolve(&p);
}

static void begin_round(struct mld_router *router, msec_t max_delay)
{
	if (mld_router_snoops(router) && !router->round_is_in &&
	    !timer_is_running(&router->round_timer))
		timer_start(router->timers, &router->round_timer, max_delay);
}

static void forget_round(struct mld_router *router)
{
	router->round_is_in = false;
	timer_stop(router->timers, &router->round_timer);
}

struct mld_query mld_querier_query(const struct mld_router *router,
				   msec_t max_delay)
{
	return (struct mld_query){
		.version = router->params.version,
		.max_delay = max_delay,
		.robustness = router->params.robustness,
		.interval = router->params.query_interval,
	};
}

/* A router answers its own Queries too (RFC 3810 6). */
void mld_querier_send(struct mld_router *router, const struct mld_query *query)
{
	mld_send_query(&router->out, query);
	if (router->listener)
		mld_listener_hear(router->listener,
				  &(struct mld_message){ .type = MLD_QUERY,
							 .query = *query });
}

static void send_general_query(struct mld_router *router)
{
	const struct mld_params *p = &router->params;
	struct mld_query query = mld_querier_query(router,
						   p->query_response_interval);

	mld_querier_send(router, &query);
	begin_round(router, query.max_delay);
	if (router->startup_queries_left)
		router->startup_queries_left--;
	timer_start(router->timers, &router->query_timer,
		    router->startup_queries_left ? p->startup_query_interval :
						   p->query_interval);
}

/* No other querier is left, so query if this port can. */
static void take_over(struct mld_router *router, bool startup)
{
	timer_stop(router->timers, &router->other_timer);
	timer_stop(router->timers, &router->query_timer);
	resolve_params(router, false);
	router->startup_queries_left =
		startup ? router->params.startup_query_count : 0;
	if (!router->upstream && mld_can_send(&router->out))
		send_general_query(router);
	else
		forget_round(router);
	tell_changes(router);
}

static void yield(struct mld_router *router, const struct mld_other *other)
{
	const struct mld_params *p = &router->params;
	struct mld_other *known = &router->other;

	/* Of several, name the lowest that is still heard. */
	if (!other_is_present(router) ||
	    ip6_compare(&other->address, &known->address) <= 0 ||
	    other->heard_at > known->heard_at + p->query_interval)
		*known = *other;
	known->may_defer = other->may_defer;
	resolve_params(router, true);
	timer_stop(router->timers, &router->query_timer);
	/* If both fell silent, the lower address is the first to speak. */
	timer_set(router->timers, &router->other_timer,
		  other->heard_at +
			  (other->may_defer ?
				   p->query_interval +
					   p->query_response_interval / 4 :
				   p->other_querier_present_interval));
}

static bool outranks(const struct mld_router *router, const struct ip6 *other)
{
	return mld_can_send(&router->out) &&
	       ip6_compare(&router->out.address, other) < 0;
}

/* RFC 4541 2.1.1. Of several routers on the port, the last to expire counts. */
void mld_querier_see_router(struct mld_router *router, msec_t lifetime)
{
	if (timer_left(router->timers, &router->router_port_timer) < lifetime)
		timer_start(router->timers, &router->router_port_timer,
			    lifetime);
	tell_changes(router);
}

static void yield_link(struct mld_router *arrival, struct mld_other *other)
{
	struct mld_router *router;

	other->may_defer = mld_router_is_querier(arrival) &&
			   outranks(arrival, &other->address);
	DL_FOREACH(arrival->domain->routers, router) {
		if (!router->up)
			continue;
		yield(router, other);
		begin_round(router, other->query.max_delay);
		if (router == arrival)
			mld_querier_see_router(
				router,
				router->params.other_querier_present_interval);
		tell_changes(router);
	}
}

/* RFC 3810 8.3.1 */
static void warn_of_version(struct mld_router *router,
			    const struct mld_message *message)
{
	unsigned version = message->len < MLD_V2_QUERY_LEN ? 1 : 2;

	if (version != router->params.version &&
	    ratelimit_allows(&router->version_warnings, router->timers->now,
			     MINUTE, 1))
		mld_tell(router, MLD_EVENT_OTHER_VERSION, &message->sender);
}

void mld_querier_hear(struct mld_router *router,
		      const struct mld_message *message)
{
	bool general = ip6_is_unspecified(&message->query.group);
	struct mld_other other = {
		.address = message->sender,
		.port = router->out.port,
		.heard_at = router->timers->now,
		.query = message->query,
	};

	if (ip6_equal(&other.address, &MLD_NO_CANDIDATE))
		return;
	other.query.sources = (struct mld_list){ 0 };
	if (!general)
		other.query.max_delay = router->params.query_response_interval;
	if (mld_router_snoops(router)) {
		/* A specific Query keeps no other group alive. */
		if (general)
			yield_link(router, &other);
	} else if (router->upstream ? general :
				      !outranks(router, &other.address)) {
		yield(router, &other);
		tell_changes(router);
	}
	if (general && !router->upstream && !mld_router_snoops(router))
		warn_of_version(router, message);
}

/* A port that joins a link has not heard its querier, but the others have. */
static void inherit_other(struct mld_router *router)
{
	struct mld_router *sibling;

	DL_FOREACH(router->domain->routers, sibling) {
		if (other_is_present(router) || !other_is_present(sibling))
			continue;
		yield(router, &sibling->other);
		timer_set(router->timers, &router->other_timer,
			  sibling->other_timer.due);
	}
}

/* The port has come up, or its address has changed. */
void mld_querier_start(struct mld_router *router)
{
	bool snoops = mld_router_snoops(router);

	if (snoops)
		inherit_other(router);
	if (other_is_present(router) &&
	    (snoops || router->upstream ||
	     !outranks(router, &router->other.address)))
		tell_changes(router);
	else
		take_over(router, true);
}

/* The configuration may have changed. */
void mld_querier_update(struct mld_router *router)
{
	struct mld_params old = router->params;

	resolve_params(router, other_is_present(router));
	/* Groups and other routers are timed by the last Query's values. */
	if (mld_router_is_querier(router) &&
	    (old.query_interval != router->params.query_interval ||
	     old.version != router->params.version))
		send_general_query(router);
	tell_changes(router);
}

/* Groups may expire before the answers to our first Query are in. */
static void lose_other(struct mld_router *router)
{
	if (!router->other.may_defer)
		forget_round(router);
	take_over(router, false);
}

void mld_querier_stop(struct mld_router *router)
{
	struct mld_router *sibling;

	timer_stop(router->timers, &router->router_port_timer);
	take_over(router, false);
	DL_FOREACH(router->domain->routers, sibling)
		if (other_is_present(sibling) &&
		    sibling->other.port == router->out.port)
			lose_other(sibling);
}

static void query_due(struct timer *timer)
{
	send_general_query(CONTAINER_OF(timer, struct mld_router, query_timer));
}

static void other_expired(struct timer *timer)
{
	lose_other(CONTAINER_OF(timer, struct mld_router, other_timer));
}

static void router_port_expired(struct timer *timer)
{
	tell_changes(CONTAINER_OF(timer, struct mld_router, router_port_timer));
}

static void round_ended(struct timer *timer)
{
	struct mld_router *router = CONTAINER_OF(timer, struct mld_router,
						 round_timer);

	router->round_is_in = true;
	tell_changes(router);
}

void mld_querier_init(struct mld_router *router)
{
	router->query_timer.fire = query_due;
	router->other_timer.fire = other_expired;
	router->router_port_timer.fire = router_port_expired;
	router->round_timer.fire = round_ended;
	resolve_params(router, false);
}
