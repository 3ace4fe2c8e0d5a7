/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Prefixes, and addresses as text. The addresses themselves are in wire.h. */
#pragma once

#include <stdint.h>

#include "wire.h"

/* Has no padding, so it can be a hash key. Bits past `len` are zero. */
struct prefix {
	struct ip6 address;
	uint32_t len;
};

struct prefix prefix_of(const struct ip6 *address, unsigned len);
struct prefix ip4_prefix(const struct ip6 *address, unsigned len); /* of 32 */
bool prefix_contains(const struct prefix *prefix, const struct ip6 *address);
int prefix_compare(const struct prefix *a, const struct prefix *b);
int ip6_compare(const struct ip6 *a, const struct ip6 *b);

/* Returned by value, to be used in place: printf("%s", ip6_text(a).s). */
struct addr_text {
	char s[52];
};

struct addr_text ip6_text(const struct ip6 *address); /* RFC 5952 */
struct addr_text ip_text(const struct ip6 *address); /* IPv4 as a.b.c.d */
struct addr_text prefix_text(const struct prefix *prefix);
struct addr_text mac_text(const struct mac *mac);

bool ip6_parse(const char *text, struct ip6 *address);

/* A bare address is a /128. Bits past the length are kept as written. */
bool prefix_parse(const char *text, struct prefix *prefix);

/* The same, but it takes IPv4 too, and maps it. */
bool ip_prefix_parse(const char *text, struct prefix *prefix);
