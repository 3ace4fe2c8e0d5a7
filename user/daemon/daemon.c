/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Starting, the event loop, and stopping. */
#include "daemon/daemon.h"

#include <signal.h>
#include <unistd.h>

#include "daemon/server.h"
#include "os/process.h"
#include "os/sender.h"

enum { LOG_INTERVAL = 10 * 1000, LOG_BURST = 20 };

const struct protocol *const daemon_protocols[] = {
	&proxy_protocol, &mld_protocol, &pim_protocol, &vlanhello_protocol, NULL
};

void daemon_tick(struct daemon *d)
{
	timers_run(&d->timers, process_now());
}

bool daemon_may_log(struct daemon *d, struct ratelimit *limit)
{
	return ratelimit_allows(limit, d->timers.now, LOG_INTERVAL, LOG_BURST);
}

void daemon_count(void *d, enum reason reason)
{
	((struct daemon *)d)->counts[reason]++;
}

static void resync(struct timer *timer)
{
	struct daemon *d = CONTAINER_OF(timer, struct daemon, resync);

	EACH_PROTOCOL(resync, d);
}

/* Events are lost until the data plane's budgets are new, within a second. */
static void plan_resync(struct daemon *d)
{
	if (!timer_is_running(&d->resync))
		timer_start(&d->timers, &d->resync, SECOND);
}

static void take_event(void *ctx, const struct dp_event *event,
		       const uint8_t *packet)
{
	struct daemon *d = ctx;
	struct port *port = daemon_port(d, event->port);

	if (event->type == EVENT_LOST)
		plan_resync(d);
	else if (port && event->type == EVENT_TOO_BIG && !port->nd)
		port_too_big(port, event, packet);
	else if (port)
		EACH_PROTOCOL(event, port, event, packet);
}

void daemon_take_events(struct daemon *d, unsigned *budget)
{
	if (!datapath_poll(&d->datapath, budget))
		plan_resync(d);
}

static void on_wakeup(evutil_socket_t fd, short what, void *ctx)
{
	struct daemon *d = ctx;

	daemon_tick(d);
	if (what & EV_SIGNAL && fd == SIGHUP)
		daemon_reload(d, &(struct error){ 0 });
	else if (what & EV_SIGNAL)
		d->stopping = true;
	else if (what & EV_READ && fd == rtnl_fd(&d->rtnl))
		kernel_read(d);
	else if (what & EV_READ)
		daemon_take_events(d, &(unsigned){ EVENTS_PER_TURN });
}

static struct event *watch(struct daemon *d, int fd, short what,
			   event_callback_fn callback)
{
	struct event *event = event_new(d->base, fd, what, callback, d);

	if (!event || (what && event_add(event, NULL)))
		log_fatal("cannot watch for events");
	return event;
}

struct event *daemon_watch(struct daemon *d, int fd, event_callback_fn callback)
{
	return watch(d, fd, EV_READ | EV_PERSIST, callback);
}

static void sleep_until_due(struct daemon *d, struct event *alarm)
{
	msec_t due = timers_next(&d->timers), now = process_now();
	msec_t delay = due > now ? due - now : 0;

	if (due == NEVER)
		event_del(alarm);
	else
		event_add(alarm,
			  &(struct timeval){
				  (time_t)(delay / SECOND),
				  (suseconds_t)(delay % SECOND * 1000) });
	if (event_base_loop(d->base, EVLOOP_ONCE) < 0)
		log_fatal("the event loop failed");
}

static void loop(struct daemon *d, const sigset_t *signals)
{
	struct event *events[] = {
		watch(d, -1, 0, on_wakeup),
		watch(d, SIGTERM, EV_SIGNAL | EV_PERSIST, on_wakeup),
		watch(d, SIGINT, EV_SIGNAL | EV_PERSIST, on_wakeup),
		watch(d, SIGHUP, EV_SIGNAL | EV_PERSIST, on_wakeup),
		daemon_watch(d, rtnl_fd(&d->rtnl), on_wakeup),
		daemon_watch(d, datapath_event_fd(&d->datapath), on_wakeup),
	};

	sigprocmask(SIG_UNBLOCK, signals, NULL);
	log_info("version %s is running", SEAM6_VERSION);
	process_notify("READY=1");
	while (!d->stopping) {
		datapath_sets_refresh(&d->datapath);
		sleep_until_due(d, events[0]);
	}
	sigprocmask(SIG_BLOCK, signals, NULL);
	FOR_EACH(event, events, ARRAY_LEN(events))
		event_free(*event);
}

static struct event_base *new_base(void)
{
	struct event_config *config = event_config_new();
	struct event_base *base = NULL;

	/*
	 * On the coarse clock it would wake early, and spin until a timer is
	 * due.
	 */
	if (config &&
	    !event_config_set_flag(config, EVENT_BASE_FLAG_PRECISE_TIMER))
		base = event_base_new_with_config(config);
	if (!base)
		log_fatal("cannot make an event loop");
	event_config_free(config);
	return base;
}

/* Whatever happens, the configuration is the daemon's afterwards. */
static bool start(struct daemon *d, struct config *config, struct error *error)
{
	struct datapath_limits limits = daemon_limits(config);

	if (!process_is_privileged(error) || !server_open(d, error) ||
	    (d->sender = sender_open(error)) < 0 ||
	    !datapath_open(&d->datapath, &limits, error)) {
		config_free(config);
		return false;
	}
	daemon_tick(d);
	d->started = d->timers.now;
	return daemon_configure(d, config, error) && kernel_open(d, error) &&
	       ports_start(d, error) &&
	       process_drop_privileges(config->path, error);
}

static void stop(struct daemon *d, bool started)
{
	d->stopping = true;
	EACH_PROTOCOL(stop, d);
	if (started && daemon_is_leaving(d))
		log_info(
			"stopped; the data plane forwards on until \"seam6 detach\"");
	else
		ports_detach(d);
}

static void close_all(struct daemon *d)
{
	metrics_close(d);
	server_close(d);
	locals_free(d);
	free(d->ports);
	ifaces_free(&d->ifaces);
	rtnl_close(&d->rtnl);
	datapath_close(&d->datapath);
	if (d->sender >= 0)
		close(d->sender);
	timers_free(&d->timers);
	event_base_free(d->base);
	config_free(d->config);
}

bool daemon_run(struct config *config, struct error *error)
{
	struct daemon d = {
		.ports = xcalloc(DP_MAX_PORTS, sizeof(struct port)),
		.base = new_base(),
		.sender = -1,
		.datapath = { .on_event = take_event, .ctx = &d },
		.resync.fire = resync,
	};
	sigset_t signals;
	bool done;

	/* Outside the loop a signal would leave interfaces half set up. */
	sigemptyset(&signals);
	sigaddset(&signals, SIGTERM);
	sigaddset(&signals, SIGINT);
	sigaddset(&signals, SIGHUP);
	sigprocmask(SIG_BLOCK, &signals, NULL);
	signal(SIGPIPE, SIG_IGN);

	process_seed(&d.rng);
	done = start(&d, config, error);
	if (done)
		loop(&d, &signals);
	stop(&d, done);
	close_all(&d);
	return done;
}
