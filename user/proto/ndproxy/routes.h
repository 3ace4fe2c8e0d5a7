/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The table of what routers have advertised, for the files that keep it. */
#pragma once

#include "proto/ndproxy/advert.h"
#include "proto/ndproxy/internal.h"

enum advert_state {
	ADVERT_LIVE,
	ADVERT_DORMANT, /* its port has stopped, and hosts still believe it */
	ADVERT_GONE, /* hosts are being told so */
};

struct ndproxy_advert {
	struct ndproxy_advert *next;
	struct ndproxy *link;
	struct ndproxy_route route;
	enum advert_state state;
	bool doubted;
	bool omitted; /* by an RA of its router, since it is doubted */
	struct timer expiry;
	msec_t renew_at; /* when to ask for it again */
};

static inline bool route_is_default(const struct ndproxy_route *route)
{
	return !route->prefix.len && !route->on_link;
}

static inline bool advert_is_upstream(const struct ndproxy_advert *advert)
{
	return advert->route.port == advert->link->ports->id;
}

/* routes.c. Only a live one is a route of the link. */
void advert_enter(struct ndproxy_advert *advert, enum advert_state state);
void advert_remove(struct ndproxy_advert *advert);

/*
 * Adds, renews or removes the advert that the claim is about. NULL if none is
 * left.
 */
struct ndproxy_advert *advert_believe(struct ndproxy *link,
				      const struct ndproxy_claim *claim);

/* Whether hosts take addresses from the prefix, on any router's word. */
bool adverts_number(const struct ndproxy *link, const struct prefix *prefix);

/* solicit.c */
void solicit_init(struct ndproxy *link);
void solicit_soon(struct ndproxy *link);
void solicit_before_expiry(struct ndproxy *link);

/* stale.c */
void stale_init(struct ndproxy *link);
void stale_uplink_changed(struct ndproxy *link);
void stale_doubt_all(struct ndproxy *link);
void stale_resolvers_changed(struct ndproxy *link,
			     const struct ndproxy_offer *old);

/* After the claims of an RA from upstream have been taken. */
void stale_router_spoke(struct ndproxy *link, const struct ip6 *router);
