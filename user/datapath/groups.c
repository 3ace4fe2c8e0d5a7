/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The multicast routes, and the memberships that the data plane renews. */
#include <uthash.h>

#include "datapath/map.h"
#include "lib/alloc.h"

struct group {
	struct dp_group_key key;
	uint32_t index; /* into the `groups` map */
	struct set *set;
	UT_hash_handle hh;
};

struct group_table {
	struct group *groups;
	bool *taken; /* by index */
	uint32_t size; /* of the indexes that there is memory for */
	uint32_t cursor;
};

void groups_open(struct datapath *dp)
{
	struct group_table *table = dp->group_table = xcalloc(1,
							      sizeof(*table));

	table->size = bpf_map__max_entries(dp->groups.first);
	table->taken = xcalloc(dp->groups.size, sizeof(*table->taken));
}

void groups_close(struct datapath *dp)
{
	struct group_table *table = dp->group_table;
	struct group *group, *next;

	if (!table)
		return;
	HASH_ITER(hh, table->groups, group, next)
		HASH_FREE(table->groups, group);
	free(table->taken);
	free(table);
}

static struct group *find(const struct datapath *dp,
			  const struct dp_group_key *key)
{
	struct group *group;

	HASH_FIND(hh, dp->group_table->groups, key, sizeof(*key), group);
	return group;
}

static struct dp_group *entry(const struct datapath *dp, uint32_t index)
{
	return table_entry(&dp->groups, index);
}

static unsigned cpus_of(const struct datapath *dp)
{
	return dp->bpf->rodata->possible_cpus;
}

static __u64 *count_of(const struct datapath *dp, uint32_t index, unsigned cpu)
{
	struct dp_tally *tally = table_entry(
		&dp->tallies, dp_tally_index(index, cpu, cpus_of(dp)));

	return &tally->packets[index % DP_TALLY_GROUPS];
}

/* Well before it is full, so that a freed index still gets its rest. */
static void make_room(struct datapath *dp)
{
	struct group_table *table = dp->group_table;

	if (HASH_COUNT(table->groups) >= table->size / 2 &&
	    table_grow(dp, &dp->tallies) && table_grow(dp, &dp->groups))
		table->size = dp->groups.size;
}

/*
 * Indexes are used in turn, since a packet may still be going by a freed one.
 */
static struct group *add(struct datapath *dp, const struct dp_group_key *key,
			 union dp_group_route route)
{
	struct group_table *table = dp->group_table;
	struct group *group;

	make_room(dp);
	if (HASH_COUNT(table->groups) == table->size)
		return NULL;
	do
		table->cursor = (table->cursor + 1) % table->size;
	while (table->taken[table->cursor]);
	*entry(dp, table->cursor) = (struct dp_group){ .route = route };
	for (unsigned cpu = 0; cpu < cpus_of(dp); cpu++)
		*count_of(dp, table->cursor, cpu) = 0;
	if (!table_write(dp, &dp->group_index, key, &table->cursor))
		return NULL;

	void_flows(dp);
	table->taken[table->cursor] = true;
	group = xcalloc(1, sizeof(*group));
	group->key = *key;
	group->index = table->cursor;
	HASH_ADD(hh, table->groups, key, sizeof(*key), group);
	return group;
}

bool datapath_group_write(struct datapath *dp,
			  const struct datapath_group *wanted)
{
	struct set *set = set_take(dp, wanted->key.domain, wanted->listeners);
	struct group *group = find(dp, &wanted->key);
	union dp_group_route route = { .iif = wanted->iif,
				       .flags = wanted->flags };

	if (!set)
		return false;
	route.set = set_id(set);
	if (!group)
		group = add(dp, &wanted->key, route);
	if (!group) {
		set_release(dp, set);
		return false;
	}
	if (__atomic_exchange_n(&entry(dp, group->index)->route.word,
				route.word, __ATOMIC_SEQ_CST) != route.word)
		void_flows(dp);
	if (group->set)
		set_release(dp, group->set);
	group->set = set;
	return true;
}

void datapath_group_delete(struct datapath *dp, const struct dp_group_key *key)
{
	struct group *group = find(dp, key);

	if (!group)
		return;
	table_delete(&dp->group_index, key);
	void_flows(dp);
	dp->group_table->taken[group->index] = false;
	set_release(dp, group->set);
	HASH_FREE(dp->group_table->groups, group);
}

uint64_t datapath_group_packets(const struct datapath *dp,
				const struct dp_group_key *key)
{
	const struct group *group = find(dp, key);
	uint64_t packets = 0;

	for (unsigned cpu = 0; group && cpu < cpus_of(dp); cpu++)
		packets += __atomic_load_n(count_of(dp, group->index, cpu),
					   __ATOMIC_RELAXED);
	return packets;
}

size_t datapath_group_count(const struct datapath *dp)
{
	return HASH_COUNT(dp->group_table->groups);
}

void datapath_groups_visit(const struct datapath *dp,
			   void (*visit)(void *ctx,
					 const struct datapath_group *group),
			   void *ctx)
{
	for (const struct group *g = dp->group_table->groups; g;
	     g = g->hh.next) {
		union dp_group_route route = entry(dp, g->index)->route;

		visit(ctx,
		      &(struct datapath_group){ g->key, route.iif, route.flags,
						set_listeners(g->set) });
	}
}

bool datapath_member_add(struct datapath *dp, const struct dp_member_key *key)
{
	return map_write(MAP_FD(dp, members), key, &(struct dp_member){ 0 });
}

struct dp_member datapath_member_read(const struct datapath *dp,
				      const struct dp_member_key *key,
				      bool remove)
{
	struct dp_member member = { 0 };

	if (remove)
		bpf_map_lookup_and_delete_elem(MAP_FD(dp, members), key,
					       &member);
	else
		bpf_map_lookup_elem(MAP_FD(dp, members), key, &member);
	return member;
}
