/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The parts of a Router Advertisement (RFC 4861 4.2 and 4.6.2, RFC 4191 2). */
#pragma once

#include "proto/ndproxy/ndproxy.h"

#define ND_FOREVER UINT32_MAX

enum {
	ND_PREFERENCES = 3,
	PREFIX_OPTION_LEN = 32,
};

/* One thing that an RA says. Its metric is 0 to 2, from high to low. */
struct ndproxy_claim {
	struct ndproxy_route route;
	uint32_t lifetime; /* seconds; 0 withdraws it */
};

struct ndproxy_ra {
	struct ndproxy_claim router; /* the default route */
	uint8_t flags;
	const uint8_t *options;
	size_t left;
	size_t resolvers_read; /* of the option at hand */
};

bool ndproxy_ra_parse(const uint8_t *packet, size_t len, struct ndproxy_ra *ra);

enum ndproxy_option { OPTION_END, OPTION_CLAIM, OPTION_OTHER, OPTION_INVALID };

/*
 * Takes the next option, and fills in `claim` if it is about a prefix. An
 * option with resolvers is taken once for each.
 */
enum ndproxy_option ndproxy_ra_next(struct ndproxy_ra *ra,
				    struct ndproxy_claim *claim);

/* The flags that give a metric's preference. */
uint8_t ndproxy_ra_preference(uint32_t metric);

/* Each of these writes an option, and returns its size. */
size_t ndproxy_ra_put_mtu(uint8_t *option, uint32_t mtu);
size_t ndproxy_ra_put_prefix(uint8_t *option, const struct prefix *prefix,
			     uint32_t valid, uint32_t preferred);

/* Nothing, for none. */
size_t ndproxy_ra_put_resolvers(uint8_t *option, const struct ip6 *resolvers,
				size_t count, uint32_t lifetime);

/* The one that gives the route a lifetime of 0. */
size_t ndproxy_ra_put_end(uint8_t option[PREFIX_OPTION_LEN],
			  const struct ndproxy_route *route);
