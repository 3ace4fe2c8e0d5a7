/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "proto/vlanhello/params.h"

#include "lib/text.h"

#define SHORTEST ((msec_t)10)
#define LONGEST (24 * 60 * MINUTE)

static bool check_range(const char *key, msec_t value, struct error *error)
{
	if (value >= SHORTEST && value <= LONGEST)
		return true;
	return fail(error, "%s is %s: it must be from %s to %s", key,
		    duration_text(value).s, duration_text(SHORTEST).s,
		    duration_text(LONGEST).s);
}

bool vlanhello_params_check(const struct vlanhello_params *params,
			    struct error *error)
{
	if (!check_range("hello-interval", params->hello_interval, error) ||
	    !check_range("aging-time", params->aging_time, error) ||
	    !check_range("going-to-access-time", params->going_to_access_time,
			 error))
		return false;
	if (params->aging_time <= params->hello_interval)
		return fail(
			error,
			"aging-time (%s) must be longer than hello-interval (%s), or neighbors expire between keepalives",
			duration_text(params->aging_time).s,
			duration_text(params->hello_interval).s);
	return true;
}
