/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "proto/ndproxy/returns.h"

#include <utlist.h>

#include "proto/ndproxy/dhcp.h"

enum {
	MAX_DELEGATIONS = 256,
	MAX_STRANGERS_PER_PORT = 512,
	MAX_STRANGERS_PER_HOST = 128,

	/* Another host gets a stranger only once it has been silent so long. */
	STRANGER_TENURE = 3 * DP_RETURN_RENEWAL,
	STRANGER_LIFETIME = 24 * 3600 * 1000,
};

struct ndproxy_return {
	struct prefix prefix;
	struct dp_return route;
	struct ndproxy_port *port;
	struct timer expiry;
	struct ndproxy_return *prev, *next;
	UT_hash_handle hh;
};

static struct ndproxy_return *find(const struct ndproxy *link,
				   const struct prefix *prefix)
{
	struct ndproxy_return *r;

	HASH_FIND(hh, link->returns, prefix, sizeof(*prefix), r);
	return r;
}

static struct ndproxy_return *delegation_of(const struct ndproxy *link,
					    const struct ip6 *address)
{
	struct ndproxy_return *r, *best = NULL;

	DL_FOREACH(link->delegations, r)
		if (prefix_contains(&r->prefix, address) &&
		    (!best || r->prefix.len > best->prefix.len))
			best = r;
	return best;
}

static void unlist(struct ndproxy_return *r)
{
	struct ndproxy *link = r->port->link;

	if (r->route.delegated) {
		DL_DELETE(link->delegations, r);
		link->delegation_count--;
	} else {
		DL_DELETE(r->port->strangers, r);
		r->port->stranger_count--;
	}
}

static void list(struct ndproxy_return *r)
{
	struct ndproxy *link = r->port->link;

	if (r->route.delegated) {
		DL_APPEND(link->delegations, r);
		link->delegation_count++;
	} else {
		DL_APPEND(r->port->strangers, r);
		r->port->stranger_count++;
	}
}

static void discard(struct ndproxy_return *r)
{
	struct ndproxy *link = r->port->link;

	if (link->ops)
		link->ops->return_write(link->ctx, &r->prefix, NULL);
	timer_stop(link->timers, &r->expiry);
	unlist(r);
	HASH_FREE(link->returns, r);
}

static void expire(struct timer *timer)
{
	discard(CONTAINER_OF(timer, struct ndproxy_return, expiry));
}

/* A host that floods pushes out its own strangers first. */
static void trim_strangers(const struct ndproxy_return *newest)
{
	struct ndproxy_return *r, *oldest = NULL;
	size_t count = 0;

	DL_FOREACH(newest->port->strangers, r)
		if (mac_equal(&r->route.lladdr, &newest->route.lladdr) &&
		    !count++)
			oldest = r;
	if (count > MAX_STRANGERS_PER_HOST)
		discard(oldest);
	else if (newest->port->stranger_count > MAX_STRANGERS_PER_PORT)
		discard(newest->port->strangers);
}

static void set(struct ndproxy_port *port, const struct prefix *prefix,
		struct dp_return route)
{
	struct ndproxy *link = port->link;
	struct ndproxy_return *r = find(link, prefix);

	route.port = port->id;
	route.length = prefix->len;
	if ((!r && route.delegated &&
	     link->delegation_count >= MAX_DELEGATIONS) ||
	    !link->ops->return_write(link->ctx, prefix, &route)) {
		ndproxy_count(link, ROUTE_TABLE_FULL);
		return;
	}
	if (r) {
		unlist(r);
	} else {
		r = xcalloc(1, sizeof(*r));
		r->prefix = *prefix;
		r->expiry.fire = expire;
		HASH_ADD(hh, link->returns, prefix, sizeof(*prefix), r);
	}
	r->route = route;
	r->port = port;
	list(r);
	timer_set(link->timers, &r->expiry, route.expires);
	if (!route.delegated)
		trim_strangers(r);
}

void ndproxy_return_restore(struct ndproxy *link, const struct prefix *prefix,
			    const struct dp_return *route)
{
	struct ndproxy_port *port = ndproxy_port(link, route->port);

	if (port && !ndproxy_is_upstream(port))
		set(port, prefix, *route);
}

