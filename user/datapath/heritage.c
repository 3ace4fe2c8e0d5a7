/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "datapath/heritage.h"

#include <errno.h>
#include <unistd.h>

#include "datapath/map.h"
#include "lib/alloc.h"

enum { MAX_MAPS = 64 };

/* A change to any of these is a new DP_LAYOUT. */
_Static_assert(DP_LAYOUT == 2 && sizeof(struct dp_neighbor) == 32 &&
		       sizeof(struct dp_route) == 24 &&
		       sizeof(struct dp_return) == 32 &&
		       sizeof(struct dp_group) == 24 &&
		       sizeof(struct dp_port_set) == 272 &&
		       offsetof(struct dp_port, budgets) == 88,
	       "layout 2");

/* Layout 1 differs in this alone, and has no `returns`. */
struct port_v1 {
	uint32_t ifindex;
	uint32_t mtu;
	struct mac lladdr;
	uint16_t id;
	uint16_t link;
	uint16_t next;
	uint16_t flags;
	uint16_t domain;
	bool forwarding;
	uint8_t boundary;
	uint64_t hold_down;
	struct dp_hold hold;
};

struct old_map {
	int fd;
	struct bpf_map_info info;
	const struct old_map *annex; /* see annex.c */
};

struct old_maps {
	struct old_map maps[2 * MAX_MAPS];
	size_t count;
};

static bool open_map(uint32_t id, struct old_maps *old)
{
	struct old_map *map = &old->maps[old->count];

	map->fd = bpf_map_get_fd_by_id(id);
	if (map->fd < 0)
		return false;
	old->count++;
	return !bpf_obj_get_info_by_fd(map->fd, &map->info,
				       &(uint32_t){ sizeof(map->info) });
}

/* An annex has the name of the map that it adds to. */
static bool open_annex(const struct old_map *holder, struct old_maps *old)
{
	const struct old_map *annex = &old->maps[old->count];
	uint32_t id;

	if (holder->info.type != BPF_MAP_TYPE_ARRAY_OF_MAPS ||
	    bpf_map_lookup_elem(holder->fd, &(uint32_t){ 0 }, &id))
		return true;
	if (!open_map(id, old))
		return false;
	FOR_EACH(map, old->maps, old->count - 1)
		if (!strcmp(map->info.name, annex->info.name) &&
		    map->info.key_size == annex->info.key_size &&
		    map->info.value_size == annex->info.value_size)
			map->annex = annex;
	return true;
}

static bool open_maps(uint32_t program, struct old_maps *old)
{
	uint32_t ids[MAX_MAPS] = { 0 };
	struct bpf_prog_info info = { .nr_map_ids = MAX_MAPS,
				      .map_ids = (uintptr_t)ids };
	int fd = bpf_prog_get_fd_by_id(program), err;

	if (fd < 0)
		return false;
	err = bpf_obj_get_info_by_fd(fd, &info, &(uint32_t){ sizeof(info) });
	close(fd);
	for (size_t i = 0; !err && i < MAX_MAPS && ids[i]; i++)
		err = !open_map(ids[i], old);
	for (size_t i = 0; !err && i < MAX_MAPS && ids[i]; i++)
		err = !open_annex(&old->maps[i], old);
	return !err;
}

static void close_maps(struct old_maps *old)
{
	FOR_EACH(map, old->maps, old->count)
		close(map->fd);
	free(old);
}

/* NULL unless its entries have the sizes given. A value size of 0 takes any. */
static const struct old_map *find(const struct old_maps *old, const char *name,
				  size_t key_size, size_t value_size)
{
	FOR_EACH(map, old->maps, old->count)
		if (!strcmp(map->info.name, name) &&
		    map->info.key_size == key_size &&
		    (!value_size || map->info.value_size == value_size))
			return map;
	return NULL;
}

/*
 * Reads the start of an array's value, which may have grown or shrunk behind
 * it.
 */
static bool read_start(const struct old_map *map, uint32_t index, void *to,
		       size_t size)
{
	void *value;
	bool found;

	if (!map || map->info.type != BPF_MAP_TYPE_ARRAY ||
	    map->info.value_size < size)
		return false;
	if (index >= map->info.max_entries && map->annex)
		map = map->annex;
	value = xcalloc(1, map->info.value_size);
	found = !bpf_map_lookup_elem(map->fd, &index, value);
	memcpy(to, value, size);
	free(value);
	return found;
}

