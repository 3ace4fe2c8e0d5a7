/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* A stand-in for a map of the data plane. A zeroed one is empty. */
#pragma once

#include <stddef.h>

#include "maps.h"

struct table_key {
	struct ip6 address;
	struct ip6 other;
	__u32 number;
};

struct table_row {
	struct table_key key;
	union {
		struct dp_neighbor neighbor;
		struct dp_member member;
		__u64 packets;
	};
};

struct table {
	struct table_row *rows;
	size_t len;
};

/* `other` is NULL for ::. */
struct table_key table_key(const struct ip6 *address, const struct ip6 *other,
			   __u32 number);
struct table_row *table_find(const struct table *table, struct table_key key);

/* Adds a zeroed row if there is none. */
struct table_row *table_get(struct table *table, struct table_key key);

/* False if there was no such row. */
bool table_delete(struct table *table, struct table_key key);

/* Requires that it is empty. */
void table_end(struct table *table);
