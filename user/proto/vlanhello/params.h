/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* What the configuration says of VlanHello. */
#pragma once

#include "lib/log.h"
#include "lib/timer.h"

/* The three timers of RFC 2641 2.4. */
struct vlanhello_params {
	msec_t hello_interval;
	msec_t aging_time;
	msec_t going_to_access_time;
};

#define VLANHELLO_DEFAULTS                           \
	((struct vlanhello_params){                  \
		.hello_interval = 5 * SECOND,        \
		.aging_time = 20 * SECOND,           \
		.going_to_access_time = 15 * SECOND, \
	})

enum vlanhello_mode {
	VLANHELLO_MODE_AUTO,
	VLANHELLO_MODE_NETWORK_ONLY, /* never becomes an Access port */
	VLANHELLO_MODE_ACCESS, /* sends nothing and learns no neighbours */
};

bool vlanhello_params_check(const struct vlanhello_params *params,
			    struct error *error);
