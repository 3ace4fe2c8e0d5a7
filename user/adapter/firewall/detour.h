/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The policy routing that makes the kernel forward as the data plane chose. */
#pragma once

#include "os/policy.h"
#include "port/port.h"

enum { DETOUR_PRIORITIES = 8 };

struct detour {
	int family;
	struct policy policy;
	uint32_t priority; /* of its first rule */
};

/* Whether that family's packets go through the kernel at this port. */
bool detour_serves(int family, const struct port *port);

/* Chooses the priorities: those of `found`, unless others have come before. */
void detour_begin(struct detour *detour, int family,
		  const struct policy *found);

/* Whether the kernel takes routes to that port. */
bool detour_can_route(const struct port *port);

void detour_port(struct detour *detour, const struct port *port);

/* For a port where forwarding is our doing: it may reach its link only. */
void detour_confine(struct detour *detour, const struct port *port,
		    const char *scope);

/* The scope of forwarding_set() that an entry confines, or NULL. */
const char *detour_confined_scope(const struct policy_entry *entry);

/* The port whose reverse-path check has to heed marks for an entry, or NULL. */
const char *detour_marked_port(const struct policy_entry *entry);

/* Without a port, the entry is good for removing the route. */
struct policy_entry detour_host(const struct ip6 *address,
				const struct port *port);
