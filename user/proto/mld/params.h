/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The variables of RFC 2710 section 7 and RFC 3810 section 9. */
#pragma once

#include "lib/log.h"
#include "lib/timer.h"

struct mld_params {
	unsigned version; /* of what we send: 1 or 2 */
	unsigned robustness;
	msec_t query_interval;
	msec_t query_response_interval;
	msec_t last_listener_query_interval;
	bool done_optimization; /* no Done if another node reported last */
	bool router_discovery; /* RFC 4286 */

	/*
	 * Zero is derived from the values in force, which may be adopted from
	 * the querier. Anything else stands, whatever is adopted.
	 */
	msec_t startup_query_interval;
	unsigned startup_query_count;
	unsigned last_listener_query_count;
	msec_t unsolicited_report_interval;

	/*
	 * The RFCs fix these by formula, so a value here can only lengthen
	 * them: the longer of it and the formula is used.
	 */
	msec_t multicast_listener_interval;
	msec_t other_querier_present_interval;
	msec_t older_version_querier_present_timeout;
	msec_t older_version_host_present_timeout;
};

#define MLD_PARAMS_DEFAULT                              \
	((struct mld_params){                           \
		.version = 2,                           \
		.robustness = 2,                        \
		.query_interval = 125 * SECOND,         \
		.query_response_interval = 10 * SECOND, \
		.last_listener_query_interval = SECOND, \
		.done_optimization = true,              \
		.router_discovery = true,               \
	})

/* A copy with every derived value filled in. */
struct mld_params mld_params_resolve(const struct mld_params *params);

/* Configuration keys: the members' names, with hyphens. */
struct mld_conflict {
	const char *key;
	const char *other_key; /* NULL if `key` is wrong by itself */
};

bool mld_params_check(const struct mld_params *params,
		      struct mld_conflict *conflict, struct error *error);
