/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Rates, holdtimes and timers that may only come sooner. */
#include "proto/pim/internal.h"

/* The bucket runs on microseconds here, for rates above 1000 a second. */
bool pim_rate_allows(const struct pim *pim, struct ratelimit *limit,
		     unsigned per_second, unsigned burst)
{
	return ratelimit_allows(limit, pim->timers->now * 1000,
				SECOND * 1000 / per_second, burst);
}

/* A timer that is not running counts as infinite. */
void pim_timer_lower(struct pim *pim, struct timer *timer, msec_t delay)
{
	if (!timer_is_running(timer) || timer_left(pim->timers, timer) > delay)
		timer_start(pim->timers, timer, delay);
}

/* 4.11: 3.5 times the interval, in whole seconds. */
uint16_t pim_holdtime(msec_t interval)
{
	msec_t seconds = (interval * 7 / 2 + SECOND - 1) / SECOND;

	return seconds < PIM_HOLD_FOREVER ? seconds : PIM_HOLD_FOREVER;
}

msec_t pim_hold_until(const struct pim *pim, uint16_t holdtime)
{
	if (holdtime == PIM_HOLD_FOREVER)
		return NEVER;
	return pim->timers->now + holdtime * SECOND;
}
