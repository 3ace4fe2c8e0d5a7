/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "lib/addr.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "ipv4.h"

struct prefix prefix_of(const struct ip6 *address, unsigned len)
{
	struct prefix prefix = { .len = len };

	memcpy(prefix.address.b, address->b, len / 8);
	if (len % 8)
		prefix.address.b[len / 8] = address->b[len / 8] &
					    0xff00 >> len % 8;
	return prefix;
}

/* 0.0.0.0 is not mapped as an address, but is as the start of a prefix. */
struct prefix ip4_prefix(const struct ip6 *address, unsigned len)
{
	struct ip6 mapped = *address;

	memcpy(mapped.b, IP4_BROADCAST.b, IP4_MAPPED_BITS / 8);
	return prefix_of(&mapped, IP4_MAPPED_BITS + len);
}

bool prefix_contains(const struct prefix *prefix, const struct ip6 *address)
{
	struct prefix other = prefix_of(address, prefix->len);

	return ip6_equal(&prefix->address, &other.address);
}

int ip6_compare(const struct ip6 *a, const struct ip6 *b)
{
	return memcmp(a->b, b->b, sizeof(a->b));
}

int prefix_compare(const struct prefix *a, const struct prefix *b)
{
	int order = ip6_compare(&a->address, &b->address);

	return order ? order : (int)a->len - (int)b->len;
}

struct addr_text ip6_text(const struct ip6 *address)
{
	struct addr_text text;

	inet_ntop(AF_INET6, address, text.s, sizeof(text.s));
	return text;
}

struct addr_text ip_text(const struct ip6 *address)
{
	struct ip4 ip4 = ip4_of(address);
	struct addr_text text;

	if (!ip_is_ip4(address))
		return ip6_text(address);
	inet_ntop(AF_INET, &ip4, text.s, sizeof(text.s));
	return text;
}

struct addr_text prefix_text(const struct prefix *prefix)
{
	struct addr_text text = ip6_text(&prefix->address);
	size_t len = strlen(text.s);

	snprintf(text.s + len, sizeof(text.s) - len, "/%u", prefix->len);
	return text;
}

struct addr_text mac_text(const struct mac *mac)
{
	const uint8_t *b = mac->b;
	struct addr_text text;

	snprintf(text.s, sizeof(text.s), "%02x:%02x:%02x:%02x:%02x:%02x", b[0],
		 b[1], b[2], b[3], b[4], b[5]);
	return text;
}

bool ip6_parse(const char *text, struct ip6 *address)
{
	return inet_pton(AF_INET6, text, address) == 1;
}

bool prefix_parse(const char *text, struct prefix *prefix)
{
	size_t split = strcspn(text, "/");
	char address[INET6_ADDRSTRLEN] = "";
	unsigned long len = 128;
	char *end;

	if (split >= sizeof(address))
		return false;
	memcpy(address, text, split);
	if (text[split]) {
		len = strtoul(&text[split + 1], &end, 10);
		if (!isdigit((unsigned char)text[split + 1]) || *end ||
		    len > 128)
			return false;
	}
	prefix->len = len;
	return ip6_parse(address, &prefix->address);
}

bool ip_prefix_parse(const char *text, struct prefix *prefix)
{
	char mapped[sizeof(struct addr_text)];

	if (strchr(text, ':'))
		return prefix_parse(text, prefix);
	if (snprintf(mapped, sizeof(mapped), "::ffff:%s", text) >=
		    (int)sizeof(mapped) ||
	    !prefix_parse(mapped, prefix) || !ip_is_ip4(&prefix->address))
		return false;
	if (strchr(text, '/'))
		prefix->len += IP4_MAPPED_BITS;
	return prefix->len <= 128;
}
