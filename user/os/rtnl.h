/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The kernel's interfaces, addresses and routes, and changes to them. */
#pragma once

#include <net/if.h>

#include "lib/addr.h"
#include "lib/log.h"
#include "lib/msec.h"
#include "lib/rule.h"

enum { RTNL_DUMP_TRIES = 5 }; /* for one that keeps being interrupted */

struct rtnl_link {
	uint32_t ifindex;
	uint32_t flags; /* IFF_ */
	uint32_t mtu;
	uint32_t master; /* the bridge or bond that it is a member of */
	uint32_t vlan_parent;
	uint32_t carrier_ups; /* all that a short loss of carrier leaves */
	uint16_t type; /* ARPHRD_ */
	bool is_virtual;
	struct mac lladdr;
	char name[IF_NAMESIZE];
};

struct rtnl_address {
	uint32_t ifindex;
	struct ip6 address;
	uint8_t prefix_len;
	msec_t preferred_until, valid_until; /* either may be NEVER */
	bool tentative;
	bool deprecated;
};

/* One next hop of a route. */
struct rtnl_route {
	struct prefix prefix;
	struct prefix source;
	struct ip6 gateway; /* :: for none */
	uint32_t ifindex;
	uint32_t metric;
	uint32_t table;
	bool ipv4;
	bool local;
	bool throws; /* the search goes on at the next rule */
	bool from_ra;
	bool replaces; /* the others with its prefix and metric */
};

struct rtnl_ops {
	void (*link)(void *ctx, const struct rtnl_link *link, bool present);
	void (*address)(void *ctx, const struct rtnl_address *address,
			bool present);
	void (*route)(void *ctx, const struct rtnl_route *route, bool present);
	/* A qdisc, a filter, a setting or an IPv4 address has changed. */
	void (*touched)(void *ctx, uint32_t ifindex);
	/* A link, rule, next hop or route of any table changed. Optional. */
	void (*rerouted)(void *ctx);
	/* Was listed, added or deleted, and may apply to a forwarded packet. */
	void (*rule)(void *ctx, const struct rule *rule);
};

struct rtnl {
	const struct rtnl_ops *ops;
	void *ctx;
	struct mnl_socket *events;
	bool ipv4; /* its addresses and routes are reported too, mapped */
};

enum rtnl_table { RTNL_LINKS, RTNL_ADDRESSES, RTNL_ROUTES, RTNL_RULES };

/* Reports the whole table. Returns 0 or an errno. */
int rtnl_dump(struct rtnl *rtnl, enum rtnl_table table);

bool rtnl_subscribe(struct rtnl *rtnl, struct error *error);
void rtnl_follow_ipv4(struct rtnl *rtnl, bool follow);
void rtnl_close(struct rtnl *rtnl);
int rtnl_fd(const struct rtnl *rtnl);

/* Reports some waiting changes. False if any were lost: dump again then. */
bool rtnl_read(struct rtnl *rtnl);

/* Throws away the waiting changes, which a dump is about to outdate. */
void rtnl_discard(struct rtnl *rtnl);
