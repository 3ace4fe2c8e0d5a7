/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Policy routing of our own: the rules, routes and permanent neighbours that
 * bear seam6's protocol number. Nothing else is ever changed.
 */
#pragma once

#include <net/if.h>

#include "lib/addr.h"

enum { POLICY_PROTOCOL = 166 }; /* as in `ip -6 rule show protocol 166` */

/*
 * Entries are added in this order and removed in the opposite one, so that each
 * finds in place what it leads to.
 */
enum policy_kind {
	POLICY_NEIGHBOR,
	POLICY_ROUTE,
	POLICY_LOOKUP, /* these three are rules */
	POLICY_GOTO,
	POLICY_PROHIBIT,
};

/* Compared as a whole: it has no padding, and what does not apply is zero. */
struct policy_entry {
	uint32_t kind;
	uint32_t family;
	uint32_t priority;
	uint32_t target; /* a table, or the priority to go to */
	uint32_t mark, mask;
	uint32_t ifindex;
	struct ip6 address; /* a rule's source, or a route's destination */
	struct ip6 gateway; /* :: for none; IPv6 for either family */
	char arrival[IF_NAMESIZE]; /* the interface that a rule is for */
	struct mac lladdr;
	uint8_t bits; /* of the address, as its family counts */
	bool inverted; /* a rule for all that it does not match */
};

struct policy {
	struct policy_entry *entries;
	size_t count, room;
	/* Of the first rule of others, apart from priority 0. */
	uint32_t first_foreign;
};

void policy_append(struct policy *policy, const struct policy_entry *entry);
void policy_free(struct policy *policy);

/* Each of these returns 0 or an errno. */

int policy_read(int family, struct policy *policy);
int policy_write(const struct policy_entry *entry, bool present);

/* Adds, or removes, what `policy` has and `other` has not. It sorts both. */
int policy_write_difference(struct policy *policy, struct policy *other,
			    bool present);

struct nlmsghdr;

bool policy_owns_rule(const struct nlmsghdr *message);

/* A socket that tells of changes, or NULL. */
struct mnl_socket *policy_subscribe(int family);

/* Reads some of it. True if others' rules have changed, or ours have gone. */
bool policy_is_disturbed(struct mnl_socket *news);
