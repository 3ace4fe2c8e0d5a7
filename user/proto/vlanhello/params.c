/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "proto/vlanhello/params.h"

#include "lib/text.h"

bool vlanhello_params_check(const struct vlanhello_params *params,
			    struct error *error)
{
	if (params->aging_time <= params->hello_interval)
		return fail(
			error,
			"aging-time (%s) must be longer than hello-interval (%s), or neighbors expire between keepalives",
			duration_text(params->aging_time).s,
			duration_text(params->hello_interval).s);
	return true;
}
