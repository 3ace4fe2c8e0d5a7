/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Reading and writing the maps of ports and of unicast forwarding. */
#include <errno.h>
#include <string.h>

#include "datapath/map.h"
#include "lib/alloc.h"

/* VLAN devices share an address, so another port may have to take it over. */
static void index_lladdr(struct datapath *dp, const struct dp_port *like)
{
	struct dp_mac_key key = { like->link, like->lladdr };
	const uint32_t *owner = NULL;
	uint32_t id;

	for (id = 0; id < DP_MAX_PORTS && !owner;) {
		const struct dp_port *port = &dp->ports[id];

		if (port->ifindex && port->link == key.link &&
		    !(port->flags & (PORT_HEADERLESS | PORT_NO_ARP)) &&
		    mac_equal(&port->lladdr, &key.lladdr))
			owner = &id;
		else
			id++;
	}
	map_write(MAP_FD(dp, port_by_lladdr), &key, owner);
}

static void summarize_watches(struct datapath *dp)
{
	uint64_t watched = 0;

	FOR_EACH(port, dp->ports, DP_MAX_PORTS)
		watched |= (uint64_t)port->watched << port->ifindex % 64;
	dp->shared->watched = watched;
}

void datapath_port_write(struct datapath *dp, const struct dp_port *port)
{
	const size_t size = offsetof(struct dp_port, hold);
	struct dp_port *live = &dp->ports[port->id], old = *live;
	uint32_t id = port->id, owner;
	int by_ifindex = MAP_FD(dp, port_by_ifindex);

	if (!memcmp(live, port, size))
		return;
	memcpy(live, port, size);
	if (old.ifindex != port->ifindex) {
		/*
		 * After a rename, the interface may be another port's by now.
		 */
		if (!bpf_map_lookup_elem(by_ifindex, &old.ifindex, &owner) &&
		    owner == id)
			map_write(by_ifindex, &old.ifindex, NULL);
		if (port->ifindex)
			map_write(by_ifindex, &port->ifindex, &id);
		dp->shared->port_hints[port->ifindex % DP_MAX_PORTS] = id;
		__atomic_store_n(&live->hold.until, 0, __ATOMIC_SEQ_CST);
	}
	index_lladdr(dp, &old);
	index_lladdr(dp, port);
	sets_outdate(dp);
	summarize_watches(dp);
	void_flows(dp);
}

void datapath_port_watch(struct datapath *dp, uint16_t port, bool watch)
{
	dp->ports[port].watched = watch;
	summarize_watches(dp);
	void_flows(dp);
}

/* The swap fails if one more RA has just made the hold-down longer. */
struct dp_hold datapath_hold_check(struct datapath *dp, uint16_t port,
				   uint64_t now)
{
	struct dp_hold *live = &dp->ports[port].hold, hold;
	__u64 until = __atomic_load_n(&live->until, __ATOMIC_SEQ_CST);

	if (until && until <= now &&
	    __atomic_compare_exchange_n(&live->until, &until, 0, false,
					__ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST))
		until = 0;
	hold = *live;
	hold.until = until;
	return hold;
}

void datapath_hold_write(struct datapath *dp, uint16_t port,
			 const struct dp_hold *hold)
{
	dp->ports[port].hold = *hold;
}

bool datapath_neighbor_read(const struct datapath *dp,
			    const struct dp_neighbor_key *key,
			    struct dp_neighbor *neighbor)
{
	return !bpf_map_lookup_elem(MAP_FD(dp, neighbors), key, neighbor);
}

static void tally(struct datapath *dp, const struct dp_neighbor *neighbor,
		  int change)
{
	__atomic_fetch_add(&dp->ports[neighbor->port % DP_MAX_PORTS].neighbors,
			   change, __ATOMIC_RELAXED);
	__atomic_fetch_add(&dp->shared->neighbors, change, __ATOMIC_RELAXED);
}

void datapath_neighbor_delete(struct datapath *dp,
			      const struct dp_neighbor_key *key)
{
	struct dp_neighbor old;

	if (!bpf_map_lookup_and_delete_elem(MAP_FD(dp, neighbors), key, &old))
		tally(dp, &old, -1);
	void_flows(dp);
}

