/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* When to send Router Solicitations (RFC 4861 6.3.7, RFC 7559). */
#include <utlist.h>

#include "proto/ndproxy/routes.h"

enum {
	SOLICIT_GAP = 1000, /* ports that start together share one RS */
	MAX_SOLICIT_INTERVAL = 3600 * 1000,
};

static void solicit(struct timer *timer)
{
	struct ndproxy *link = CONTAINER_OF(timer, struct ndproxy, solicit);

	FOR_EACH(port, link->ports, link->port_count)
		if (ndproxy_forwards(port) &&
		    (ndproxy_is_upstream(port) ||
		     (link->rs_owed && port->has_routers)))
			ndproxy_send_rs(port);
	link->rs_owed = false;
	if (!ndproxy_forwards(link->ports))
		return;
	link->next_rs = link->timers->now + SOLICIT_GAP;
	timer_start(link->timers, timer, link->solicit_interval);
	link->solicit_interval *= 2;
	if (link->solicit_interval > MAX_SOLICIT_INTERVAL)
		link->solicit_interval = MAX_SOLICIT_INTERVAL;
}

void solicit_init(struct ndproxy *link)
{
	link->solicit.fire = solicit;
}

void solicit_soon(struct ndproxy *link)
{
	link->rs_owed = true;
	link->solicit_interval = RTR_SOLICITATION_INTERVAL;
	timer_set(link->timers, &link->solicit, link->next_rs);
}

/* Some routers send RAs only when asked, so ask before the first runs out. */
void solicit_before_expiry(struct ndproxy *link)
{
	const struct ndproxy_advert *advert;
	msec_t first = NEVER;

	LL_FOREACH(link->adverts, advert)
		if (route_is_default(&advert->route) &&
		    advert->state == ADVERT_LIVE &&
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
