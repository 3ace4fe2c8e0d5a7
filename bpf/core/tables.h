/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * The maps. The definitions are weak because the
 * XDP and the TC object are linked into one and share them.
 */
#pragma once

#include <linux/bpf.h>

#include <bpf/bpf_endian.h>
#include <bpf/bpf_helpers.h>

#include "maps.h"
#include "reasons.h"

/* Holds the rest of a table that has outgrown its map: see annex.c. */
#define ANNEX(name)                                       \
	struct {                                          \
		__uint(type, BPF_MAP_TYPE_ARRAY_OF_MAPS); \
		__uint(max_entries, 1);                   \
		__type(key, __u32);                       \
		__array(values, struct name##_map);       \
	} more_##name __weak SEC(".maps")

struct packet_event {
	struct dp_event event;
	__u8 packet[DP_PACKET_MAX];
};

struct {
	__uint(type, BPF_MAP_TYPE_ARRAY);
	__uint(map_flags, BPF_F_MMAPABLE);
	__uint(max_entries, DP_MAX_PORTS);
	__type(key, __u32);
	__type(value, struct dp_port);
} ports __weak SEC(".maps");

struct {
	__uint(type, BPF_MAP_TYPE_HASH);
	__uint(map_flags, BPF_F_NO_PREALLOC);
	__uint(max_entries, DP_MAX_PORTS);
	__type(key, __u32);
	__type(value, __u32);
} port_by_ifindex __weak SEC(".maps");

struct {
	__uint(type, BPF_MAP_TYPE_HASH);
	__uint(map_flags, BPF_F_NO_PREALLOC);
	__uint(max_entries, DP_MAX_PORTS);
	__type(key, struct dp_mac_key);
	__type(value, __u32);
} port_by_lladdr __weak SEC(".maps");

/* Not an LRU hash: a flood must not push out live neighbours. */
struct {
	__uint(type, BPF_MAP_TYPE_HASH);
	__uint(map_flags, BPF_F_NO_PREALLOC);
	__uint(max_entries, 1); /* set at load */
	__type(key, struct dp_neighbor_key);
	__type(value, struct dp_neighbor);
} neighbors __weak SEC(".maps");

struct {
	__uint(type, BPF_MAP_TYPE_HASH);
	__uint(map_flags, BPF_F_NO_PREALLOC);
	__uint(max_entries, DP_MAX_LOCALS);
	__type(key, struct dp_local_key);
	__type(value, struct dp_local);
} locals __weak SEC(".maps");

/* Addresses that the box has probed for. Netlink tells of them too late. */
struct {
	__uint(type, BPF_MAP_TYPE_LRU_HASH);
	__uint(max_entries, DP_MAX_PORTS);
	__type(key, struct dp_neighbor_key);
	__type(value, struct dp_local);
} box_probes __weak SEC(".maps");

struct {
	__uint(type, BPF_MAP_TYPE_LPM_TRIE);
	__uint(map_flags, BPF_F_NO_PREALLOC);
	__uint(max_entries, DP_MAX_ROUTES);
	__type(key, struct dp_prefix_key);
	__type(value, struct dp_route);
} routes __weak SEC(".maps");

/* The source prefixes that have routes of their own: see dp_prefix_key. */
struct {
	__uint(type, BPF_MAP_TYPE_LPM_TRIE);
	__uint(map_flags, BPF_F_NO_PREALLOC);
	__uint(max_entries, DP_MAX_SOURCES);
	__type(key, struct dp_prefix_key);
	__type(value, __u32);
} sources __weak SEC(".maps");

struct {
	__uint(type, BPF_MAP_TYPE_HASH);
	__uint(map_flags, BPF_F_NO_PREALLOC);
	__uint(max_entries, DP_MAX_PORTS);
	__type(key, __u32);
	__type(value, struct dp_ra_options);
} ra_options __weak SEC(".maps");

struct {
	__uint(type, BPF_MAP_TYPE_LPM_TRIE);
	__uint(map_flags, BPF_F_NO_PREALLOC);
	__uint(max_entries, DP_MAX_ANSWERS);
	__type(key, struct dp_prefix_key);
	__type(value, bool);
} answers __weak SEC(".maps");

struct {
	__uint(type, BPF_MAP_TYPE_LPM_TRIE);
	__uint(map_flags, BPF_F_NO_PREALLOC);
	__uint(max_entries, DP_MAX_RETURNS);
	__type(key, struct dp_prefix_key);
	__type(value, struct dp_return);
} returns __weak SEC(".maps");

struct {
	__uint(type, BPF_MAP_TYPE_LRU_HASH);
	__uint(max_entries, DP_MAX_CLIENTS);
	__type(key, struct dp_client_key);
	__type(value, struct dp_client);
} clients __weak SEC(".maps");

/* The multicast routes: this gives an index into `groups`. */
struct group_index_map {
	__uint(type, BPF_MAP_TYPE_HASH);
	__uint(map_flags, BPF_F_NO_PREALLOC);
	__uint(max_entries, 1); /* set at load */
	__type(key, struct dp_group_key);
	__type(value, __u32);
} group_index __weak SEC(".maps");
ANNEX(group_index);

struct groups_map {
	__uint(type, BPF_MAP_TYPE_ARRAY);
	__uint(map_flags, BPF_F_MMAPABLE | BPF_F_INNER_MAP);
	__uint(max_entries, 1); /* set at load */
	__type(key, __u32);
	__type(value, struct dp_group);
} groups __weak SEC(".maps");
ANNEX(groups);

struct port_sets_map {
	__uint(type, BPF_MAP_TYPE_HASH);
	__uint(map_flags, BPF_F_NO_PREALLOC);
	__uint(max_entries, 1); /* set at load */
	__type(key, __u32);
	__type(value, struct dp_port_set);
} port_sets __weak SEC(".maps");
ANNEX(port_sets);

struct tallies_map {
	__uint(type, BPF_MAP_TYPE_ARRAY);
	__uint(map_flags, BPF_F_MMAPABLE | BPF_F_INNER_MAP);
	__uint(max_entries, 1); /* set at load */
	__type(key, __u32);
	__type(value, struct dp_tally);
} tallies __weak SEC(".maps");
ANNEX(tallies);

/* The memberships that a Report may renew without the controller. */
struct {
	__uint(type, BPF_MAP_TYPE_HASH);
	__uint(map_flags, BPF_F_NO_PREALLOC);
	__uint(max_entries, 1); /* set at load */
	__type(key, struct dp_member_key);
	__type(value, struct dp_member);
} members __weak SEC(".maps");

/* A slice for each CPU. A per-CPU array would neither align nor adjoin them. */
struct flows_map {
	__uint(type, BPF_MAP_TYPE_ARRAY);
	__uint(map_flags, BPF_F_MMAPABLE);
	__uint(max_entries, 1); /* set at load */
	__type(key, __u32);
	__type(value, struct dp_flow);
} flows __weak SEC(".maps");
ANNEX(flows);

struct {
	__uint(type, BPF_MAP_TYPE_ARRAY);
	__uint(max_entries, 1 << DP_ECHO_BITS);
	__type(key, __u32);
	__type(value, struct dp_echo);
} echoes __weak SEC(".maps");

/* A variable is quicker to reach than an entry. object.c names its map. */
struct dp_shared shared __weak SEC(".data.shared");

struct {
	__uint(type, BPF_MAP_TYPE_PERCPU_ARRAY);
	__uint(max_entries, REASON_COUNT);
	__type(key, __u32);
	__type(value, __u64);
} counters __weak SEC(".maps");

struct {
	__uint(type, BPF_MAP_TYPE_RINGBUF);
	__uint(max_entries, DP_RING_BYTES);
} events __weak SEC(".maps");

/*
 * By ifindex: what the controller has changed there. See
 * user/port/hook/attach.h.
 */
struct {
	__uint(type, BPF_MAP_TYPE_HASH);
	__uint(map_flags, BPF_F_NO_PREALLOC);
	__uint(max_entries, DP_MAX_PORTS);
	__type(key, __u32);
	__type(value, __u32);
} notes __weak SEC(".maps");

/* Where an event is put together; too large for the stack. */
struct {
	__uint(type, BPF_MAP_TYPE_PERCPU_ARRAY);
	__uint(max_entries, 1);
	__type(key, __u32);
	__type(value, struct packet_event);
} event_scratch __weak SEC(".maps");

static __always_inline void *slot(void *map, __u32 index)
{
	return bpf_map_lookup_elem(map, &index);
}

static __always_inline void *find_in(void *map, void *holder, const void *key)
{
	void *value = bpf_map_lookup_elem(map, key), *annex;

	if (__builtin_expect(!!value, true))
		return value;
	annex = slot(holder, 0);
	return annex ? bpf_map_lookup_elem(annex, key) : NULL;
}

/* These are for a table with an annex. */
#define table_find(name, key) find_in(&(name), &more_##name, key)
#define table_slot(name, index) table_find(name, &(__u32){ index })

static __always_inline void count(enum reason reason)
{
	__u64 *counter = slot(&counters, reason);

	if (counter)
		++*counter;
}

static __always_inline __u64 now_ms(void)
{
	return bpf_ktime_get_coarse_ns() / 1000000;
}