static bool look_up(const struct old_map *map, const void *key, void *value)
{
	return !bpf_map_lookup_elem(map->fd, key, value) ||
	       (map->annex && !bpf_map_lookup_elem(map->annex->fd, key, value));
}

static void *join(void *start, size_t start_size, void *rest, size_t rest_size)
{
	char *both = xreallocarray(start, start_size + rest_size + 1, 1);

	memcpy(both + start_size, rest, rest_size);
	free(rest);
	return both;
}

static struct map_dump dump(const struct old_maps *old, const char *name,
			    size_t key_size, size_t value_size)
{
	struct map_dump all = { 0 };

	for (const struct old_map *map = find(old, name, key_size, value_size);
	     map; map = map->annex) {
		struct map_dump part = map_dump(map->fd, key_size, value_size,
						map->info.max_entries);

		all.keys = join(all.keys, all.len * key_size, part.keys,
				part.len * key_size);
		all.values = join(all.values, all.len * value_size, part.values,
				  part.len * value_size);
		all.len += part.len;
	}
	return all;
}

static void read_neighbors(const struct old_maps *old, struct heritage *h)
{
	struct map_dump all = dump(old, "neighbors",
				   sizeof(struct dp_neighbor_key),
				   sizeof(struct dp_neighbor));
	struct dp_neighbor_key *keys = all.keys;
	struct dp_neighbor *entries = all.values;

	h->neighbors = xcalloc(all.len, sizeof(*h->neighbors));
	for (size_t i = 0; i < all.len; i++)
		if (entries[i].port < DP_MAX_PORTS)
			h->neighbors[h->neighbor_count++] =
				(struct heritage_neighbor){ keys[i].address,
							    entries[i] };
	free(keys);
	free(entries);
}

/* A route also stands under the longer prefixes that a rule splits off it. */
static bool is_own_key(const struct dp_prefix_key *key,
		       const struct dp_route *route)
{
	unsigned root = key->scope & DP_SCOPE_IP4 ? IP4_MAPPED_BITS : 0;

	return key->bits == DP_SCOPE_BITS + root + route->length;
}

static void read_adverts(const struct old_maps *old, struct heritage *h)
{
	struct dp_prefix_key key;
	struct dp_route route;
	const struct old_map *map = find(old, "routes", sizeof(key),
					 sizeof(route));

	for (const void *last = NULL;
	     map && !bpf_map_get_next_key(map->fd, last, &key); last = &key) {
		if (bpf_map_lookup_elem(map->fd, &key, &route) ||
		    !route.advert || route.port >= DP_MAX_PORTS ||
		    route.length > 128 || !is_own_key(&key, &route))
			continue;
		h->adverts = xreallocarray(h->adverts, h->advert_count + 1,
					   sizeof(*h->adverts));
		h->adverts[h->advert_count++] = (struct heritage_advert){
			prefix_of(&key.prefix, key.bits - DP_SCOPE_BITS), route
		};
	}
}

static void read_returns(const struct old_maps *old, struct heritage *h)
{
	struct dp_prefix_key key;
	struct dp_return route;
	const struct old_map *map = find(old, "returns", sizeof(key),
					 sizeof(route));

	h->returns = xcalloc(DP_MAX_RETURNS, sizeof(*h->returns));
	for (const void *last = NULL;
	     map && h->return_count < DP_MAX_RETURNS &&
	     !bpf_map_get_next_key(map->fd, last, &key);
	     last = &key)
		if (!bpf_map_lookup_elem(map->fd, &key, &route) &&
		    route.port < DP_MAX_PORTS && route.length <= 128)
			h->returns[h->return_count++] =
				(struct heritage_return){
					prefix_of(&key.prefix, route.length),
					route
				};
}

static int group_order(const void *left, const void *right)
{
	const struct dp_group_key *a = left, *b = right;
	int order = ip6_compare(&a->group, &b->group);

	if (a->domain != b->domain)
		return a->domain < b->domain ? -1 : 1;
	return order ? order : ip6_compare(&a->source, &b->source);
}

