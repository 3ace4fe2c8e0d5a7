/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "proto/mld/params.h"

#include <inttypes.h>
#include <sys/param.h>

#include "lib/alloc.h"
#include "lib/text.h"

/* The most that the fields of a Query can say (RFC 3810 5.1.3, 5.1.9). */
#define MAX_V1_DELAY ((msec_t)UINT16_MAX)
#define MAX_V2_DELAY ((msec_t)8387584)
#define MAX_QUERY_INTERVAL (31744 * SECOND)

#define MAX_COUNT 255
#define MAX_TIMEOUT (MINUTE * 60 * 24 * 100)

static msec_t listener_interval(const struct mld_params *p)
{
	return p->robustness * p->query_interval + p->query_response_interval;
}

static msec_t querier_interval(const struct mld_params *p)
{
	return p->robustness * p->query_interval +
	       p->query_response_interval / 2;
}

struct mld_params mld_params_resolve(const struct mld_params *params)
{
	struct mld_params p = *params;
	msec_t listener = listener_interval(&p), querier = querier_interval(&p);

	if (!p.startup_query_interval)
		p.startup_query_interval = p.query_interval / 4;
	if (!p.startup_query_count)
		p.startup_query_count = p.robustness;
	if (!p.last_listener_query_count)
		p.last_listener_query_count = p.robustness;
	if (!p.unsolicited_report_interval)
		p.unsolicited_report_interval = p.version == 1 ? 10 * SECOND :
								 SECOND;
	p.multicast_listener_interval = MAX(p.multicast_listener_interval,
					    listener);
	p.other_querier_present_interval = MAX(p.other_querier_present_interval,
					       querier);
	p.older_version_querier_present_timeout =
		MAX(p.older_version_querier_present_timeout, listener);
	p.older_version_host_present_timeout =
		MAX(p.older_version_host_present_timeout, listener);
	return p;
}

struct rule {
	const char *key;
	uint64_t value;
	uint64_t least;
	uint64_t most;
	const char *other_key; /* that a bound comes from */
	const char *why;
};

static bool broken(const struct rule *rule, struct mld_conflict *conflict)
{
	if (rule->value >= rule->least && rule->value <= rule->most)
		return false;
	*conflict = (struct mld_conflict){ rule->key, rule->other_key };
	return true;
}

static bool check_counts(const struct mld_params *p,
			 struct mld_conflict *conflict, struct error *error)
{
	const struct rule rules[] = {
		{ "version", p->version, 1, .most = 2 },
		{ "robustness", p->robustness, 1, .most = MAX_COUNT },
		{ "startup-query-count", p->startup_query_count,
		  .most = MAX_COUNT },
		{ "last-listener-query-count", p->last_listener_query_count,
		  .most = MAX_COUNT },
	};

	FOR_EACH(rule, rules, ARRAY_LEN(rules))
		if (broken(rule, conflict))
			return fail(error, "%s must be from 1 to %" PRIu64,
				    rule->key, rule->most);
	return true;
}

static bool refuse_duration(const struct rule *rule, struct error *error)
{
	bool low = rule->value < rule->least;

	return fail(error, "%s is %s but must be at %s %s%s", rule->key,
		    duration_text(rule->value).s, low ? "least" : "most",
		    duration_text(low ? rule->least : rule->most).s,
		    rule->why ? rule->why : "");
}

/* A timeout that is either derived or no shorter than the RFC's formula. */
static struct rule timeout_rule(const char *key, msec_t value, msec_t formula)
{
	if (!value || value >= formula)
		return (struct rule){ key, value, .most = MAX_TIMEOUT };
	return (struct rule){
		key,
		value,
		formula,
		MAX_TIMEOUT,
		"query-interval",
		", given robustness, query-interval and query-response-interval"
	};
}

static bool check_durations(const struct mld_params *p,
			    struct mld_conflict *conflict, struct error *error)
{
	msec_t max_delay = p->version == 1 ? MAX_V1_DELAY : MAX_V2_DELAY;
	msec_t listener = listener_interval(p);
	const struct rule rules[] = {
		{ "query-interval", p->query_interval, 100,
		  .most = MAX_QUERY_INTERVAL },
		{ "query-response-interval", p->query_response_interval, 1,
		  .most = max_delay },
		{ "last-listener-query-interval",
		  p->last_listener_query_interval, 1, .most = max_delay },
		{ "unsolicited-report-interval", p->unsolicited_report_interval,
		  .most = MAX_TIMEOUT },
		{ "query-response-interval", p->query_response_interval, 0,
		  p->query_interval - 1, "query-interval",
		  ", less than query-interval" },
		{ "startup-query-interval", p->startup_query_interval, 0,
		  p->query_interval, "query-interval", ", the query-interval" },
		timeout_rule("multicast-listener-interval",
			     p->multicast_listener_interval, listener),
		timeout_rule("other-querier-present-interval",
			     p->other_querier_present_interval,
			     querier_interval(p)),
		timeout_rule("older-version-querier-present-timeout",
			     p->older_version_querier_present_timeout,
			     listener),
		timeout_rule("older-version-host-present-timeout",
			     p->older_version_host_present_timeout, listener),
	};

	FOR_EACH(rule, rules, ARRAY_LEN(rules))
		if (broken(rule, conflict))
			return refuse_duration(rule, error);
	return true;
}

bool mld_params_check(const struct mld_params *params,
		      struct mld_conflict *conflict, struct error *error)
{
	return check_counts(params, conflict, error) &&
	       check_durations(params, conflict, error);
}
