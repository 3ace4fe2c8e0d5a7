/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * The sets of outgoing ports, which routes with the same listeners share. A
 * port that changes costs a write for each set, and none for each route.
 * A set whose ports all have XDP also gets a fan.
 */
#include <uthash.h>
#include <utlist.h>

#include "datapath/map.h"
#include "lib/alloc.h"

struct set_key {
	struct port_set listeners;
	uint64_t domain;
};

struct set {
	struct set_key key;
	uint32_t id;
	unsigned users;
	struct dp_port_set written;
	struct set *prev, *next; /* while unused */
	UT_hash_handle hh;
};

struct set_table {
	struct set *sets;
	struct set *unused; /* the oldest first */
	size_t unused_count;
	uint32_t last_id;
	struct set *defaults[DP_MAX_PORTS]; /* by domain */
	struct port_set open, always;
	bool outdated;
};

static struct port_set effective_ports(const struct datapath *dp,
				       const struct set *set)
{
	const struct set_table *table = dp->set_table;
	struct port_set ports;

	for (size_t i = 0; i < ARRAY_LEN(ports.words); i++)
		ports.words[i] = (set->key.listeners.words[i] &
				  table->open.words[i]) |
				 table->always.words[i];
	FOR_EACH_PORT(id, &ports)
		if (dp->ports[id].domain != set->key.domain ||
		    !dp->ports[id].forwarding)
			port_set_put(&ports, id, false);
	return ports;
}

static bool write_set(struct datapath *dp, struct set *set)
{
	struct port_set ports = effective_ports(dp, set);
	struct dp_port_set entry = { .first = port_set_next(&ports, 0),
				     .fan = DP_MAX_FANS,
				     .mtu = UINT32_MAX };
	bool all_xdp = true;

	FOR_EACH_PORT(id, &ports) {
		const struct dp_port *port = &dp->ports[id];

		entry.count++;
		entry.span = id - entry.first + 1;
		if (port->mtu < entry.mtu)
			entry.mtu = port->mtu;
		if (port->boundary > entry.boundary)
			entry.boundary = port->boundary;
		all_xdp &= !!(port->flags & PORT_XDP);
	}
	memcpy(entry.ports, ports.words, sizeof(entry.ports));
	memcpy(entry.listeners, set->key.listeners.words,
	       sizeof(entry.listeners));
	if (entry.count && all_xdp)
		entry.fan = fan_for(dp, set->written.fan, &ports, entry.count);
	if (!memcmp(&entry, &set->written, sizeof(entry)))
		return true;
	if (!table_write(dp, &dp->port_sets, &set->id, &entry))
		return false;
	void_flows(dp);
	fans_swap(dp, set->written.fan, entry.fan);
	set->written = entry;
	return true;
}

static void destroy(struct datapath *dp, struct set *set)
{
	table_delete(&dp->port_sets, &set->id);
	fans_swap(dp, set->written.fan, DP_MAX_FANS);
	HASH_FREE(dp->set_table->sets, set);
}

static struct set *create(struct datapath *dp, const struct set_key *key)
{
	struct set_table *table = dp->set_table;
	struct set *set = xcalloc(1, sizeof(*set));
	struct dp_port_set other;

	set->key = *key;
	set->written.fan = DP_MAX_FANS;
	set->id = key->domain;
	while (!port_set_is_empty(&key->listeners) &&
	       (set->id <= DP_ROUTED_DOMAIN ||
		table_read(&dp->port_sets, &set->id, &other)))
		set->id = ++table->last_id;
	HASH_ADD(hh, table->sets, key, sizeof(*key), set);
	if (write_set(dp, set))
		return set;
	destroy(dp, set);
	return NULL;
}

struct set *set_take(struct datapath *dp, uint32_t domain,
		     const struct port_set *listeners)
{
	struct set_table *table = dp->set_table;
	struct set_key key = { *listeners, domain };
	struct set *set;

	HASH_FIND(hh, table->sets, &key, sizeof(key), set);
	if (set && !set->users) {
		DL_DELETE(table->unused, set);
		table->unused_count--;
	}
	if (!set)
		set = create(dp, &key);
	if (set)
		set->users++;
	return set;
}

void set_release(struct datapath *dp, struct set *set)
{
	struct set_table *table = dp->set_table;

	if (--set->users)
		return;
	DL_APPEND(table->unused, set);
	if (table->unused_count < MAX_UNUSED_SETS) {
		table->unused_count++;
		return;
	}
	set = table->unused;
	DL_DELETE(table->unused, set);
	destroy(dp, set);
}

uint32_t set_id(const struct set *set)
{
	return set->id;
}

const struct port_set *set_listeners(const struct set *set)
{
	return &set->key.listeners;
}

void sets_outdate(struct datapath *dp)
{
	dp->set_table->outdated = true;
}

void datapath_port_mask(struct datapath *dp, uint16_t port,
			enum datapath_mask mask)
{
	struct set_table *table = dp->set_table;

	table->outdated |=
		port_set_has(&table->open, port) != (mask != MASK_NEVER) ||
		port_set_has(&table->always, port) != (mask == MASK_ALWAYS);
	port_set_put(&table->open, port, mask != MASK_NEVER);
	port_set_put(&table->always, port, mask == MASK_ALWAYS);
}

void datapath_sets_refresh(struct datapath *dp)
{
	struct set_table *table = dp->set_table;

	if (!table->outdated)
		return;
	table->outdated = false;
	for (struct set *set = table->sets; set; set = set->hh.next)
		table->outdated |= !write_set(dp, set);
	FOR_EACH(port, dp->ports, DP_MAX_PORTS)
		if (port->ifindex && port->domain < DP_MAX_PORTS &&
		    !table->defaults[port->domain])
			table->defaults[port->domain] = set_take(
				dp, port->domain, &(struct port_set){ 0 });
}

void sets_open(struct datapath *dp)
{
	dp->set_table = xcalloc(1, sizeof(*dp->set_table));
	fans_open(dp);
}

void sets_close(struct datapath *dp)
{
	struct set_table *table = dp->set_table;
	struct set *set, *next;

	if (!table)
		return;
	HASH_ITER(hh, table->sets, set, next)
		HASH_FREE(table->sets, set);
	fans_close(dp);
	free(table);
}
