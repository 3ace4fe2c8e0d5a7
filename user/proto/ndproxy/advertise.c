/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Advertising the uplink's prefixes downstream.
 *
 * The box gives way by parts: a default router upstream takes its place as the
 * way out, and if that router also numbers the hosts, the prefixes go too.
 */
#include "proto/ndproxy/advertise.h"

#include <utlist.h>

#include "lib/packet.h"
#include "proto/ndproxy/routes.h"

/* In seconds. The last two are from RFC 9096 4. */
enum {
	ROUTER_LIFETIME = 1800,
	PREFERRED_LIMIT = 2700,
	VALID_LIMIT = 5400,
};

enum {
	/* For a router's answer to our solicitation, and a lost one. */
	LISTEN_TIME = 3 * MAX_RA_DELAY_TIME,

	MAX_INTERVAL = 200 * 1000, /* the RAs have to find loops too */
	NEWS_GAP = 1000,
	NEWS_REPEATS = 3,
	NEWS_INTERVAL = 4000,
	MIN_DELAY_BETWEEN_RAS = 3000, /* RFC 4861 10 */
};

static bool is_audible(const struct ndproxy_port *port)
{
	return ndproxy_forwards(port) && !ndproxy_is_upstream(port);
}

bool advertise_speaks(const struct ndproxy_port *port)
{
	const struct ndproxy_speaker *speaker = &port->link->speaker;

	return is_audible(port) && (speaker->is_router || speaker->told_count);
}

static uint32_t seconds_left(const struct ndproxy *link, msec_t until,
			     uint32_t limit)
{
	msec_t now = link->timers->now;

	if (until <= now)
		return 0;
	return (until - now) / SECOND < limit ? (until - now) / SECOND : limit;
}

static size_t put_prefixes(const struct ndproxy *link, uint8_t *options)
{
	const struct ndproxy_speaker *speaker = &link->speaker;
	size_t len = 0;

	FOR_EACH(told, speaker->told, speaker->told_count) {
		const struct ndproxy_prefix *own = &told->own;

		len += ndproxy_ra_put_prefix(
			options + len, &own->prefix,
			told->gone ? 0 :
				     seconds_left(link, own->valid_until,
						  VALID_LIMIT),
			seconds_left(link, own->preferred_until,
				     PREFERRED_LIMIT));
	}
	return len;
}

static uint8_t flags_of(const struct ndproxy *link)
{
	return link->speaker.yields ? link->ra_flags : 0;
}

/* Hosts know a router by its address, so a new one has to end the old. */
static void resign(struct ndproxy_port *port)
{
	struct ndproxy_own_ra ra = { .src = port->voice.router,
				     .dst = IP6_ALL_NODES,
				     .flags = flags_of(port->link) };

	if (!ip6_is_unspecified(&ra.src))
		ndproxy_send_own_ra(port, &ra, NULL);
	port->voice.router = (struct ip6){ 0 };
}

/* `lladdr` is NULL for multicast. */
static void speak(struct ndproxy_port *port, const struct ip6 *dst,
		  const struct mac *lladdr)
{
	const struct ndproxy *link = port->link;
	const struct ndproxy_speaker *speaker = &link->speaker;
	const struct ndproxy_offer *offer = &speaker->offer;
	struct ndproxy_own_ra ra = {
		.src = ndproxy_link_local(port),
		.dst = *dst,
		.flags = flags_of(link),
		.lifetime = speaker->is_router ? ROUTER_LIFETIME : 0,
	};

	if (!ip6_equal(&port->voice.router, &ra.src))
		resign(port);
	if (speaker->is_router)
		port->voice.router = ra.src;
	if (offer->mtu)
		ra.len += ndproxy_ra_put_mtu(ra.options,
					     offer->mtu < port->interface.mtu ?
						     offer->mtu :
						     port->interface.mtu);
	ra.len += put_prefixes(link, ra.options + ra.len);
	ra.len += ndproxy_ra_put_resolvers(
		ra.options + ra.len, offer->resolvers, offer->resolver_count,
		DP_RESOLVER_LIFETIME);
	ndproxy_send_own_ra(port, &ra, lladdr);
}

/* Three RAs have to fit into the shortest lifetime. */
static msec_t interval(const struct ndproxy *link)
{
	const struct ndproxy_speaker *speaker = &link->speaker;
	msec_t most = MAX_INTERVAL;

	FOR_EACH(told, speaker->told, speaker->told_count) {
		msec_t left = SECOND * seconds_left(link,
						    told->own.preferred_until,
						    PREFERRED_LIMIT);

		if (left && left / 3 < most)
			most = left / 3;
	}
	if (most < NEWS_INTERVAL)
		most = NEWS_INTERVAL;
	return most - rng_up_to(link->rng, most / 4);
}

