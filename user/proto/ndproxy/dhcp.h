/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The prefixes that a DHCPv6 Reply delegates (RFC 8415 21.21 and 21.22). */
#pragma once

#include <stddef.h>

#include "lib/addr.h"

enum { DHCP_MAX_PREFIXES = 16 }; /* further ones are left out */

struct dhcp_prefix {
	struct prefix prefix;
	uint32_t lifetime; /* seconds; 0 takes it back */
};

struct dhcp_reply {
	struct dhcp_prefix prefixes[DHCP_MAX_PREFIXES];
	size_t count;
};

/* Takes the whole IPv6 packet. False if it is malformed. */
bool dhcp_parse_reply(const uint8_t *packet, size_t len,
		      struct dhcp_reply *reply);
