/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "port/events.h"

#include "lib/alloc.h"
#include "port/send.h"

struct events {
	struct box *box;
	struct watch *watch;
	struct timer resync;
};

static void resync(struct timer *timer)
{
	const struct box *box = CONTAINER_OF(timer, struct events, resync)->box;

	BOX_TELL(box, resync);
}

/* Events are lost until the data plane's budgets are new, within a second. */
static void plan_resync(struct box *box)
{
	if (!timer_is_running(&box->events->resync))
		timer_start(box->timers, &box->events->resync, SECOND);
}

static void tell_traced(const struct box *box, const struct dp_trace *trace)
{
	BOX_TELL(box, traced, trace);
}

static void take_event(void *ctx, const struct dp_event *event,
		       const uint8_t *packet)
{
	struct box *box = ctx;
	struct port *port = port_of_id(box, event->port);

	if (event->type == EVENT_LOST)
		plan_resync(box);
	else if (event->type == EVENT_TRACE)
		tell_traced(box, (const void *)packet);
	else if (port && event->type == EVENT_TOO_BIG &&
		 !config_is_proxied(port->config))
		port_too_big(port, event, packet);
	else if (port)
		BOX_TELL(box, event, port, event, packet);
}

void events_take(struct box *box, unsigned *budget)
{
	if (!datapath_poll(&box->datapath, budget))
		plan_resync(box);
}

static void on_readable(void *box)
{
	events_take(box, &(unsigned){ EVENTS_PER_TURN });
}

void events_open(struct box *box)
{
	struct events *events = box->events = xcalloc(1, sizeof(*events));

	events->box = box;
	events->resync.fire = resync;
	events->watch = loop_watch(box->loop, datapath_event_fd(&box->datapath),
				   on_readable, box);
	box->datapath.on_event = take_event;
	box->datapath.ctx = box;
}

void events_close(struct box *box)
{
	if (!box->events)
		return;
	timer_stop(box->timers, &box->events->resync);
	loop_unwatch(box->events->watch);
	free(box->events);
	box->events = NULL;
}
