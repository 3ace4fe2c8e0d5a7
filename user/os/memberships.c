/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "os/memberships.h"

#include <stdio.h>
#include <string.h>
#include <uthash.h>

#include "lib/alloc.h"

struct group {
	UT_hash_handle hh;
	struct ip6 address;
	unsigned long sockets;
	bool any;
};

/* A line of either file: "Idx Device Group ...", cut into words. */
struct row {
	char text[256];
	char *words[5];
	struct ip6 group;
};

static bool read_hex(const char *text, struct ip6 *address)
{
	if (strspn(text, "0123456789abcdef") != 2 * sizeof(address->b))
		return false;
	for (size_t i = 0; i < sizeof(address->b); i++)
		address->b[i] = strtoul(
			(char[]){ text[2 * i], text[2 * i + 1], 0 }, NULL, 16);
	return true;
}

static bool next_row(FILE *file, uint32_t ifindex, struct row *row)
{
	while (file && fgets(row->text, sizeof(row->text), file)) {
		char *rest = row->text;

		FOR_EACH(word, row->words, ARRAY_LEN(row->words))
			*word = strtok_r(NULL, " \n", &rest);
		if (row->words[4] &&
		    strtoul(row->words[0], NULL, 10) == ifindex &&
		    read_hex(row->words[2], &row->group))
			return true;
	}
	return false;
}

/* "... Users Flags Timer" */
static struct group *read_groups(uint32_t ifindex)
{
	FILE *file = fopen("/proc/self/net/igmp6", "re");
	struct group *groups = NULL;
	struct row row;

	while (next_row(file, ifindex, &row)) {
		struct group *group = xcalloc(1, sizeof(*group));

		group->address = row.group;
		group->sockets = strtoul(row.words[3], NULL, 10);
		group->any = true;
		HASH_ADD(hh, groups, address, sizeof(group->address), group);
	}
	if (file)
		fclose(file);
	return groups;
}

void memberships_visit(uint32_t ifindex,
		       void (*each)(void *ctx, const struct ip6 *group,
				    const struct ip6 *source),
		       void *ctx)
{
	struct group *groups = read_groups(ifindex), *group, *next;
	FILE *file = fopen("/proc/self/net/mcfilter6", "re");
	struct ip6 source;
	struct row row;

	/* "... Source INC EXC" */
	while (next_row(file, ifindex, &row)) {
		unsigned long includers = strtoul(row.words[4], NULL, 10);

		HASH_FIND(hh, groups, &row.group, sizeof(row.group), group);
		if (!group || !includers || !read_hex(row.words[3], &source))
			continue;
		group->any &= includers < group->sockets;
		each(ctx, &group->address, &source);
	}
	if (file)
		fclose(file);
	group = groups;
	HASH_CLEAR(hh, groups);
	for (; group; group = next) {
		if (group->any)
			each(ctx, &group->address, &(struct ip6){ 0 });
		next = group->hh.next;
		free(group);
	}
}