static void speak_to_all(struct timer *timer)
{
	struct ndproxy_port *port = CONTAINER_OF(timer, struct ndproxy_port,
						 voice.next);
	struct ndproxy_voice *voice = &port->voice;
	struct ndproxy *link = port->link;

	speak(port, &IP6_ALL_NODES, NULL);
	voice->last = link->timers->now;
	if (voice->repeats && --voice->repeats)
		timer_start(link->timers, timer, NEWS_INTERVAL);
	else if (advertise_speaks(port))
		timer_start(link->timers, timer, interval(link));
	else
		voice->router = (struct ip6){ 0 };
}

static void speak_after(struct ndproxy_port *port, msec_t gap)
{
	struct ndproxy_voice *voice = &port->voice;
	struct timers *timers = port->link->timers;
	msec_t due = voice->last ? voice->last + gap : 0;

	if (!timer_is_running(&voice->next) || due < voice->next.due)
		timer_set(timers, &voice->next, due);
}

static void tell_news(struct ndproxy_port *port)
{
	if (!is_audible(port) ||
	    !(advertise_speaks(port) || timer_is_running(&port->voice.next)))
		return;
	port->voice.repeats = NEWS_REPEATS;
	speak_after(port, NEWS_GAP);
}

static void tell_news_to_all(struct ndproxy *link)
{
	FOR_EACH(port, link->ports, link->port_count)
		tell_news(port);
}

/* By unicast, which spares sleeping hosts (RFC 7772), and so needs no delay. */
void advertise_solicited(struct ndproxy_port *port, const struct ip6 *sender,
			 const struct mac *lladdr)
{
	if (!advertise_speaks(port))
		return;
	if (ip6_is_unspecified(sender))
		speak_after(port, MIN_DELAY_BETWEEN_RAS);
	else
		speak(port, sender, lladdr);
}

/* A router that is out of reach for a moment still counts. */
static bool is_upstream_router(const struct ndproxy_advert *advert)
{
	return advert->state != ADVERT_GONE && advert_is_upstream(advert) &&
	       route_is_default(&advert->route);
}

static bool has_prefix_of(const struct ndproxy_advert *router)
{
	const struct ndproxy_advert *advert;

	LL_FOREACH(router->link->adverts, advert)
		if (advert->state != ADVERT_GONE && advert->route.learn &&
		    ip6_equal(&advert->route.router, &router->route.router))
			return true;
	return false;
}

static void weigh_routers(struct ndproxy *link)
{
	struct ndproxy_speaker *speaker = &link->speaker;
	const struct ndproxy_advert *advert;

	speaker->yields = speaker->leaves_numbering = false;
	LL_FOREACH(link->adverts, advert) {
		if (!is_upstream_router(advert))
			continue;
		speaker->yields = true;
		speaker->leaves_numbering |= link->ra_flags & RA_MANAGED ||
					     has_prefix_of(advert);
	}
}

static bool is_offered(const struct ndproxy_speaker *speaker,
		       const struct prefix *prefix)
{
	const struct ndproxy_offer *offer = &speaker->offer;

	FOR_EACH(own, offer->prefixes, offer->prefix_count)
		if (!prefix_compare(&own->prefix, prefix))
			return offer->advertise && !speaker->leaves_numbering;
	return false;
}

/*
 * RFC 9096 3.5, but a router's word on a prefix stands. Returns if it's news.
 */
static bool withdraw_prefixes(struct ndproxy *link)
{
	struct ndproxy_speaker *speaker = &link->speaker;
	msec_t now = link->timers->now;
	bool news = false;
	size_t kept = 0;

	FOR_EACH(told, speaker->told, speaker->told_count) {
		struct ndproxy_prefix *own = &told->own;

		if (!told->gone && !is_offered(speaker, &own->prefix)) {
			told->gone = news = true;
			own->preferred_until = 0;
			own->valid_until = now + VALID_LIMIT * SECOND;
		}
		if (!told->gone ||
		    (now < own->valid_until &&
		     !(speaker->yields && adverts_number(link, &own->prefix))))
			speaker->told[kept++] = *told;
	}
	speaker->told_count = kept;
	return news;
}

static struct ndproxy_told *told_of(struct ndproxy_speaker *speaker,
				    const struct prefix *prefix)
{
	FOR_EACH(told, speaker->told, speaker->told_count)
		if (!prefix_compare(&told->own.prefix, prefix))
			return told;
	return NULL;
}

