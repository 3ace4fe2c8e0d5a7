/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "os/loop.h"

#include <event2/event.h>

#include "lib/alloc.h"
#include "os/process.h"

struct watch {
	struct loop *loop;
	struct event *event;
	void (*ready)(void *ctx);
	void *ctx;
};

void loop_tick(struct loop *loop)
{
	timers_run(&loop->timers, process_now());
}

static void on_alarm(evutil_socket_t fd, short what, void *loop)
{
	(void)fd;
	(void)what;
	loop_tick(loop);
}

/*
 * On the coarse clock it would wake early, and spin until a timer is due. With
 * a cached time, the wait for a client would include the work done for it.
 */
void loop_open(struct loop *loop)
{
	struct event_config *config = event_config_new();

	*loop = (struct loop){ 0 };
	if (config && !event_config_set_flag(
			      config, EVENT_BASE_FLAG_PRECISE_TIMER |
					      EVENT_BASE_FLAG_NO_CACHE_TIME))
		loop->base = event_base_new_with_config(config);
	if (loop->base)
		loop->alarm = evtimer_new(loop->base, on_alarm, loop);
	if (!loop->alarm)
		log_fatal("cannot make an event loop");
	event_config_free(config);
}

void loop_close(struct loop *loop)
{
	timers_free(&loop->timers);
	event_free(loop->alarm);
	event_base_free(loop->base);
}

void loop_turn(struct loop *loop)
{
	msec_t due = timers_next(&loop->timers), now = process_now();
	msec_t delay = due > now ? due - now : 0;
	struct timeval timeout = { (time_t)(delay / SECOND),
				   (suseconds_t)(delay % SECOND * 1000) };

	if (due == NEVER)
		event_del(loop->alarm);
	else
		event_add(loop->alarm, &timeout);
	if (event_base_loop(loop->base, EVLOOP_ONCE) < 0)
		log_fatal("the event loop failed");
}

static void on_ready(evutil_socket_t fd, short what, void *ctx)
{
	const struct watch *watch = ctx;

	(void)fd;
	(void)what;
	loop_tick(watch->loop);
	watch->ready(watch->ctx);
}

static struct watch *watch_for(struct loop *loop, int fd, short what,
			       void (*ready)(void *ctx), void *ctx)
{
	struct watch *watch = xcalloc(1, sizeof(*watch));

	*watch = (struct watch){ .loop = loop, .ready = ready, .ctx = ctx };
	watch->event = event_new(loop->base, fd, what | EV_PERSIST, on_ready,
				 watch);
	if (!watch->event || event_add(watch->event, NULL))
		log_fatal("cannot watch for events");
	return watch;
}

struct watch *loop_watch(struct loop *loop, int fd, void (*ready)(void *ctx),
			 void *ctx)
{
	return watch_for(loop, fd, EV_READ, ready, ctx);
}

struct watch *loop_watch_signal(struct loop *loop, int number,
				void (*ready)(void *ctx), void *ctx)
{
	return watch_for(loop, number, EV_SIGNAL, ready, ctx);
}

void loop_unwatch(struct watch *watch)
{
	if (watch)
		event_free(watch->event);
	free(watch);
}
