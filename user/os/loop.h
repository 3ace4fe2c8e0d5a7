/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The event loop: descriptors, signals, and timers on the machine's clock. */
#pragma once

#include "lib/timer.h"

struct loop {
	struct event_base *base;
	struct event *alarm;
	struct timers timers;
};

struct watch;

void loop_open(struct loop *loop);
void loop_close(struct loop *loop);

/* Sleeps until something happens, and deals with it. */
void loop_turn(struct loop *loop);

/* Brings the clock up to date. A callback set on `base` itself begins so. */
void loop_tick(struct loop *loop);

/* Calls `ready` whenever `fd` is readable, or the signal has come. */
struct watch *loop_watch(struct loop *loop, int fd, void (*ready)(void *ctx),
			 void *ctx);
struct watch *loop_watch_signal(struct loop *loop, int number,
				void (*ready)(void *ctx), void *ctx);
void loop_unwatch(struct watch *watch);
