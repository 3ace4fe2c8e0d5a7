/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * What an earlier controller's maps hold that the next cannot get elsewhere.
 *
 * It is copied, and the maps are not reused. So limits, port ids and programs
 * may all differ, and a new layout needs only a reader for the old one here.
 * Port ids are the earlier controller's, and are all below DP_MAX_PORTS.
 */
#pragma once

#include "lib/addr.h"
#include "lib/log.h"
#include "lib/port_set.h"

struct heritage_neighbor {
	struct ip6 address;
	struct dp_neighbor entry;
};

struct heritage_advert {
	struct prefix prefix;
	struct dp_route route;
};

struct heritage_return {
	struct prefix prefix;
	struct dp_return route;
};

struct heritage_group {
	struct dp_group_key key;
	unsigned iif; /* or at least DP_MAX_PORTS for none */
	struct port_set listeners;
};

struct heritage {
	struct dp_port *ports; /* all DP_MAX_PORTS */
	struct heritage_neighbor *neighbors;
	size_t neighbor_count;
	struct heritage_advert *adverts;
	size_t advert_count;
	struct heritage_return *returns;
	size_t return_count;
	struct heritage_group *groups; /* by domain, group, and then source */
	size_t group_count;
	struct dp_member_key *members;
	size_t member_count;
};

/* Reads the maps of the TC program with that id. Needs CAP_SYS_ADMIN. */
bool heritage_read(uint32_t program, struct heritage *heritage,
		   struct error *why);
void heritage_free(struct heritage *heritage);

/* What datapath_note() has left with that program, if there is one. */
uint32_t heritage_notes(uint32_t program, uint32_t ifindex);
