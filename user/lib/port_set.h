/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* A set of ports, by their ids. A zeroed one is empty. */
#pragma once

#include <stdint.h>
#include <string.h>

#include "maps.h"

struct port_set {
	uint64_t words[DP_MAX_PORTS / 64];
};

static inline bool port_set_has(const struct port_set *set, unsigned port)
{
	return set->words[port / 64] >> port % 64 & 1;
}

static inline void port_set_put(struct port_set *set, unsigned port,
				bool member)
{
	set->words[port / 64] &= ~((uint64_t)1 << port % 64);
	set->words[port / 64] |= (uint64_t)member << port % 64;
}

static inline bool port_set_equal(const struct port_set *a,
				  const struct port_set *b)
{
	return !memcmp(a, b, sizeof(*a));
}

static inline bool port_set_is_empty(const struct port_set *set)
{
	return port_set_equal(set, &(struct port_set){ 0 });
}

/* The lowest member that is at least `port`, or DP_MAX_PORTS. */
static inline unsigned port_set_next(const struct port_set *set, unsigned port)
{
	for (; port < DP_MAX_PORTS; port = (port | 63) + 1) {
		uint64_t rest = set->words[port / 64] >> port % 64;

		if (rest)
			return port + __builtin_ctzll(rest);
	}
	return DP_MAX_PORTS;
}

#define FOR_EACH_PORT(port, set)                                            \
	for (unsigned(port) = port_set_next(set, 0); (port) < DP_MAX_PORTS; \
	     (port) = port_set_next(set, (port) + 1))
