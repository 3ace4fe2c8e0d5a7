/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "proto/ndproxy/routes.h"

#include <utlist.h>

#include "proto/ndproxy/advertise.h"

enum { MAX_ADVERTS = 256, MAX_STUB_ADVERTS = 64 }; /* for each port */

void advert_enter(struct ndproxy_advert *advert, enum advert_state state)
{
	const struct ndproxy *link = advert->link;

	if (link->ops && !advert->route.resolver &&
	    (state == ADVERT_LIVE || advert->state == ADVERT_LIVE))
		link->ops->route_changed(link->ctx, &advert->route,
					 state == ADVERT_LIVE);
	advert->state = state;
	advertise_review(advert->link);
}

void advert_remove(struct ndproxy_advert *advert)
{
	struct ndproxy *link = advert->link;

	advert_enter(advert, ADVERT_GONE);
	timer_stop(link->timers, &advert->expiry);
	LL_DELETE(link->adverts, advert);
	free_unlinked(advert);
}

static void expire(struct timer *timer)
{
	advert_remove(CONTAINER_OF(timer, struct ndproxy_advert, expiry));
}

static struct ndproxy_advert *find(const struct ndproxy *link,
				   const struct ndproxy_route *route)
{
	struct ndproxy_advert *advert;

	LL_FOREACH(link->adverts, advert)
		if (!prefix_compare(&advert->route.prefix, &route->prefix) &&
		    ip6_equal(&advert->route.router, &route->router) &&
		    advert->route.port == route->port &&
		    advert->route.learn == route->learn &&
		    advert->route.resolver == route->resolver &&
		    advert->route.on_link == route->on_link)
			break;
	return advert;
}

/* One that is not live gives way. */
static bool make_room(struct ndproxy *link, uint16_t port)
{
	struct ndproxy_advert *advert, *spare = NULL;
	size_t count = 0;

	LL_FOREACH(link->adverts, advert) {
		if (advert->route.port != port)
			continue;
		if (!spare && advert->state != ADVERT_LIVE)
			spare = advert;
		count++;
	}
	if (count < (port == link->ports->id ? MAX_ADVERTS : MAX_STUB_ADVERTS))
		return true;
	if (!spare) {
		ndproxy_count(link, ROUTE_TABLE_FULL);
		return false;
	}
	advert_remove(spare);
	return true;
}

static void renew(struct ndproxy_advert *advert,
		  const struct ndproxy_claim *claim)
{
	struct timers *timers = advert->link->timers;
	msec_t renew_in = claim->lifetime * SECOND * 2 / 3;

	if (renew_in < RTR_SOLICITATION_INTERVAL)
		renew_in = RTR_SOLICITATION_INTERVAL;
	advert->renew_at = timers->now + renew_in;
	advert->route = claim->route;
	advert->doubted = advert->omitted = false;
	advert_enter(advert, ADVERT_LIVE);
	if (claim->lifetime == ND_FOREVER)
		timer_stop(timers, &advert->expiry);
	else
		timer_start(timers, &advert->expiry, claim->lifetime * SECOND);
}

struct ndproxy_advert *advert_believe(struct ndproxy *link,
				      const struct ndproxy_claim *claim)
{
	struct ndproxy_advert *advert = find(link, &claim->route);

	if (!advert && claim->lifetime && make_room(link, claim->route.port)) {
		advert = xcalloc(1, sizeof(*advert));
		advert->link = link;
		advert->expiry.fire = expire;
		LL_APPEND(link->adverts, advert);
	}
	if (advert && claim->lifetime)
		renew(advert, claim);
	else if (advert)
		advert_remove(advert);
	return claim->lifetime ? advert : NULL;
}

bool adverts_number(const struct ndproxy *link, const struct prefix *prefix)
{
	const struct ndproxy_advert *advert;

	LL_FOREACH(link->adverts, advert)
		if (advert->state != ADVERT_GONE && advert->route.learn &&
		    !prefix_compare(&advert->route.prefix, prefix))
			return true;
	return false;
}
