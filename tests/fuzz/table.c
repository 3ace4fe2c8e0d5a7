/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "fuzz/table.h"

#include <string.h>

#include "fuzz/script.h"

struct table_key table_key(const struct ip6 *address, const struct ip6 *other,
			   __u32 number)
{
	return (struct table_key){ *address, other ? *other : (struct ip6){ 0 },
				   number };
}

struct table_row *table_find(const struct table *table, struct table_key key)
{
	FOR_EACH(row, table->rows, table->len)
		if (!memcmp(&row->key, &key, sizeof(key)))
			return row;
	return NULL;
}

struct table_row *table_get(struct table *table, struct table_key key)
{
	struct table_row *row = table_find(table, key);

	if (row)
		return row;
	table->rows = xreallocarray(table->rows, table->len + 1, sizeof(*row));
	row = &table->rows[table->len++];
	*row = (struct table_row){ .key = key };
	return row;
}

bool table_delete(struct table *table, struct table_key key)
{
	struct table_row *row = table_find(table, key);

	if (row)
		*row = table->rows[--table->len];
	return row;
}

void table_end(struct table *table)
{
	REQUIRE(!table->len);
	free(table->rows);
}
