/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "lib/timer.h"

#include "lib/alloc.h"

static void put(struct timers *timers, size_t slot, struct timer *timer)
{
	timers->heap[slot] = timer;
	timer->slot = slot;
}

/* Puts `timer` into the binary heap, up or down from the free `slot`. */
static void settle(struct timers *timers, size_t slot, struct timer *timer)
{
	struct timer **heap = timers->heap;

	for (; slot > 1 && timer->due < heap[slot / 2]->due; slot /= 2)
		put(timers, slot, heap[slot / 2]);
	for (size_t child = 2 * slot; child <= timers->len; child *= 2) {
		if (child < timers->len &&
		    heap[child + 1]->due < heap[child]->due)
			child++;
		if (timer->due <= heap[child]->due)
			break;
		put(timers, slot, heap[child]);
		slot = child;
	}
	put(timers, slot, timer);
}

void timer_set(struct timers *timers, struct timer *timer, msec_t due)
{
	if (timers->len + 1 >= timers->capacity) {
		timers->capacity = 2 * timers->capacity + 64;
		timers->heap = xreallocarray(timers->heap, timers->capacity,
					     sizeof(struct timer *));
	}
	timer->due = due;
	settle(timers, timer->slot ? timer->slot : ++timers->len, timer);
}

void timer_stop(struct timers *timers, struct timer *timer)
{
	struct timer *last;

	if (!timer->slot)
		return;
	last = timers->heap[timers->len--];
	if (last != timer)
		settle(timers, timer->slot, last);
	timer->slot = 0;
}

msec_t timer_left(const struct timers *timers, const struct timer *timer)
{
	return timer->slot && timer->due > timers->now ?
		       timer->due - timers->now :
		       0;
}

msec_t timers_next(const struct timers *timers)
{
	return timers->len ? timers->heap[1]->due : NEVER;
}

void timers_run(struct timers *timers, msec_t now)
{
	timers->now = now;
	while (timers_next(timers) <= now) {
		struct timer *timer = timers->heap[1];

		timer_stop(timers, timer);
		timer->fire(timer);
	}
}

void timers_free(struct timers *timers)
{
	free(timers->heap);
	*timers = (struct timers){ 0 };
}