void datapath_neighbor_add(struct datapath *dp,
			   const struct dp_neighbor_key *key,
			   const struct dp_neighbor *neighbor)
{
	struct dp_port *port = &dp->ports[neighbor->port];

	if (!bpf_map_update_elem(MAP_FD(dp, neighbors), key, neighbor,
				 BPF_NOEXIST))
		tally(dp, neighbor, 1);
	port->has_ipvlan |= port->has_guests &&
			    mac_equal(&port->lladdr, &neighbor->lladdr);
}

/* A batch goes by buckets, so a key deleted meanwhile cannot derail it. */
struct map_dump map_dump(int fd, size_t key_size, size_t value_size,
			 uint32_t most)
{
	struct map_dump dump = { xcalloc(most, key_size),
				 xcalloc(most, value_size), 0 };
	uint32_t next;
	int err = bpf_map_lookup_batch(fd, NULL, &next, dump.keys, dump.values,
				       &most, NULL);

	if (!err || err == -ENOENT)
		dump.len = most;
	return dump;
}

struct dp_neighbor_key *datapath_neighbor_keys(struct datapath *dp,
					       size_t *count)
{
	struct map_dump dump =
		map_dump(MAP_FD(dp, neighbors), sizeof(struct dp_neighbor_key),
			 sizeof(struct dp_neighbor), dp->limits.neighbors);
	const struct dp_neighbor *neighbors = dump.values;
	int32_t tallies[DP_MAX_PORTS] = { 0 };

	FOR_EACH(neighbor, neighbors, dump.len)
		tallies[neighbor->port % DP_MAX_PORTS]++;
	for (size_t id = 0; id < DP_MAX_PORTS; id++)
		dp->ports[id].neighbors = tallies[id];
	dp->shared->neighbors = (int32_t)dump.len;
	*count = dump.len;
	free(dump.values);
	return dump.keys;
}

void datapath_neighbors_limit(struct datapath *dp, unsigned most)
{
	dp->shared->max_neighbors = most;
}

size_t datapath_neighbor_count(const struct datapath *dp)
{
	int32_t tally = dp->shared->neighbors;

	return tally > 0 ? tally : 0;
}

bool datapath_port_has_neighbors(const struct datapath *dp, uint16_t port)
{
	return dp->ports[port].neighbors;
}

uint32_t datapath_locals_begin(const struct datapath *dp)
{
	return __atomic_load_n(&dp->shared->box_reports, __ATOMIC_SEQ_CST);
}

void datapath_locals_end(struct datapath *dp, uint32_t begun, bool complete)
{
	dp->shared->box_reports_seen = complete ? begun : begun - 1;
}

void datapath_port_guests(struct datapath *dp, uint16_t port, bool has_guests)
{
	dp->ports[port].has_guests = has_guests;
	if (!has_guests)
		dp->ports[port].has_ipvlan = false;
}

bool datapath_local_write(struct datapath *dp, const struct dp_local_key *key,
			  const struct dp_local *local)
{
	return write_table(dp, MAP_FD(dp, locals), key, local);
}

bool datapath_route_write(struct datapath *dp, uint32_t scope,
			  const struct prefix *prefix,
			  const struct dp_route *route)
{
	struct dp_prefix_key key = prefix_key(scope, prefix);

	return write_table(dp, MAP_FD(dp, routes), &key, route);
}

bool datapath_answer_write(struct datapath *dp, uint16_t port,
			   const struct prefix *prefix, bool answer)
{
	struct dp_prefix_key key = prefix_key(port, prefix);

	return map_write(MAP_FD(dp, answers), &key, answer ? &answer : NULL);
}

void datapath_add_counts(const struct datapath *dp,
			 uint64_t counts[REASON_COUNT])
{
	int cpus = libbpf_num_possible_cpus();
	uint64_t *each;

	if (cpus <= 0)
		return;
	each = xcalloc(cpus, sizeof(*each));
	for (uint32_t reason = 0; reason < REASON_COUNT; reason++)
		if (!bpf_map_lookup_elem(MAP_FD(dp, counters), &reason, each))
			for (int cpu = 0; cpu < cpus; cpu++)
				counts[reason] += each[cpu];
	free(each);
}