/* At most half of a full list is offered. The longest gone makes room. */
static struct ndproxy_told *told_new(struct ndproxy_speaker *speaker)
{
	struct ndproxy_told *place = speaker->told;

	if (speaker->told_count < ARRAY_LEN(speaker->told))
		return &speaker->told[speaker->told_count++];
	FOR_EACH(told, speaker->told, speaker->told_count)
		if (told->gone &&
		    (!place->gone ||
		     told->own.valid_until < place->own.valid_until))
			place = told;
	return place;
}

static bool offer_prefixes(struct ndproxy *link, bool may_add)
{
	struct ndproxy_speaker *speaker = &link->speaker;
	msec_t now = link->timers->now;
	bool news = false;

	FOR_EACH(own, speaker->offer.prefixes, speaker->offer.prefix_count) {
		struct ndproxy_told *told = told_of(speaker, &own->prefix);
		bool preferred = own->preferred_until > now;

		if (!is_offered(speaker, &own->prefix) ||
		    ((!told || told->gone) && !(may_add && preferred)))
			continue;
		news |= !told || (told->own.preferred_until > now) != preferred;
		*(told ? told : told_new(speaker)) =
			(struct ndproxy_told){ *own, false };
	}
	return news;
}

static msec_t next_review(const struct ndproxy *link)
{
	const struct ndproxy_speaker *speaker = &link->speaker;
	msec_t due = speaker->listens_until > link->timers->now ?
			     speaker->listens_until :
			     NEVER;

	FOR_EACH(told, speaker->told, speaker->told_count)
		if (told->gone && told->own.valid_until < due)
			due = told->own.valid_until;
	return due;
}

static void review(struct timer *timer)
{
	struct ndproxy *link = CONTAINER_OF(timer, struct ndproxy,
					    speaker.review);
	struct ndproxy_speaker *speaker = &link->speaker;
	bool has_listened = link->timers->now >= speaker->listens_until;
	bool was_router = speaker->is_router, news;

	weigh_routers(link);
	speaker->is_router = speaker->offer.advertise && has_listened &&
			     speaker->offer.way_out && !speaker->yields;
	news = withdraw_prefixes(link);
	news |= offer_prefixes(link, has_listened);
	if (news || speaker->is_router != was_router)
		tell_news_to_all(link);
	if (next_review(link) != NEVER)
		timer_set(link->timers, timer, next_review(link));
	if (has_listened && link->ops->speaker_reviewed)
		link->ops->speaker_reviewed(link->ctx);
}

void advertise_review(struct ndproxy *link)
{
	const struct ndproxy_speaker *speaker = &link->speaker;

	if (link->ops && (speaker->offer.advertise || speaker->is_router ||
			  speaker->told_count))
		timer_start(link->timers, &link->speaker.review, 0);
}

void ndproxy_set_offer(struct ndproxy *link, const struct ndproxy_offer *offer)
{
	struct ndproxy_offer old = link->speaker.offer;
	bool new_resolvers = old.resolver_count != offer->resolver_count ||
			     memcmp(old.resolvers, offer->resolvers,
				    sizeof(old.resolvers)) != 0;

	link->speaker.offer = *offer;
	advertise_review(link);
	if (new_resolvers)
		stale_resolvers_changed(link, &old);
	if ((new_resolvers || old.mtu != offer->mtu) && link->last_ra)
		solicit_soon(link);
	if (new_resolvers || old.mtu != offer->mtu)
		tell_news_to_all(link);
}

void advertise_port_changed(struct ndproxy_port *port)
{
	struct ndproxy *link = port->link;
	msec_t *until = &link->speaker.listens_until;

	if (is_audible(port)) {
		tell_news(port);
	} else if (!ndproxy_is_upstream(port)) {
		timer_stop(link->timers, &port->voice.next);
	} else if (ndproxy_forwards(port) == (*until == NEVER)) {
		*until = ndproxy_forwards(port) ?
				 link->timers->now + LISTEN_TIME :
				 NEVER;
		advertise_review(link);
	}
}

/* RFC 4861 6.2.5 */
void ndproxy_resign(struct ndproxy *link)
{
	FOR_EACH(port, link->ports, link->port_count)
		if (is_audible(port))
			resign(port);
}

void advertise_port_init(struct ndproxy_port *port)
{
	port->voice.next.fire = speak_to_all;
}

void advertise_init(struct ndproxy *link)
{
	link->speaker.review.fire = review;
	link->speaker.listens_until = NEVER;
}

void advertise_free(struct ndproxy *link)
{
	timer_stop(link->timers, &link->speaker.review);
	FOR_EACH(port, link->ports, link->port_count)
		timer_stop(link->timers, &port->voice.next);
}
