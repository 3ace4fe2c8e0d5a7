/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "unit/mld/rig.h"

Test(mld_params, defaults_are_those_of_the_rfcs)
{
	struct mld_params p = mld_params_resolve(&MLD_PARAMS_DEFAULT);
	struct mld_conflict conflict;
	struct error error;

	cr_assert_eq(p.multicast_listener_interval, MALI);
	cr_assert_eq(p.other_querier_present_interval, OTHER_QUERIER);
	cr_assert_eq(p.older_version_host_present_timeout, MALI);
	cr_assert_eq(p.older_version_querier_present_timeout, MALI);
	cr_assert_eq(p.startup_query_interval, 31250);
	cr_assert(p.startup_query_count == 2 &&
		  p.last_listener_query_count == 2);
	cr_assert_eq(p.unsolicited_report_interval, SECOND);
	cr_assert(mld_params_check(&p, &conflict, &error));
	cr_assert(mld_params_check(&MLD_PARAMS_DEFAULT, &conflict, &error));
}

Test(mld_params, a_set_timeout_only_lengthens)
{
	struct mld_params p = MLD_PARAMS_DEFAULT;

	p.multicast_listener_interval = 300 * SECOND;
	p.last_listener_query_count = 5;
	cr_assert_eq(mld_params_resolve(&p).multicast_listener_interval,
		     300 * SECOND);
	p.robustness = 3;
	cr_assert_eq(mld_params_resolve(&p).multicast_listener_interval,
		     385 * SECOND);
	cr_assert_eq(mld_params_resolve(&p).last_listener_query_count, 5);
}

static void expect_refusal(const struct mld_params *p, const char *key,
			   bool conflicts)
{
	struct mld_conflict conflict;
	struct error error;

	cr_assert_not(mld_params_check(p, &conflict, &error), "%s", key);
	cr_assert_str_eq(conflict.key, key);
	cr_assert(strstr(error.text, key));
	cr_assert_str_eq(conflict.other_key ? conflict.other_key : "",
			 conflicts ? "query-interval" : "");
}

#define REFUSED(member, value, key, conflicts)            \
	do {                                              \
		struct mld_params p = MLD_PARAMS_DEFAULT; \
                                                          \
		p.version = 1;                            \
		p.member = (value);                       \
		expect_refusal(&p, key, conflicts);       \
	} while (0)

Test(mld_params, what_is_wrong_is_named)
{
	REFUSED(version, 3, "version", false);
	REFUSED(robustness, 0, "robustness", false);
	REFUSED(startup_query_count, 256, "startup-query-count", false);
	REFUSED(query_interval, 0, "query-interval", false);
	REFUSED(query_interval, 31745 * SECOND, "query-interval", false);
	REFUSED(query_response_interval, 65536, "query-response-interval",
		false);
	REFUSED(last_listener_query_interval, 0, "last-listener-query-interval",
		false);
	REFUSED(query_interval, 10 * SECOND, "query-response-interval", true);
	REFUSED(startup_query_interval, 126 * SECOND, "startup-query-interval",
		true);
	REFUSED(multicast_listener_interval, MALI - 1,
		"multicast-listener-interval", true);
	REFUSED(other_querier_present_interval, OTHER_QUERIER - 1,
		"other-querier-present-interval", true);
}
