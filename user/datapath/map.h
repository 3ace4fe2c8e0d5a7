/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* What the files of datapath/ share. */
#pragma once

#include <bpf/bpf.h>

#include "datapath/datapath.h"
#include "seam6.skel.h"

#define MAP_FD(dp, name) bpf_map__fd((dp)->bpf->maps.name)

/* Every change that could alter a cached decision ends with this. */
static inline void void_flows(struct datapath *dp)
{
	__atomic_fetch_add(&dp->shared->generation, 1, __ATOMIC_SEQ_CST);
}

/* Sets an entry, or deletes it for NULL. */
static inline bool map_write(int fd, const void *key, const void *value)
{
	if (value)
		return !bpf_map_update_elem(fd, key, value, BPF_ANY);
	bpf_map_delete_elem(fd, key);
	return true;
}

static inline bool write_table(struct datapath *dp, int fd, const void *key,
			       const void *value)
{
	bool written = map_write(fd, key, value);

	void_flows(dp);
	return written;
}

static inline struct dp_prefix_key prefix_key(uint32_t scope,
					      const struct prefix *prefix)
{
	return (struct dp_prefix_key){ DP_SCOPE_BITS + prefix->len, scope,
				       prefix->address };
}

/* tables.c. Reads a whole hash map into two arrays, for the caller to free. */
struct map_dump {
	void *keys;
	void *values;
	size_t len;
};

struct map_dump map_dump(int fd, size_t key_size, size_t value_size,
			 uint32_t most);

/* load.c. NULL if the array cannot be mapped. */
void *map_memory(int fd, size_t size);

/* object.c */
bool kernel_has_btf(void);
void object_demote_walks(struct bpf_object *object);
bool object_name_shared(struct seam6_bpf *bpf);

/* annex.c. A table is planned before the programs are loaded. */
bool table_plan(struct table *table, struct bpf_map *first,
		struct bpf_map *holder, uint32_t first_size, uint32_t size);
void table_end_plan(struct table *table);
void table_close(struct table *table);

/* Whether it has an annex now. Making one waits for an RCU grace period. */
bool table_grow(const struct datapath *dp, struct table *table);

/* Of an array, whose annex is then mapped too when it comes. */
bool table_map(struct table *table);
void *table_entry(const struct table *table, uint32_t index);

/* Of a hash map. Writing grows it as needed, and fails if it is full. */
bool table_read(const struct table *table, const void *key, void *value);
bool table_write(const struct datapath *dp, struct table *table,
		 const void *key, const void *value);
void table_delete(const struct table *table, const void *key);

/* groups.c */
void groups_open(struct datapath *dp);
void groups_close(struct datapath *dp);

/* sets.c. An unused set stays a while, since a packet may be going by it. */
enum { MAX_UNUSED_SETS = 32 };

struct set;

void sets_open(struct datapath *dp);
void sets_close(struct datapath *dp);
void sets_outdate(struct datapath *dp);

/* NULL if the map has no room. */
struct set *set_take(struct datapath *dp, uint32_t domain,
		     const struct port_set *listeners);
void set_release(struct datapath *dp, struct set *set);
uint32_t set_id(const struct set *set);
const struct port_set *set_listeners(const struct set *set);

/* fans.c. An index of DP_MAX_FANS stands for none. */
void fans_open(struct datapath *dp);
void fans_close(struct datapath *dp);

/*
 * Fills the fan `index` with `count` ports if it will do, or else a free one.
 */
uint32_t fan_for(struct datapath *dp, uint32_t index,
		 const struct port_set *ports, uint32_t count);

/* Frees one fan and takes another. */
void fans_swap(struct datapath *dp, uint32_t old, uint32_t new);
