/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "proto/ndproxy/dhcp4.h"

#include "lib/ip4.h"

enum {
	SNAME_AT = 44,
	FILE_AT = 108,
	MAGIC_COOKIE = 0x63825363,

	OPTION_PAD = 0,
	OPTION_SUBNET_MASK = 1,
	OPTION_ROUTER = 3,
	OPTION_OVERLOAD = 52,
	OPTION_MESSAGE_TYPE = 53,
	OPTION_CLASSLESS_ROUTES = 121,
	OPTION_LAST = 255,

	OVERLOAD_FILE = 1,
	OVERLOAD_SNAME = 2,
	DHCPACK = 5,

	ADDRESS_LEN = sizeof(struct ip4),
	MAX_ROUTE_LEN = 1 + 2 * ADDRESS_LEN,
};

/*
 * One option, put together from its parts (RFC 3396) as far as there is room.
 */
struct option {
	uint8_t code;
	size_t len;
	uint8_t value[LEASE_MAX_ROUTES * MAX_ROUTE_LEN];
};

static bool gather(const uint8_t *at, const uint8_t *end, struct option *option)
{
	while (at < end && *at != OPTION_LAST) {
		size_t room = sizeof(option->value) - option->len, len;

		if (*at == OPTION_PAD) {
			at++;
			continue;
		}
		if (end - at < 2 || end - at - 2 < at[1])
			return false;
		if (*at == option->code) {
			len = at[1] < room ? at[1] : room;
			memcpy(option->value + option->len, at + 2, len);
			option->len += len;
		}
		at += 2 + at[1];
	}
	return true;
}

/* False if the options are damaged. One that is absent has no length. */
static bool find(const struct packet_view *view, uint8_t code,
		 struct option *option)
{
	const uint8_t *message = view->payload + sizeof(struct udp_header);
	const uint8_t *options = message + DHCP4_FIXED_LEN + sizeof(uint32_t);
	const uint8_t *end = view->payload + view->len;
	struct option overload = { .code = OPTION_OVERLOAD };

	*option = (struct option){ .code = code };
	return gather(options, end, &overload) &&
	       gather(options, end, option) &&
	       (!(*overload.value & OVERLOAD_FILE) ||
		gather(message + FILE_AT, message + DHCP4_FIXED_LEN, option)) &&
	       (!(*overload.value & OVERLOAD_SNAME) ||
		gather(message + SNAME_AT, message + FILE_AT, option));
}

static struct prefix prefix_at(const uint8_t *octets, unsigned len)
{
	struct ip6 address = { 0 };

	memcpy(address.b + IP4_MAPPED_BITS / 8, octets, (len + 7) / 8);
	return ip4_prefix(&address, len);
}

static void add_route(struct lease *lease, struct prefix prefix,
		      const uint8_t *router)
{
	struct lease_route route = { prefix, get_ip4(router) };

	if (ip4_may_be_source(&route.router))
		lease->routes[lease->route_count++] = route;
}

static bool read_routes(const struct option *option, struct lease *lease)
{
	const uint8_t *at = option->value, *end = at + option->len;

	for (size_t i = 0; at < end && i < LEASE_MAX_ROUTES; i++) {
		int octets = (*at + 7) / 8;

		if (*at > 32 || end - at < 1 + octets + ADDRESS_LEN)
			return false;
		add_route(lease, prefix_at(at + 1, *at), at + 1 + octets);
		at += 1 + octets + ADDRESS_LEN;
	}
	return true;
}

static bool read_subnet(const struct option *mask, const uint8_t *address,
			struct lease *lease)
{
	uint32_t hosts = ~get32(mask->value);

	if (mask->len != ADDRESS_LEN || hosts & (hosts + 1))
		return false;
	lease->subnet = prefix_at(address, __builtin_popcount(~hosts));
	return true;
}

bool lease_parse(const uint8_t *packet, size_t len, struct lease *lease)
{
	const size_t headers = sizeof(struct udp_header) + DHCP4_FIXED_LEN;
	struct option type, mask, routers, routes;
	struct packet_view view;
	const uint8_t *address;

	*lease = (struct lease){ 0 };
	if (!ip4_parse(packet, len, &view) || view.protocol != NEXT_UDP ||
	    view.len < headers)
		return false;
	/* BOOTP may have anything here. */
	if (view.len < headers + sizeof(uint32_t) ||
	    get32(view.payload + headers) != MAGIC_COOKIE)
		return true;
	if (!find(&view, OPTION_MESSAGE_TYPE, &type) ||
	    !find(&view, OPTION_SUBNET_MASK, &mask) ||
	    !find(&view, OPTION_ROUTER, &routers) ||
	    !find(&view, OPTION_CLASSLESS_ROUTES, &routes))
		return false;
	address = view.payload + sizeof(struct udp_header) +
		  offsetof(struct dhcp4_header, yiaddr);
	if (*type.value != DHCPACK || !mask.len || !get32(address))
		return true;
	if (routers.len % ADDRESS_LEN || !read_subnet(&mask, address, lease))
		return false;
	/* RFC 3442: classless routes take the place of the router. */
	if (!routes.len && get32(routers.value))
		add_route(lease, prefix_at(address, 0), routers.value);
	return read_routes(&routes, lease);
}
