/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "port/losses.h"

#include <errno.h>

#include "datapath/tracer.h"
#include "lib/alloc.h"
#include "os/process.h"
#include "port/sync.h"

/* So that a full queue does not wake the controller for each frame. */
enum { PAUSE = 200 };

struct watched {
	uint32_t ifindex; /* 0 if the port has no XDP program */
	uint64_t counted;
};

struct losses {
	struct box *box;
	struct tracer *tracer; /* NULL if it could not be loaded */
	struct error trouble;
	bool trouble_told;
	struct watch *watch;
	struct timer pause;
	struct watched ports[DP_MAX_PORTS];
};

/* As against a passing lack of room, or a frame that is too big. */
static bool is_refusal(uint64_t err)
{
	return err && err != ENOMEM && err != ENOSPC && err != EBUSY &&
	       err != EMSGSIZE && err != EOVERFLOW;
}

static void blame(struct port *port, int err)
{
	struct iface *iface = port_iface(port);
	bool forced = port->box->config->global->datapath == DATAPATH_XDP;

	if (!iface || iface->loses_xdp)
		return;
	iface->loses_xdp = true;
	log_warning("%s: its driver refuses the frames that XDP sends (%s)%s",
		    port->name, strerror(err),
		    forced ? ", and they are lost; set datapath = auto" : "");
	ports_sync_soon(port->box);
}

static void collect(struct losses *losses, struct port *port)
{
	struct watched *watched = &losses->ports[port->id];
	struct dp_loss loss;

	if (!watched->ifindex)
		return;
	loss = tracer_read(losses->tracer, watched->ifindex);
	if (loss.frames <= watched->counted)
		return;
	port->xdp_lost += loss.frames - watched->counted;
	port->box->counts[XDP_LOST] += loss.frames - watched->counted;
	watched->counted = loss.frames;
	if (is_refusal(loss.error) &&
	    watched->ifindex == port->attachment.ifindex)
		blame(port, (int)loss.error);
}

static void on_loss(void *ctx)
{
	struct losses *losses = ctx;

	tracer_hush(losses->tracer);
	FOR_PORTS(port, losses->box)
		collect(losses, port);
	timer_start(losses->box->timers, &losses->pause, PAUSE);
}

static void on_pause_over(struct timer *timer)
{
	struct losses *losses = CONTAINER_OF(timer, struct losses, pause);

	tracer_arm(losses->tracer);
	FOR_PORTS(port, losses->box)
		collect(losses, port);
}

static void start_watching(struct losses *losses, const struct port *port)
{
	uint32_t ifindex = port->attachment.ifindex;

	if (losses->tracer &&
	    tracer_watch(losses->tracer, ifindex, &losses->trouble)) {
		losses->ports[port->id].ifindex = ifindex;
	} else if (!losses->trouble_told) {
		losses->trouble_told = true;
		log_warning(
			"frames that a driver loses after XDP go uncounted, since %s",
			losses->trouble.text);
	}
}

static void port_published(void *ctx, struct port *port)
{
	struct losses *losses = ctx;
	struct watched *watched = &losses->ports[port->id];
	uint32_t ifindex = port->attachment.xdp ? port->attachment.ifindex : 0;

	if (watched->ifindex == ifindex)
		return;
	if (watched->ifindex) {
		collect(losses, port);
		tracer_unwatch(losses->tracer, watched->ifindex);
		*watched = (struct watched){ 0 };
	}
	if (ifindex)
		start_watching(losses, port);
}

struct losses *losses_open(struct box *box)
{
	static const struct box_hooks hooks = { .port_published =
							port_published };
	struct losses *losses = xcalloc(1, sizeof(*losses));

	losses->box = box;
	losses->pause.fire = on_pause_over;
	losses->tracer = tracer_open(process_netns_cookie(), &losses->trouble);
	if (losses->tracer)
		losses->watch = loop_watch(box->loop, tracer_fd(losses->tracer),
					   on_loss, losses);
	box_subscribe(box, &hooks, losses);
	return losses;
}

void losses_close(struct losses *losses)
{
	if (!losses)
		return;
	timer_stop(losses->box->timers, &losses->pause);
	loop_unwatch(losses->watch);
	tracer_close(losses->tracer);
	free(losses);
}
