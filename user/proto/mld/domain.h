/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * MLD as the daemon sees it. A domain is a set of ports among which multicast
 * is forwarded, and each port has one router. Packets and the state of ports
 * go in here; everything else comes out through struct mld_ops.
 *
 * Bring the clock up to date with timers_run() before a call, and look at
 * timers_next() after it: Reports leave from a timer, so as to share packets.
 */
#pragma once

#include "proto/mld/ops.h"
#include "proto/mld/params.h"

enum mld_domain_kind {
	MLD_ROUTED, /* interfaces with the router part alone */
	MLD_SNOOPED, /* one proxied link (RFC 4541) */
	MLD_PROXIED, /* one MLD proxy (RFC 4605) */
};

struct mld_domain;
struct mld_router;

/* `env` and `ops` must outlive the domain. */
struct mld_domain *mld_domain_new(struct mld_env *env,
				  enum mld_domain_kind kind,
				  const struct mld_ops *ops, void *ctx);

struct mld_proxy_options {
	unsigned boundary; /* groups of this scope or less are not reported */
	bool always_forward; /* even where another router is querier */
};

void mld_domain_configure(struct mld_domain *domain,
			  const struct mld_proxy_options *options);

/* Frees the routers too, the upstream one first. */
void mld_domain_free(struct mld_domain *domain);

/*
 * Adds a port, which is down. A domain has at most one upstream port, and a
 * routed one has none. That port never queries and heeds no Reports; in an
 * MLD proxy it reports the groups of all ports. `params` is copied, and must
 * have passed mld_params_check().
 */
struct mld_router *mld_router_new(struct mld_domain *domain, unsigned port,
				  bool upstream,
				  const struct mld_params *params);

/*
 * Withdraws the port's groups through the outputs. The upstream port of an MLD
 * proxy leaves every group before this returns.
 */
void mld_router_free(struct mld_router *router);

/* Keeps the groups. Their timers take the new values as they restart. */
void mld_router_configure(struct mld_router *router,
			  const struct mld_params *params);

/*
 * The port is up, with this link-local address (NULL while it has none) and
 * MTU. Call it whenever either may have changed.
 */
void mld_router_up(struct mld_router *router, const struct ip6 *address,
		   unsigned mtu);

/* Packets may have been lost while the port seemed up: ask and report anew. */
void mld_router_restart(struct mld_router *router);

/* Forgets the port's groups and querier. */
void mld_router_down(struct mld_router *router);

/*
 * Takes a whole IPv6 packet from the port, and counts it. `arrived` is when the
 * data plane saw it: a Report that was absorbed since then answers a Query.
 */
void mld_router_receive(struct mld_router *router, const uint8_t *packet,
			size_t len, msec_t arrived);

/*
 * Takes a Report that the box's kernel has sent on an MLD proxy's upstream
 * port, and says again whatever that seems to take back.
 */
void mld_router_overhear(struct mld_router *router, const uint8_t *packet,
			 size_t len);

struct mld_pin {
	struct ip6 group; /* above link scope */
	struct ip6 source; /* :: for any */
};

/*
 * Replaces what the port wants whatever the Reports say. A port that goes down
 * loses that too. On an upstream port, the pins are what the box wants.
 */
void mld_router_pin(struct mld_router *router, const struct mld_pin *pins,
		    size_t count);

/* Takes a membership over from an earlier controller, as if just reported. */
void mld_router_restore(struct mld_router *router, const struct ip6 *group,
			bool exclude, const struct ip6 *sources, size_t count);

struct mld_querier_info {
	struct ip6 address; /* :: if there is no querier */
	bool self;
	unsigned version;
	msec_t expires; /* from now; 0 unless it is another router */
	enum mld_standing standing;
};

struct mld_querier_info mld_router_querier(const struct mld_router *router);

struct mld_source_info {
	struct ip6 address;
	msec_t expires; /* from now; 0 if it is blocked, NEVER if pinned */
};

struct mld_group_info {
	unsigned port;
	struct ip6 group;
	unsigned version;
	bool exclude; /* then its source list is the blocked sources alone */
	msec_t expires; /* from now, if nothing more is heard; or NEVER */
	size_t source_count;
	struct mld_source_info sources[MLD_MAX_SOURCES];
};

/* Visits the port's groups, oldest first. `visit` must not call into MLD. */
void mld_router_groups(struct mld_router *router,
		       void (*visit)(void *ctx,
				     const struct mld_group_info *group),
		       void *ctx);