size_t ndproxy_return_count(const struct ndproxy *link)
{
	return HASH_COUNT(link->returns);
}

static bool is_host(const struct ndproxy_return *r,
		    const struct ndproxy_port *port, const struct mac *lladdr)
{
	return mac_equal(&r->route.lladdr, lladdr) &&
	       (r->port == port || !port->interface.point_to_point);
}

void returns_hear_stranger(struct ndproxy_port *port, const struct mac *lladdr,
			   const struct ip6 *address)
{
	struct prefix prefix = prefix_of(address, 128);
	struct ndproxy_return *r = delegation_of(port->link, address);
	msec_t now = port->link->timers->now;

	if (ndproxy_is_upstream(port))
		return;
	if (r) {
		if (r->port != port && is_host(r, port, lladdr))
			set(port, &r->prefix, r->route);
		return;
	}
	r = find(port->link, &prefix);
	if (!r || is_host(r, port, lladdr) ||
	    now >= r->route.heard + STRANGER_TENURE)
		set(port, &prefix,
		    (struct dp_return){ .lladdr = *lladdr,
					.heard = now,
					.expires = now + STRANGER_LIFETIME });
}

/* Whatever was known inside the prefix is out of date. */
static void delegate(struct ndproxy_port *port, const struct mac *lladdr,
		     const struct dhcp_prefix *delegation)
{
	const struct prefix *prefix = &delegation->prefix;
	struct ndproxy_return *r, *next;
	msec_t now = port->link->timers->now;

	HASH_ITER(hh, port->link->returns, r, next)
		if (r->prefix.len >= prefix->len &&
		    prefix_contains(prefix, &r->prefix.address) &&
		    (delegation->lifetime ? r->prefix.len > prefix->len :
					    is_host(r, port, lladdr)))
			discard(r);
	if (delegation->lifetime)
		set(port, prefix,
		    (struct dp_return){ .lladdr = *lladdr,
					.heard = now,
					.expires = now + delegation->lifetime *
								 SECOND,
					.delegated = true });
}

void returns_hear_dhcp(struct ndproxy *link, const struct ip6 *client,
		       const uint8_t *packet, size_t len)
{
	struct ndproxy_port *port;
	struct dp_neighbor host;
	struct dhcp_reply reply;

	if (!dhcp_parse_reply(packet, len, &reply)) {
		ndproxy_count(link, DHCP_MALFORMED);
		return;
	}
	if (!link->ops->neighbor_read(link->ctx, client, &host))
		return;
	port = ndproxy_port(link, host.port);
	if (port && !ndproxy_is_upstream(port))
		FOR_EACH(delegation, reply.prefixes, reply.count)
			delegate(port, &host.lladdr, delegation);
}

const struct dp_return *returns_find(const struct ndproxy *link,
				     const struct ip6 *address)
{
	struct prefix prefix = prefix_of(address, 128);
	const struct ndproxy_return *r = find(link, &prefix);

	if (!r)
		r = delegation_of(link, address);
	return r ? &r->route : NULL;
}

const struct dp_return *returns_guess(const struct ndproxy *link,
				      const struct ip6 *address)
{
	struct prefix subnet = prefix_of(
		address, ip_is_ip4(address) ? IP4_MAPPED_BITS + 24 : 64);

	for (const struct ndproxy_return *r = link->returns; r; r = r->hh.next)
		if (prefix_contains(&subnet, &r->prefix.address))
			return &r->route;
	return NULL;
}

void returns_follow(struct ndproxy_port *to, const struct mac *lladdr)
{
	struct ndproxy_return *r, *next;

	if (ndproxy_is_upstream(to))
		return;
	/* Its strangers come along as they speak. */
	DL_FOREACH_SAFE(to->link->delegations, r, next)
		if (r->port != to && is_host(r, to, lladdr))
			set(to, &r->prefix, r->route);
}

void returns_flush(struct ndproxy_port *port)
{
	struct ndproxy_return *r, *next;

	HASH_ITER(hh, port->link->returns, r, next)
		if (r->port == port)
			discard(r);
}
