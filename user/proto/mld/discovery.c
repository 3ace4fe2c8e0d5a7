/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Multicast Router Discovery (RFC 4286). A router that loses the querier
 * election is silent, so it advertises itself to the switches of its link. A
 * snooper is such a switch: it solicits, and notes the router ports.
 */
#include "lib/macros.h"
#include "proto/mld/router.h"

/* 3.1 and 6 */
#define ADVERTISEMENT_INTERVAL (20 * SECOND)
#define MAX_INITIAL_INTERVAL (2 * SECOND)
#define MAX_RESPONSE_DELAY (2 * SECOND)
#define MAX_SOLICITATION_DELAY SECOND

enum { MAX_INITIAL_ADVERTISEMENTS = 3, JITTERS_PER_INTERVAL = 40 };

static bool takes_part(const struct mld_router *router)
{
	return router->configured.router_discovery && !router->upstream;
}

static void send_within(struct mld_router *router, msec_t most)
{
	timer_start(router->timers, &router->discovery.timer,
		    rng_up_to(router->domain->env->rng, most - 1));
}

static void advertise(struct mld_router *router)
{
	const msec_t jitter = ADVERTISEMENT_INTERVAL / JITTERS_PER_INTERVAL;
	struct mld_discovery *discovery = &router->discovery;

	mld_send_discovery(
		&router->out, MRD_ADVERTISEMENT,
		&(struct mld_advertisement){ ADVERTISEMENT_INTERVAL,
					     router->params.query_interval,
					     router->params.robustness });
	discovery->asked = false;
	if (discovery->sent < MAX_INITIAL_ADVERTISEMENTS)
		discovery->sent++;
	if (discovery->sent < MAX_INITIAL_ADVERTISEMENTS)
		send_within(router, MAX_INITIAL_INTERVAL);
	else
		timer_start(router->timers, &discovery->timer,
			    ADVERTISEMENT_INTERVAL - jitter +
				    rng_up_to(router->domain->env->rng,
					      2 * jitter));
}

static void discovery_due(struct timer *timer)
{
	struct mld_router *router = CONTAINER_OF(timer, struct mld_router,
						 discovery.timer);

	if (mld_router_snoops(router))
		mld_send_discovery(&router->out, MRD_SOLICITATION, NULL);
	else
		advertise(router);
}

/* The port has come up, or its address has changed. */
void mld_discovery_start(struct mld_router *router)
{
	timer_stop(router->timers, &router->discovery.timer);
	router->discovery =
		(struct mld_discovery){ .timer.fire = discovery_due };
	if (takes_part(router) && mld_can_send(&router->out))
		send_within(router, mld_router_snoops(router) ?
					    MAX_SOLICITATION_DELAY :
					    MAX_INITIAL_INTERVAL);
}

void mld_discovery_stop(struct mld_router *router)
{
	if (router->discovery.sent)
		mld_send_discovery(&router->out, MRD_TERMINATION, NULL);
	router->discovery.sent = 0;
	timer_stop(router->timers, &router->discovery.timer);
}

/* 3.4: one answer serves all who ask until it is sent. */
static void answer(struct mld_router *router)
{
	struct mld_discovery *discovery = &router->discovery;

	if (!discovery->asked &&
	    timer_left(router->timers, &discovery->timer) >= MAX_RESPONSE_DELAY)
		send_within(router, MAX_RESPONSE_DELAY);
	discovery->asked = true;
}

/* 3.1.5 */
static msec_t neighbor_dead_interval(msec_t interval)
{
	if (!interval)
		interval = ADVERTISEMENT_INTERVAL;
	return 3 * (interval + interval / JITTERS_PER_INTERVAL);
}

/* A Termination ends nothing by itself, since anybody can send one (5.4). */
void mld_discovery_hear(struct mld_router *router,
			const struct mld_message *message)
{
	if (!takes_part(router))
		return;
	if (!mld_router_snoops(router)) {
		if (message->type == MRD_SOLICITATION)
			answer(router);
	} else if (message->type == MRD_ADVERTISEMENT) {
		mld_querier_see_router(
			router, neighbor_dead_interval(message->interval));
	} else if (message->type == MRD_TERMINATION &&
		   !timer_is_running(&router->discovery.timer)) {
		send_within(router, MAX_SOLICITATION_DELAY);
	}
}
