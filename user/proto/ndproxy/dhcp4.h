/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* What a DHCP server tells a client of the link (RFC 2131, 2132 and 3442). */
#pragma once

#include <stddef.h>

#include "lib/addr.h"

enum { LEASE_MAX_ROUTES = 16 };

struct lease_route {
	struct prefix prefix;
	struct ip6 router; /* :: if the prefix is on the link */
};

struct lease {
	struct prefix subnet; /* of length 0 unless the message gives a lease */
	struct lease_route routes[LEASE_MAX_ROUTES]; /* any more are left out */
	size_t route_count;
};

/* Takes a reply, from its IPv4 header on. False if it is malformed. */
bool lease_parse(const uint8_t *packet, size_t len, struct lease *lease);
