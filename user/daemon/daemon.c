/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "daemon/daemon.h"

#include <signal.h>
#include <unistd.h>

#include "daemon/advice.h"
#include "daemon/configure.h"
#include "daemon/takeover.h"
#include "lib/alloc.h"
#include "os/process.h"
#include "os/sender.h"
#include "port/events.h"
#include "port/kernel.h"
#include "port/locals.h"
#include "port/losses.h"
#include "port/patterns.h"
#include "port/sync.h"

static json_t *serve_reload(void *d, const char *argument, struct error *error)
{
	(void)argument;
	return daemon_reload(d, error) ? json_null() : NULL;
}

/* The control socket comes first, since it keeps a second controller out. */
static bool open_parts(struct daemon *d, const struct config *config,
		       struct error *error)
{
	static const struct request reload = { "reload", .needs_root = true,
					       .serve = serve_reload };
	static const struct box_hooks hooks = { .roll_call = daemon_roll_call };
	struct datapath_limits limits = daemon_limits(config);
	struct box *box = &d->box;

	if (!process_is_privileged(error) ||
	    !(d->server = server_open(&d->loop, error)) ||
	    (box->sender = sender_open(error)) < 0 ||
	    !datapath_open(&box->datapath, &limits, error))
		return false;
	loop_tick(&d->loop);
	box->started = box->timers->now;
	process_seed(&box->rng);
	events_open(box);
	d->losses = losses_open(box);
	box_subscribe(box, &hooks, d);
	server_offer(d->server, &reload, d);
	d->show = show_open(box, d->server);
	d->metrics = metrics_open(box, d->show);
	d->trace = trace_open(box, d->server);
	d->adapters = adapters_open(box, d->server, d->show);
	return true;
}

/* Whatever happens, the configuration is the daemon's afterwards. */
static bool start(struct daemon *d, struct config *config, struct error *error)
{
	if (!open_parts(d, config, error)) {
		config_free(config);
		return false;
	}
	if (!daemon_configure(d, config, error) || !kernel_open(&d->box, error))
		return false;
	daemon_roll_call(d);
	if (!take_over(&d->box, d->adapters, error))
		return false;
	advise(config, &d->box.ifaces);
	return process_drop_privileges(config->path, error);
}

static void on_hangup(void *d)
{
	daemon_reload(d, &(struct error){ 0 });
}

static void on_terminate(void *d)
{
	((struct daemon *)d)->box.stopping = true;
}

static void run(struct daemon *d, const sigset_t *signals)
{
	struct watch *watches[] = {
		loop_watch_signal(&d->loop, SIGTERM, on_terminate, d),
		loop_watch_signal(&d->loop, SIGINT, on_terminate, d),
		loop_watch_signal(&d->loop, SIGHUP, on_hangup, d),
	};

	sigprocmask(SIG_UNBLOCK, signals, NULL);
	log_info("version %s is running", SEAM6_VERSION);
	process_notify("READY=1");
	while (!d->box.stopping) {
		datapath_sets_refresh(&d->box.datapath);
		loop_turn(&d->loop);
	}
	sigprocmask(SIG_BLOCK, signals, NULL);
	FOR_EACH(watch, watches, ARRAY_LEN(watches))
		loop_unwatch(*watch);
}

static void stop(struct daemon *d, bool started)
{
	d->box.stopping = true;
	events_close(&d->box);
	kernel_close(&d->box);
	adapters_close(d->adapters);
	if (started && box_is_leaving(&d->box))
		log_info(
			"stopped; the data plane forwards on until \"seam6 detach\"");
	else
		ports_detach(&d->box);
}

static void close_parts(struct daemon *d)
{
	struct box *box = &d->box;

	metrics_close(d->metrics);
	show_close(d->show);
	server_close(d->server);
	trace_close(d->trace);
	losses_close(d->losses);
	locals_free(box);
	ifaces_free(&box->ifaces);
	datapath_close(&box->datapath);
	if (box->sender >= 0)
		close(box->sender);
	free(box->subscribers);
	free(box->ports);
	loop_close(&d->loop);
	patterns_free(d->expanded);
	config_free(d->config);
}

bool daemon_run(struct config *config, struct error *error)
{
	struct daemon d = {
		.box.loop = &d.loop,
		.box.timers = &d.loop.timers,
		.box.ports = xcalloc(DP_MAX_PORTS, sizeof(struct port)),
		.box.sender = -1,
	};
	sigset_t signals;
	bool started;

	/* Outside the loop a signal would leave interfaces half set up. */
	sigemptyset(&signals);
	sigaddset(&signals, SIGTERM);
	sigaddset(&signals, SIGINT);
	sigaddset(&signals, SIGHUP);
	sigprocmask(SIG_BLOCK, &signals, NULL);
	signal(SIGPIPE, SIG_IGN);

	loop_open(&d.loop);
	started = start(&d, config, error);
	if (started)
		run(&d, &signals);
	stop(&d, started);
	close_parts(&d);
	return started;
}
