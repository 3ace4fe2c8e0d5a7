/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* A token bucket. A zeroed one is full. */
#pragma once

#include "lib/timer.h"

struct ratelimit {
	msec_t full_at;
};

/* Allows `burst` things at once, and one for each `interval` after that. */
static inline bool ratelimit_allows(struct ratelimit *limit, msec_t now,
				    msec_t interval, unsigned burst)
{
	msec_t full_at = (limit->full_at > now ? limit->full_at : now) +
			 interval;

	if (full_at > now + burst * interval)
		return false;
	limit->full_at = full_at;
	return true;
}
