/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "proto/ndproxy/leases.h"

#include "ipv4.h"

static void publish(const struct ndproxy *link, const struct lease_route *route,
		    bool present)
{
	bool on_link = ip6_is_unspecified(&route->router);
	struct ndproxy_route advert = {
		.prefix = route->prefix,
		.router = route->router,
		.on_link = on_link,
		.learn = on_link && route->prefix.len > IP4_MAPPED_BITS,
		.port = link->ports->id,
	};

	link->ops->route_changed(link->ctx, &advert, present);
}

static void publish_all(const struct ndproxy *link, bool present)
{
	FOR_EACH(route, link->leased, link->leased_count)
		publish(link, route, present);
}

static struct lease_route *find(struct ndproxy *link,
				const struct prefix *prefix)
{
	FOR_EACH(route, link->leased, link->leased_count)
		if (!prefix_compare(&route->prefix, prefix))
			return route;
	return NULL;
}

/* The new route is in place before the old one goes. */
static void believe(struct ndproxy *link, const struct lease_route *route)
{
	struct lease_route *known = find(link, &route->prefix);

	if (known && ip6_equal(&known->router, &route->router))
		return;
	if (!known && link->leased_count == ARRAY_LEN(link->leased)) {
		ndproxy_count(link, ROUTE_TABLE_FULL);
		return;
	}
	publish(link, route, true);
	if (known)
		publish(link, known, false);
	else
		known = &link->leased[link->leased_count++];
	*known = *route;
}

void leases_hear(struct ndproxy *link, const uint8_t *packet, size_t len)
{
	struct lease lease;

	if (!lease_parse(packet, len, &lease)) {
		ndproxy_count(link, DHCP_MALFORMED);
		return;
	}
	if (!lease.subnet.len || !ndproxy_forwards(link->ports))
		return;
	/* The box's own routes may have kept the subnet from being restored. */
	if (link->subnet.len && prefix_compare(&link->subnet, &lease.subnet)) {
		publish_all(link, false);
		link->leased_count = 0;
	}
	link->subnet = lease.subnet;
	believe(link, &(struct lease_route){ .prefix = lease.subnet });
	FOR_EACH(route, lease.routes, lease.route_count)
		believe(link, route);
}

void leases_restore(struct ndproxy *link, const struct ndproxy_route *route)
{
	if (route->on_link)
		link->subnet = route->prefix;
	believe(link, &(struct lease_route){ route->prefix, route->router });
}

void leases_uplink_changed(struct ndproxy *link)
{
	publish_all(link, ndproxy_forwards(link->ports));
}

struct ip6 leases_router(const struct ndproxy *link)
{
	FOR_EACH(route, link->leased, link->leased_count)
		if (route->prefix.len == IP4_MAPPED_BITS)
			return route->router;
	return (struct ip6){ 0 };
}