static void read_groups(const struct old_maps *old, struct heritage *h)
{
	struct map_dump all = dump(old, "group_index",
				   sizeof(struct dp_group_key),
				   sizeof(uint32_t));
	const struct old_map *groups = find(old, "groups", sizeof(uint32_t), 0);
	const struct old_map *sets = find(old, "port_sets", sizeof(uint32_t),
					  sizeof(struct dp_port_set));
	struct dp_group_key *keys = all.keys;
	uint32_t *indexes = all.values;

	h->groups = xcalloc(all.len, sizeof(*h->groups));
	for (size_t i = 0; sets && i < all.len; i++) {
		struct heritage_group *group = &h->groups[h->group_count];
		union dp_group_route route;
		struct dp_port_set set;

		if (!read_start(groups, indexes[i], &route, sizeof(route)) ||
		    !look_up(sets, &route.set, &set))
			continue;
		*group = (struct heritage_group){ .key = keys[i],
						  .iif = route.iif };
		memcpy(group->listeners.words, set.listeners,
		       sizeof(set.listeners));
		h->group_count++;
	}
	qsort(h->groups, h->group_count, sizeof(*h->groups), group_order);
	free(keys);
	free(indexes);
}

static void read_members(const struct old_maps *old, struct heritage *h)
{
	struct map_dump all = dump(old, "members", sizeof(*h->members),
				   sizeof(struct dp_member));

	h->members = all.keys;
	FOR_EACH(member, h->members, all.len)
		if (member->port < DP_MAX_PORTS)
			h->members[h->member_count++] = *member;
	free(all.values);
}

static void read_port(const struct old_map *ports, uint32_t layout, uint32_t id,
		      struct dp_port *port)
{
	struct port_v1 v1;

	if (layout == DP_LAYOUT)
		read_start(ports, id, port, offsetof(struct dp_port, budgets));
	else if (read_start(ports, id, &v1, sizeof(v1)))
		*port = (struct dp_port){ .ifindex = v1.ifindex,
					  .lladdr = v1.lladdr,
					  .link = v1.link,
					  .domain = v1.domain,
					  .forwarding = v1.forwarding,
					  .flags = v1.flags,
					  .hold = v1.hold };
}

static bool read_all(const struct old_maps *old, struct heritage *h,
		     struct error *why)
{
	const struct old_map *ports = find(old, "ports", sizeof(uint32_t), 0);
	uint32_t layout = 0;

	read_start(find(old, "shared", sizeof(uint32_t), 0), 0, &layout,
		   sizeof(layout));
	if (!layout || layout > DP_LAYOUT)
		return fail(
			why,
			"its maps have layout %u, and this version knows 1 to %d",
			layout, DP_LAYOUT);
	h->ports = xcalloc(DP_MAX_PORTS, sizeof(*h->ports));
	for (uint32_t id = 0; id < DP_MAX_PORTS; id++)
		read_port(ports, layout, id, &h->ports[id]);
	read_neighbors(old, h);
	read_adverts(old, h);
	read_returns(old, h);
	read_groups(old, h);
	read_members(old, h);
	return true;
}

bool heritage_read(uint32_t program, struct heritage *heritage,
		   struct error *why)
{
	struct old_maps *old = xcalloc(1, sizeof(*old));
	bool done;

	*heritage = (struct heritage){ 0 };
	if (open_maps(program, old))
		done = read_all(old, heritage, why);
	else
		done = fail(why, "its maps cannot be opened: %s",
			    strerror(errno));
	close_maps(old);
	return done;
}

uint32_t heritage_notes(uint32_t program, uint32_t ifindex)
{
	struct old_maps *old = xcalloc(1, sizeof(*old));
	const struct old_map *map = NULL;
	uint32_t notes = 0;

	if (program && open_maps(program, old))
		map = find(old, "notes", sizeof(ifindex), sizeof(notes));
	if (map)
		bpf_map_lookup_elem(map->fd, &ifindex, &notes);
	close_maps(old);
	return notes;
}

void heritage_free(struct heritage *heritage)
{
	free(heritage->ports);
	free(heritage->neighbors);
	free(heritage->adverts);
	free(heritage->returns);
	free(heritage->groups);
	free(heritage->members);
}
