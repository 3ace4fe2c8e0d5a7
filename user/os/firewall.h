/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* A look at the rules of nftables, and of ip6tables in both of its forms. */
#pragma once

#include <stdbool.h>

struct firewall_chain {
	char table[64];
	char name[64];
};

/*
 * Finds a chain on the IPv6 forward hook that drops or rejects, by policy or by
 * a rule of its own. Without CAP_NET_ADMIN it finds none.
 */
bool firewall_drops_forwarded(bool ipv4, struct firewall_chain *chain);

/*
 * Whether a rule wants packets to come by the way that leads to their source.
 */
bool firewall_checks_path(void);

/* A socket on which nftables tells of changes, or NULL. */
struct mnl_socket *firewall_subscribe(void);

/* Empties it. True if rules may have changed. */
bool firewall_read(struct mnl_socket *news);
