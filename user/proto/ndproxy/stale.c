/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Withdrawing prefixes, routers and resolvers that are gone (RFC 9096 3.5).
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

/* Whether the resolver has other backing. The box gets the router's own. */
static bool resolver_stays(const struct ndproxy_port *port,
			   const struct ndproxy_route *gone)
{
	const struct ndproxy_offer *offer = &port->link->speaker.offer;
	const struct ip6 *address = &gone->prefix.address;
	const struct ndproxy_advert *advert;

	if (ndproxy_is_upstream(port) && ip6_is_unspecified(&gone->router))
		return true;
	if (!ndproxy_is_upstream(port) && offer->resolver_count) {
		FOR_EACH(resolver, offer->resolvers, offer->resolver_count)
			if (ip6_equal(resolver, address))
				return true;
		return !ip6_is_unspecified(&gone->router);
	}
	LL_FOREACH(port->link->adverts, advert)
		if (advert->state != ADVERT_GONE && advert->route.resolver &&
		    ip6_equal(&advert->route.prefix.address, address))
			return true;
	return false;
}

static void withdraw(const struct ndproxy_advert *gone)
{
	const struct ndproxy_advert *router = default_route_of(gone);
	struct ndproxy *link = gone->link;
	msec_t left =
		router ? timer_left(link->timers, &router->expiry) / SECOND : 0;

	if (router && (!timer_is_running(&router->expiry) || left > UINT16_MAX))
		left = UINT16_MAX;
	FOR_EACH(port, link->ports, link->port_count)
		if (ndproxy_forwards(port) &&
		    !(gone->route.resolver &&
		      resolver_stays(port, &gone->route)))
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

static void retire(struct ndproxy_advert *advert)
{
	struct ndproxy *link = advert->link;

	advert->doubted = false;
	advert_enter(advert, ADVERT_GONE);
	timer_start(link->timers, &advert->expiry, GONE_TIME);
	link->withdrawals_left = WITHDRAWALS;
	timer_start(link->timers, &link->withdrawal, 0);
}

/* It is no router's, since it is withdrawn from the hosts only. */
static void retire_resolver(struct ndproxy *link, const struct ip6 *address)
{
	struct ndproxy_claim claim = { .route.prefix = prefix_of(address, 128),
				       .route.port = link->ports->id,
				       .route.resolver = true,
				       .lifetime = 1 };
	struct ndproxy_advert *advert = advert_believe(link, &claim);

	if (advert)
		retire(advert);
}

/* Those that stay valid are spared when the time comes. */
void stale_resolvers_changed(struct ndproxy *link,
			     const struct ndproxy_offer *old)
{
	struct ip6 relayed[2 * DP_MAX_RESOLVERS];
	const struct ndproxy_advert *advert;
	size_t count = 0;

	LL_FOREACH(link->adverts, advert)
		if (!old->resolver_count && advert->route.resolver &&
		    advert->state != ADVERT_GONE && count < ARRAY_LEN(relayed))
			relayed[count++] = advert->route.prefix.address;
	FOR_EACH(address, relayed, count)
		retire_resolver(link, address);
	FOR_EACH(address, old->resolvers, old->resolver_count)
		retire_resolver(link, address);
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
			retire(advert);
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
