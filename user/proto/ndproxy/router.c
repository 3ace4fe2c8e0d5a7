/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The link's routers: what they advertise, and which of them are alive. */
#include <utlist.h>

#include "proto/ndproxy/leases.h"
#include "proto/ndproxy/routes.h"

enum { RESTORED_LIFETIME = 60 }; /* seconds: time for four solicitations */

void ndproxy_route_restore(struct ndproxy *link,
			   const struct ndproxy_route *route)
{
	struct ndproxy_port *port = ndproxy_port(link, route->port);
	struct ndproxy_claim claim = { *route, RESTORED_LIFETIME };

	claim.route.metric = ND_PREFERENCES - 1;
	if (!port || !ndproxy_forwards(port))
		return;
	if (ip_is_ip4(&route->prefix.address)) {
		leases_restore(link, route);
		return;
	}
	port->has_routers = true;
	advert_believe(link, &claim);
}

/*
 * A packet comes to us only if its sender has chosen a router on another
 * segment. For one from upstream that must be a stub router, so those win.
 */
uint32_t ndproxy_route_rank(const struct ndproxy *link,
			    const struct ndproxy_route *route)
{
	uint32_t failure = route->metric / ND_PREFERENCES;

	return route->metric +
	       ND_PREFERENCES * (failure + (route->port == link->ports->id));
}

static bool has_new_prefix(const struct ndproxy *link, struct ndproxy_ra ra)
{
	enum ndproxy_option option;
	struct ndproxy_claim claim;

	while ((option = ndproxy_ra_next(&ra, &claim)) != OPTION_END)
		if (option == OPTION_CLAIM && claim.route.learn &&
		    claim.lifetime &&
		    !adverts_number(link, &claim.route.prefix))
			return true;
	return false;
}

/* Leaves the default route in `ra`, for the caller. */
static void take_options(struct ndproxy *link, struct ndproxy_ra *ra)
{
	enum ndproxy_option option;
	struct ndproxy_claim claim;

	while ((option = ndproxy_ra_next(ra, &claim)) != OPTION_END) {
		if (option == OPTION_INVALID)
			ndproxy_count(link, RA_OPTION_IGNORED);
		if (option != OPTION_CLAIM)
			continue;
		/* RFC 4191 3.1: a route for ::/0 overrides the header. */
		if (route_is_default(&claim.route))
			ra->router = claim;
		else
			advert_believe(link, &claim);
	}
}

/* A host may know only this router, while we send to one that has died. */
static void doubt_rivals(struct ndproxy *link,
			 const struct ndproxy_route *route)
{
	const struct ndproxy_advert *advert;

	LL_FOREACH(link->adverts, advert)
		if (advert->state == ADVERT_LIVE &&
		    route_is_default(&advert->route) &&
		    advert->route.metric <= route->metric &&
		    !ip6_equal(&advert->route.router, &route->router))
			ndproxy_neighbor_doubt(link, &advert->route.router);
}

static void take_from_upstream(struct ndproxy *link, struct ndproxy_ra *ra)
{
	link->last_ra = link->timers->now;
	link->ra_flags = ra->flags & (RA_MANAGED | RA_OTHER);
	if (has_new_prefix(link, *ra))
		stale_doubt_all(link);
	take_options(link, ra);
	advert_believe(link, &ra->router);
	if (ra->router.lifetime) {
		solicit_before_expiry(link);
		doubt_rivals(link, &ra->router.route);
	}
	stale_router_spoke(link, &ra->router.route.router);
}

void ndproxy_router_advertised(struct ndproxy_port *port, const uint8_t *packet,
			       size_t len)
{
	struct ndproxy_ra ra;

	if (!ndproxy_ra_parse(packet, len, &ra))
		return;
	port->has_routers = true;
	if (!ndproxy_forwards(port))
		return;
	ra.router.route.port = port->id;
	if (ndproxy_is_upstream(port))
		take_from_upstream(port->link, &ra);
	else
		take_options(port->link, &ra);
}

/*
 * A router that fails goes behind all others, so that they take turns if none
 * answers (RFC 4861 6.3.6).
 */
void ndproxy_router_reachable(struct ndproxy *link, const struct ip6 *address,
			      bool reachable)
{
	uint32_t failure = reachable ? 0 : link->router_failures + 1;
	struct ndproxy_advert *advert;

	LL_FOREACH(link->adverts, advert) {
		uint32_t metric = advert->route.metric % ND_PREFERENCES +
				  failure * ND_PREFERENCES;

		if (!ip6_equal(&advert->route.router, address) ||
		    metric == advert->route.metric)
			continue;
		if (failure)
			link->router_failures = failure;
		advert->route.metric = metric;
		advert_enter(advert, advert->state);
	}
}

bool ndproxy_is_router(const struct ndproxy *link, const struct ip6 *address)
{
	const struct ndproxy_advert *advert;

	LL_FOREACH(link->adverts, advert)
		if (advert->state != ADVERT_GONE &&
		    ip6_equal(&advert->route.router, address))
			return true;
	return false;
}

static void port_stopped(struct ndproxy_port *port)
{
	struct ndproxy *link = port->link;
	struct ndproxy_advert *advert, *next;

	port->has_routers = false;
	LL_FOREACH_SAFE(link->adverts, advert, next) {
		if (advert->route.port != port->id)
			continue;
		if (!ndproxy_is_upstream(port))
			advert_remove(advert);
		else if (advert->state == ADVERT_LIVE)
			advert_enter(advert, ADVERT_DORMANT);
	}
	if (ndproxy_is_upstream(port))
		link->last_ra = 0;
}

/* The port has begun to forward, or has ceased to. */
void ndproxy_routers_port_changed(struct ndproxy_port *port)
{
	if (ndproxy_forwards(port))
		solicit_soon(port->link);
	else
		port_stopped(port);
	if (ndproxy_is_upstream(port)) {
		stale_uplink_changed(port->link);
		leases_uplink_changed(port->link);
	}
}

void ndproxy_routers_init(struct ndproxy *link)
{
	solicit_init(link);
	stale_init(link);
}

void ndproxy_routers_free(struct ndproxy *link)
{
	while (link->adverts)
		advert_remove(link->adverts);
	timer_stop(link->timers, &link->solicit);
	timer_stop(link->timers, &link->verdict);
	timer_stop(link->timers, &link->withdrawal);
}
