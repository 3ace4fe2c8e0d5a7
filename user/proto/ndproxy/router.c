/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The routers upstream: soliciting them, and keeping what they advertise. */
#include <utlist.h>

#include "proto/ndproxy/advert.h"
#include "proto/ndproxy/internal.h"

enum {
	MAX_ADVERTS = 256,
	PREFERENCES = 3,
	RESTORED_LIFETIME = 60, /* seconds: time for four solicitations */
	SOLICIT_GAP = 1000, /* ports that start together share one RS */
	MAX_SOLICIT_INTERVAL = 3600 * 1000, /* RFC 7559 2 */
};

struct ndproxy_advert {
	struct ndproxy_advert *next;
	struct ndproxy *link;
	struct ndproxy_route route;
	struct timer expiry;
	msec_t renew_at; /* when to ask for it again */
};

static void tell(const struct ndproxy_advert *advert, bool present)
{
	const struct ndproxy *link = advert->link;

	if (link->ops)
		link->ops->route_changed(link->ctx, &advert->route, present);
}

static void withdraw(struct ndproxy_advert *advert)
{
	struct ndproxy *link = advert->link;

	tell(advert, false);
	timer_stop(link->timers, &advert->expiry);
	LL_DELETE(link->adverts, advert);
	free(advert);
}

static void expire(struct timer *timer)
{
	withdraw(CONTAINER_OF(timer, struct ndproxy_advert, expiry));
}

/* Finds the advert that a claim renews, or adds one if there is room. */
static struct ndproxy_advert *advert_for(struct ndproxy *link,
					 const struct ndproxy_claim *claim)
{
	const struct ndproxy_route *route = &claim->route;
	struct ndproxy_advert *advert;
	size_t count = 0;

	LL_FOREACH(link->adverts, advert) {
		if (!prefix_compare(&advert->route.prefix, &route->prefix) &&
		    ip6_equal(&advert->route.router, &route->router) &&
		    advert->route.learn == route->learn &&
		    advert->route.on_link == route->on_link)
			return advert;
		count++;
	}
	if (!claim->lifetime)
		return NULL;
	if (count == MAX_ADVERTS) {
		ndproxy_count(link, ROUTE_TABLE_FULL);
		return NULL;
	}
	advert = xcalloc(1, sizeof(*advert));
	*advert = (struct ndproxy_advert){ .link = link,
					   .route = *route,
					   .expiry.fire = expire };
	LL_APPEND(link->adverts, advert);
	return advert;
}

static void believe(struct ndproxy *link, const struct ndproxy_claim *claim)
{
	struct ndproxy_advert *advert = advert_for(link, claim);
	msec_t renew_in = claim->lifetime * SECOND * 2 / 3;

	if (!advert)
		return;
	if (!claim->lifetime) {
		withdraw(advert);
		return;
	}
	if (renew_in < RTR_SOLICITATION_INTERVAL)
		renew_in = RTR_SOLICITATION_INTERVAL;
	advert->renew_at = link->timers->now + renew_in;
	advert->route.metric = claim->route.metric;
	tell(advert, true);
	if (claim->lifetime == ND_FOREVER)
		timer_stop(link->timers, &advert->expiry);
	else
		timer_start(link->timers, &advert->expiry,
			    claim->lifetime * SECOND);
}

void ndproxy_route_restore(struct ndproxy *link,
			   const struct ndproxy_route *route)
{
	struct ndproxy_claim claim = { *route, RESTORED_LIFETIME };

	claim.route.metric = PREFERENCES - 1;
	if (link->ports->state == NDPROXY_FORWARDING)
		believe(link, &claim);
}

static bool is_default(const struct ndproxy_route *route)
{
	return !route->prefix.len && !route->on_link;
}

/* Some routers send RAs only when asked, so ask before the first runs out. */
static void plan_solicitation(struct ndproxy *link)
{
	const struct ndproxy_advert *advert;
	msec_t first = NEVER;

	LL_FOREACH(link->adverts, advert)
		if (is_default(&advert->route) &&
		    advert->renew_at > link->timers->now &&
		    advert->renew_at < first)
			first = advert->renew_at;
	if (first == NEVER)
		return;
	link->solicit_interval = RTR_SOLICITATION_INTERVAL;
	/* A port that has started since the last RS still needs its RA. */
	if (!link->rs_owed)
		timer_set(link->timers, &link->solicit, first);
}

void ndproxy_router_advertised(struct ndproxy *link, const uint8_t *packet,
			       size_t len)
{
	enum ndproxy_option option;
	struct ndproxy_claim claim;
	struct ndproxy_ra ra;

	if (link->ports->state != NDPROXY_FORWARDING ||
	    !ndproxy_ra_parse(packet, len, &ra))
		return;
	link->last_ra = link->timers->now;
	link->ra_flags = ra.flags & (RA_MANAGED | RA_OTHER);
	while ((option = ndproxy_ra_next(&ra, &claim)) != OPTION_END) {
		if (option == OPTION_INVALID)
			ndproxy_count(link, RA_OPTION_IGNORED);
		if (option != OPTION_CLAIM)
			continue;
		/* RFC 4191 3.1: a route for ::/0 overrides the header. */
		if (is_default(&claim.route))
			ra.router = claim;
		else
			believe(link, &claim);
	}
	believe(link, &ra.router);
	if (ra.router.lifetime)
		plan_solicitation(link);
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
		uint32_t metric = advert->route.metric % PREFERENCES +
				  failure * PREFERENCES;

		if (!ip6_equal(&advert->route.router, address) ||
		    metric == advert->route.metric)
			continue;
		if (failure)
			link->router_failures = failure;
		advert->route.metric = metric;
		tell(advert, true);
	}
}

static void solicit(struct timer *timer)
{
	struct ndproxy *link = CONTAINER_OF(timer, struct ndproxy, solicit);

	ndproxy_send_rs(link->ports);
	link->rs_owed = false;
	link->next_rs = link->timers->now + SOLICIT_GAP;
	timer_start(link->timers, timer, link->solicit_interval);
	link->solicit_interval *= 2;
	if (link->solicit_interval > MAX_SOLICIT_INTERVAL)
		link->solicit_interval = MAX_SOLICIT_INTERVAL;
}

void ndproxy_routers_init(struct ndproxy *link)
{
	link->solicit.fire = solicit;
}

void ndproxy_routers_solicit(struct ndproxy *link)
{
	if (link->ports->state != NDPROXY_FORWARDING)
		return;
	link->rs_owed = true;
	link->solicit_interval = RTR_SOLICITATION_INTERVAL;
	timer_set(link->timers, &link->solicit, link->next_rs);
}

void ndproxy_routers_flush(struct ndproxy *link)
{
	struct ndproxy_advert *advert, *next;

	LL_FOREACH_SAFE(link->adverts, advert, next)
		withdraw(advert);
	timer_stop(link->timers, &link->solicit);
	link->last_ra = 0;
}
