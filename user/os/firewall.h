/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* A look at nftables, which iptables-nft uses too. */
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
bool firewall_drops_forwarded(struct firewall_chain *chain);
