/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Timers on a clock that the caller moves. The daemon gives it the machine's
 * time and a test any time it likes, so protocols never read a clock.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "lib/msec.h"

/* Lives inside its owner, which `fire` finds with CONTAINER_OF. */
struct timer {
	msec_t due;
	void (*fire)(struct timer *timer);
	size_t slot; /* in the heap, from 1; 0 when stopped */
};

struct timers {
	msec_t now;
	struct timer **heap;
	size_t len;
	size_t capacity;
};

/* Starts the timer, or moves it if it is running. */
void timer_set(struct timers *timers, struct timer *timer, msec_t due);
void timer_stop(struct timers *timers, struct timer *timer);

static inline void timer_start(struct timers *timers, struct timer *timer,
			       msec_t delay)
{
	timer_set(timers, timer, timers->now + delay);
}

static inline bool timer_is_running(const struct timer *timer)
{
	return timer->slot;
}

/* Zero for a stopped timer. */
msec_t timer_left(const struct timers *timers, const struct timer *timer);

/* When the first timer is due, or NEVER. */
msec_t timers_next(const struct timers *timers);

/* Moves the clock to `now`, then fires what is due, the earliest first. */
void timers_run(struct timers *timers, msec_t now);
void timers_free(struct timers *timers);
