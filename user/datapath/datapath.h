/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * The data plane as the controller sees it: loading the programs, their maps,
 * and the ring of events. Nothing outside datapath/ uses libbpf.
 */
#pragma once

#include <stddef.h>

#include "lib/addr.h"
#include "lib/log.h"
#include "lib/port_set.h"
#include "maps.h"
#include "reasons.h"

struct datapath_limits {
	unsigned neighbors;
	unsigned members;
	unsigned groups; /* multicast routes */
	unsigned ports; /* as loaded it may be more */
};

/* A small map, and an annex once that has run out: see annex.c. */
struct table {
	struct bpf_map *first;
	struct bpf_map *holder; /* of the annex */
	uint32_t size; /* of the annex */
	int annex; /* its descriptor, or 0 */
	int model; /* likewise, of one that is there only while loading */
	uint8_t *memory[2]; /* of the map and the annex, if mapped */
};

struct datapath {
	/* Set by the caller before datapath_poll(). */
	void (*on_event)(void *ctx, const struct dp_event *event,
			 const uint8_t *packet);
	void *ctx;

	struct datapath_limits limits; /* as loaded */
	struct seam6_bpf *bpf;
	struct ring_buffer *ring;
	struct dp_port *ports; /* the map itself */
	struct dp_shared *shared; /* likewise */
	struct table flows, group_index, groups, tallies, port_sets;
	struct group_table *group_table;
	struct set_table *set_table;
	struct fan *fans;
	uint32_t lost_events;
	unsigned events_left; /* of this poll */
};

/* load.c */
bool datapath_open(struct datapath *dp, const struct datapath_limits *limits,
		   struct error *error);
void datapath_close(struct datapath *dp);
int datapath_event_fd(const struct datapath *dp);

/*
 * Reports waiting events, and takes one off the budget for each. False if any
 * were lost: read the maps then.
 */
bool datapath_poll(struct datapath *dp, unsigned *budget);

/* tables.c. A function that writes returns false if the table is full. */

/* Sets the fields that are the controller's. An ifindex of 0 means absent. */
void datapath_port_write(struct datapath *dp, const struct dp_port *port);

/* Clears a hold-down that was over by `now`, and returns what is left. */
struct dp_hold datapath_hold_check(struct datapath *dp, uint16_t port,
				   uint64_t now);

void datapath_hold_write(struct datapath *dp, uint16_t port,
			 const struct dp_hold *hold);

bool datapath_neighbor_read(const struct datapath *dp,
			    const struct dp_neighbor_key *key,
			    struct dp_neighbor *neighbor);
void datapath_neighbor_delete(struct datapath *dp,
			      const struct dp_neighbor_key *key);

void datapath_neighbor_add(struct datapath *dp,
			   const struct dp_neighbor_key *key,
			   const struct dp_neighbor *neighbor);

/* Returns all keys, for the caller to free. It also sets the tallies right. */
struct dp_neighbor_key *datapath_neighbor_keys(struct datapath *dp,
					       size_t *count);

/* At most what the map was made for. */
void datapath_neighbors_limit(struct datapath *dp, unsigned most);
size_t datapath_neighbor_count(const struct datapath *dp);
bool datapath_port_has_neighbors(const struct datapath *dp, uint16_t port);

/*
 * Around an update of the box's groups. Until one is `complete`, the box gets
 * all multicast. The end takes what the beginning returns.
 */
uint32_t datapath_locals_begin(const struct datapath *dp);
void datapath_locals_end(struct datapath *dp, uint32_t begun, bool complete);

/* Whether a device on top of the port listens to some group. */
void datapath_port_guests(struct datapath *dp, uint16_t port, bool has_guests);

/* NULL deletes. */
bool datapath_local_write(struct datapath *dp, const struct dp_local_key *key,
			  const struct dp_local *local);
bool datapath_route_write(struct datapath *dp, uint32_t scope,
			  const struct prefix *prefix,
			  const struct dp_route *route);
bool datapath_answer_write(struct datapath *dp, uint16_t port,
			   const struct prefix *prefix, bool answer);

/* Adds the data plane's counts, over all CPUs, to `counts`. */
void datapath_add_counts(const struct datapath *dp,
			 uint64_t counts[REASON_COUNT]);

/* Asks for an EVENT_TRAFFIC at the port's next frame, or withdraws that. */
void datapath_port_watch(struct datapath *dp, uint16_t port, bool watch);

/* groups.c */

struct datapath_group {
	struct dp_group_key key;
	unsigned iif;
	unsigned flags;
	const struct port_set *listeners;
};

/* Adds or changes a route. Its count of packets goes on. */
bool datapath_group_write(struct datapath *dp,
			  const struct datapath_group *group);
void datapath_group_delete(struct datapath *dp, const struct dp_group_key *key);
uint64_t datapath_group_packets(const struct datapath *dp,
				const struct dp_group_key *key);
size_t datapath_group_count(const struct datapath *dp);
void datapath_groups_visit(const struct datapath *dp,
			   void (*visit)(void *ctx,
					 const struct datapath_group *group),
			   void *ctx);

bool datapath_member_add(struct datapath *dp, const struct dp_member_key *key);

/* Gives zeros for no entry. */
struct dp_member datapath_member_read(const struct datapath *dp,
				      const struct dp_member_key *key,
				      bool remove);

/* sets.c */

/* What becomes of a port, whatever the routes of its domain say. */
enum datapath_mask { MASK_NEVER, MASK_LISTED, MASK_ALWAYS };

void datapath_port_mask(struct datapath *dp, uint16_t port,
			enum datapath_mask mask);

/* Applies changes of ports and masks to all routes, if there were any. */
void datapath_sets_refresh(struct datapath *dp);
