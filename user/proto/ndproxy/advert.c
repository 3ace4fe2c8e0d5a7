/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "proto/ndproxy/advert.h"

#include "ipv4.h"
#include "lib/packet.h"

enum {
	PREFIX_ON_LINK = 0x80,
	PREFIX_AUTONOMOUS = 0x40,

	PREFERENCE_MASK = 0x18,
	PREFERENCE_HIGH = 0x08,
	PREFERENCE_RESERVED = 0x10,
	PREFERENCE_LOW = 0x18,
};

static uint32_t metric_of(uint8_t flags)
{
	flags &= PREFERENCE_MASK;
	return flags == PREFERENCE_HIGH ? 0 : flags == PREFERENCE_LOW ? 2 : 1;
}

uint8_t ndproxy_ra_preference(uint32_t metric)
{
	static const uint8_t flags[] = { PREFERENCE_HIGH, 0, PREFERENCE_LOW };

	return flags[metric % ND_PREFERENCES];
}

bool ndproxy_ra_parse(const uint8_t *packet, size_t len, struct ndproxy_ra *ra)
{
	const size_t fixed = nd_fixed_len(ND_RA);
	struct packet_view view;
	uint8_t flags;

	if (!packet_parse(packet, len, &view) || view.protocol != NEXT_ICMP ||
	    view.len < fixed || *view.payload != ND_RA)
		return false;
	flags = view.payload[offsetof(struct icmp_header, ra.flags)];
	*ra = (struct ndproxy_ra){
		.router.route = { .router = view.ip.src,
				  .metric = metric_of(flags) },
		.router.lifetime =
			get16(view.payload +
			      offsetof(struct icmp_header, ra.lifetime)),
		.flags = flags,
		.options = view.payload + fixed,
		.left = view.len - fixed,
	};
	return true;
}

static bool read_prefix(const uint8_t *option, size_t at, size_t len,
			struct ndproxy_claim *claim)
{
	struct ip6 address = { 0 };

	if (option[2] > 8 * (len - at))
		return false;
	memcpy(&address, option + at, len - at);
	claim->route.prefix = prefix_of(&address, option[2]);
	claim->lifetime = get32(option + 4);
	return !ip6_is_link_local(&address) && !ip6_is_multicast(&address) &&
	       !ip_is_ip4(&address);
}

/*
 * Without the L flag, hosts reach each other through the router, but their
 * addresses are still to be found on the link.
 */
static enum ndproxy_option prefix_information(const uint8_t *option, size_t len,
					      struct ndproxy_claim *claim)
{
	if (len != PREFIX_OPTION_LEN ||
	    !read_prefix(option, len - sizeof(struct ip6), len, claim))
		return OPTION_INVALID;
	claim->route.on_link = option[3] & PREFIX_ON_LINK;
	/* Nobody takes an address from ::/0, and all the world is in it. */
	claim->route.learn = claim->route.prefix.len > 0;
	if (claim->route.on_link ||
	    (claim->route.learn && option[3] & PREFIX_AUTONOMOUS))
		return OPTION_CLAIM;
	return OPTION_OTHER;
}

static enum ndproxy_option route_information(const uint8_t *option, size_t len,
					     struct ndproxy_claim *claim)
{
	if (len > ND_UNIT + sizeof(struct ip6) ||
	    (option[3] & PREFERENCE_MASK) == PREFERENCE_RESERVED ||
	    !read_prefix(option, ND_UNIT, len, claim))
		return OPTION_INVALID;
	claim->route.metric = metric_of(option[3]);
	return OPTION_CLAIM;
}

/* RFC 8106 5.1. Stays at the option while it has more. */
static enum ndproxy_option next_resolver(struct ndproxy_ra *ra, size_t len,
					 struct ndproxy_claim *claim)
{
	size_t count = (len - ND_UNIT) / sizeof(struct ip6);
	const uint8_t *option = ra->options;
	size_t index = ra->resolvers_read++;
	struct ip6 address;

	if (ra->resolvers_read >= count ||
	    ra->resolvers_read == DP_MAX_RESOLVERS) {
		ra->resolvers_read = 0;
		ra->options += len;
		ra->left -= len;
	}
	if (!count)
		return OPTION_OTHER;
	address = get_ip6(option + ND_UNIT + index * sizeof(address));
	claim->route.prefix = prefix_of(&address, 128);
	claim->route.resolver = true;
	claim->lifetime = get32(option + 4);
	return OPTION_CLAIM;
}

enum ndproxy_option ndproxy_ra_next(struct ndproxy_ra *ra,
				    struct ndproxy_claim *claim)
{
	const uint8_t *option = ra->options;
	size_t len = ra->left < ND_UNIT ? 0 : option[1] * ND_UNIT;

	if (!len || len > ra->left)
		return OPTION_END;
	*claim = ra->router;
	if (*option == ND_OPT_RDNSS)
		return next_resolver(ra, len, claim);
	ra->options += len;
	ra->left -= len;
	switch (*option) {
	case ND_OPT_PREFIX:
		return prefix_information(option, len, claim);
	case ND_OPT_ROUTE:
		return route_information(option, len, claim);
	default:
		return OPTION_OTHER;
	}
}

static size_t begin_option(uint8_t *option, uint8_t type, size_t len)
{
	memset(option, 0, len);
	option[0] = type;
	option[1] = len / ND_UNIT;
	return len;
}

size_t ndproxy_ra_put_mtu(uint8_t *option, uint32_t mtu)
{
	begin_option(option, ND_OPT_MTU, ND_UNIT);
	put32(option + 4, mtu);
	return ND_UNIT;
}

size_t ndproxy_ra_put_prefix(uint8_t *option, const struct prefix *prefix,
			     uint32_t valid, uint32_t preferred)
{
	begin_option(option, ND_OPT_PREFIX, PREFIX_OPTION_LEN);
	option[2] = prefix->len;
	option[3] = PREFIX_ON_LINK | PREFIX_AUTONOMOUS;
	put32(option + 4, valid);
	put32(option + 8, preferred < valid ? preferred : valid);
	memcpy(option + 16, &prefix->address, sizeof(struct ip6));
	return PREFIX_OPTION_LEN;
}

size_t ndproxy_ra_put_resolvers(uint8_t *option, const struct ip6 *resolvers,
				size_t count, uint32_t lifetime)
{
	size_t len = count * sizeof(*resolvers);

	if (!count)
		return 0;
	begin_option(option, ND_OPT_RDNSS, ND_UNIT + len);
	put32(option + 4, lifetime);
	memcpy(option + ND_UNIT, resolvers, len);
	return ND_UNIT + len;
}

size_t ndproxy_ra_put_end(uint8_t option[PREFIX_OPTION_LEN],
			  const struct ndproxy_route *route)
{
	bool prefix = route->learn || route->on_link;
	size_t len = prefix ? PREFIX_OPTION_LEN : ND_UNIT + sizeof(struct ip6);

	if (route->resolver)
		return ndproxy_ra_put_resolvers(option, &route->prefix.address,
						1, 0);
	begin_option(option, prefix ? ND_OPT_PREFIX : ND_OPT_ROUTE, len);
	option[2] = route->prefix.len;
	if (prefix)
		option[3] = PREFIX_AUTONOMOUS |
			    (route->on_link ? PREFIX_ON_LINK : 0);
	memcpy(option + len - sizeof(struct ip6), &route->prefix.address,
	       sizeof(struct ip6));
	return len;
}
