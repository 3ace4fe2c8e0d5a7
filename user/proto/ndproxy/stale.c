/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Withdrawing prefixes and routers that are gone (RFC 9096 3.5).
 *
 * Hosts behind us do not see the uplink go down, so they keep what they have.
 * When it does, or when a new prefix appears, all that was advertised is in
 * doubt. The next RA begins a round in which the routers are asked. What none
 * repeats is gone, unless its router is there and has not spoken.
 */
#include <utlist.h>

#include "proto/ndproxy/routes.h"

enum {
	/* A router may take 3.5 s to answer (RFC 4861 6.2.6). */
	ROUND_TIME = 4500,

	/* Without any RA, hosts lose their router, and keep their prefix. */
	OUTAGE_TIME = 30 * 1000,

	WITHDRAWALS = 3,
	WITHDRAWAL_INTERVAL = 3000,
	WITHDRAWAL_DELAY = 500, /* after an RA, for a host that has woken */
	GONE_TIME = 2 * 3600 * 1000,
};

/* An RA in a router's name must not end its life as a router. */
static const struct ndproxy_advert *
default_route_of(const struct ndproxy_advert *gone)
{
	const struct ndproxy_advert *advert;

	LL_FOREACH(gone->link->adverts, advert)
		if (advert->state != ADVERT_GONE &&
		    route_is_default(&advert->route) &&
		    ip6_equal(&advert->route.router, &gone->route.router))
			break;
	return advert;
}

static void withdraw(const struct ndproxy_advert *gone)
{
	const struct ndproxy_advert *router = default_route_of(gone);
	struct ndproxy *link = gone->link;
	msec_t left =
		router ? timer_left(link->timers, &router->expiry) / SECOND : 0;

	if (router && (!left || left > UINT16_MAX))
		left = UINT16_MAX;
	FOR_EACH(port, link->ports, link->port_count)
		if (ndproxy_forwards(port))
			ndproxy_send_withdrawal(
				port, &gone->route,
				router ? ndproxy_ra_preference(
						 router->route.metric) :
					 0,
				left);
}

static void withdraw_all(struct timer *timer)
{
	struct ndproxy *link = CONTAINER_OF(timer, struct ndproxy, withdrawal);
	const struct ndproxy_advert *advert;

	LL_FOREACH(link->adverts, advert)
		if (advert->state == ADVERT_GONE &&
		    !(advert->route.learn &&
		      adverts_number(link, &advert->route.prefix)))
			withdraw(advert);
	if (link->withdrawals_left && --link->withdrawals_left)
		timer_start(link->timers, timer, WITHDRAWAL_INTERVAL);
}

static bool router_is_there(const struct ndproxy_advert *advert)
{
	const struct ndproxy_neighbor *n;

	ndproxy_neighbor_sync(advert->link, &advert->route.router);
	n = ndproxy_neighbor_find(advert->link, &advert->route.router);
	return n && n->state == NEIGHBOR_REACHABLE &&
	       n->entry.port == advert->route.port &&
	       !advert->link->ports->interface.point_to_point;
}

static void judge(struct timer *timer)
{
	struct ndproxy *link = CONTAINER_OF(timer, struct ndproxy, verdict);
	struct ndproxy_advert *advert;

	LL_FOREACH(link->adverts, advert) {
		if (!advert->doubted)
			continue;
		if (!advert->omitted && router_is_there(advert)) {
			advert->doubted = false;
			advert_enter(advert, ADVERT_LIVE);
		} else if (link->round || route_is_default(&advert->route)) {
			advert->doubted = false;
			advert_enter(advert, ADVERT_GONE);
			timer_start(link->timers, &advert->expiry, GONE_TIME);
			link->withdrawals_left = WITHDRAWALS;
			timer_start(link->timers, &link->withdrawal, 0);
		}
	}
	link->round = false;
}

void stale_init(struct ndproxy *link)
{
	link->verdict.fire = judge;
	link->withdrawal.fire = withdraw_all;
}

void stale_doubt_all(struct ndproxy *link)
{
	struct ndproxy_advert *advert;

	link->round = false;
	LL_FOREACH(link->adverts, advert) {
		advert->doubted = advert_is_upstream(advert) &&
				  advert->state != ADVERT_GONE;
		advert->omitted = false;
	}
}

/* False if nothing is in doubt. */
static bool ask_routers(struct ndproxy *link)
{
	const struct ndproxy_advert *advert;
	bool any = false;

	LL_FOREACH(link->adverts, advert) {
		any |= advert->doubted;
		if (advert->doubted && !advert->omitted)
			ndproxy_neighbor_doubt(link, &advert->route.router);
	}
	return any;
}

void stale_uplink_changed(struct ndproxy *link)
{
	if (!ndproxy_forwards(link->ports))
		stale_doubt_all(link);
	if (ask_routers(link))
		timer_start(link->timers, &link->verdict, OUTAGE_TIME);
}

void stale_router_spoke(struct ndproxy *link, const struct ip6 *router)
{
	struct ndproxy_advert *advert;

	LL_FOREACH(link->adverts, advert) {
		advert->omitted |= advert->doubted &&
				   ip6_equal(&advert->route.router, router);
		if (advert->state == ADVERT_GONE &&
		    !timer_is_running(&link->withdrawal))
			timer_start(link->timers, &link->withdrawal,
				    WITHDRAWAL_DELAY);
	}
	if (link->round || !ask_routers(link))
		return;
	link->round = true;
	solicit_soon(link);
	timer_start(link->timers, &link->verdict, ROUND_TIME);
}
