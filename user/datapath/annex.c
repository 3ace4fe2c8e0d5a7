/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Tables that grow. A map costs memory for all that it could hold, and cannot
 * be resized. So a large table starts as a small map, and gets an annex of the
 * full size when that runs out. A look-up tries one and then the other, so no
 * entry ever has to move. The first indexes of an array's annex go unused.
 */
#include <errno.h>
#include <sys/mman.h>
#include <unistd.h>

#include "datapath/map.h"

static int create(const struct table *table,
		  struct bpf_map_create_opts *options)
{
	const struct bpf_map *first = table->first;

	options->map_flags = bpf_map__map_flags(first);
	return bpf_map_create(bpf_map__type(first), bpf_map__name(first),
			      bpf_map__key_size(first),
			      bpf_map__value_size(first), table->size, options);
}

bool table_plan(struct table *table, struct bpf_map *first,
		struct bpf_map *holder, uint32_t first_size, uint32_t size)
{
	LIBBPF_OPTS(bpf_map_create_opts, options);
	int fd;

	*table = (struct table){ .first = first,
				 .holder = holder,
				 .size = size };
	if (bpf_map__set_max_entries(first,
				     first_size < size ? first_size : size))
		return false;
	if (bpf_map__type(first) != BPF_MAP_TYPE_ARRAY ||
	    bpf_map__map_flags(first) & BPF_F_INNER_MAP)
		return true;

	/* Without that flag, the verifier builds the size into the program. */
	fd = create(table, &options);
	if (fd < 0)
		return false;
	table->model = fd;
	return !bpf_map__set_inner_map_fd(holder, fd);
}

void table_end_plan(struct table *table)
{
	if (table->model)
		close(table->model);
	table->model = 0;
}

static size_t bytes_of(const struct table *table, uint32_t entries)
{
	return (size_t)entries * bpf_map__value_size(table->first);
}

static size_t part_size(const struct table *table, bool annex)
{
	return bytes_of(table, annex ? table->size :
				       bpf_map__max_entries(table->first));
}

static bool map_part(struct table *table, bool annex, int fd)
{
	table->memory[annex] = map_memory(fd, part_size(table, annex));
	return table->memory[annex];
}

static void unmap_part(struct table *table, bool annex)
{
	if (table->memory[annex])
		munmap(table->memory[annex], part_size(table, annex));
	table->memory[annex] = NULL;
}

bool table_map(struct table *table)
{
	return map_part(table, false, bpf_map__fd(table->first));
}

void *table_entry(const struct table *table, uint32_t index)
{
	return table->memory[index >= bpf_map__max_entries(table->first)] +
	       bytes_of(table, index);
}

bool table_grow(const struct datapath *dp, struct table *table)
{
	const struct bpf_map *first = table->first;
	LIBBPF_OPTS(bpf_map_create_opts, options,
		    .btf_fd = bpf_object__btf_fd(dp->bpf->obj),
		    .btf_key_type_id = bpf_map__btf_key_type_id(first),
		    .btf_value_type_id = bpf_map__btf_value_type_id(first));
	int fd;

	if (table->annex)
		return true;
	if (table->size == bpf_map__max_entries(first))
		return false;
	fd = create(table, &options);
	if (fd < 0)
		return false;
	if ((!table->memory[0] || map_part(table, true, fd)) &&
	    map_write(bpf_map__fd(table->holder), &(uint32_t){ 0 }, &fd)) {
		table->annex = fd;
		return true;
	}
	unmap_part(table, true);
	close(fd);
	return false;
}

void table_close(struct table *table)
{
	table_end_plan(table);
	unmap_part(table, false);
	unmap_part(table, true);
	if (table->annex)
		close(table->annex);
}

bool table_read(const struct table *table, const void *key, void *value)
{
	return !bpf_map_lookup_elem(bpf_map__fd(table->first), key, value) ||
	       (table->annex && !bpf_map_lookup_elem(table->annex, key, value));
}

bool table_write(const struct datapath *dp, struct table *table,
		 const void *key, const void *value)
{
	int err = bpf_map_update_elem(bpf_map__fd(table->first), key, value,
				      table->annex ? BPF_EXIST : BPF_ANY);

	if (err != -E2BIG && err != -ENOENT)
		return !err;
	return table_grow(dp, table) && map_write(table->annex, key, value);
}

void table_delete(const struct table *table, const void *key)
{
	if (bpf_map_delete_elem(bpf_map__fd(table->first), key) && table->annex)
		bpf_map_delete_elem(table->annex, key);
}
