/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "port/sync.h"

#include <errno.h>

#include "port/fitness.h"
#include "port/hook/bypass.h"
#include "port/locals.h"
#include "port/status.h"

/* An attempt causes news from the kernel, which must not cause the next. */
#define RETRY_DELAY (5 * SECOND)

enum { SYNC_DELAY = 20 };

void port_release(struct port *port)
{
	uint32_t ifindex = port->attachment.ifindex;

	detach_all(&port->attachment, &port->box->datapath);
	port->against_xdp = NULL;
	port->xdp_refusal = (struct error){ "" };
	BOX_TELL(port->box, port_sync, port);
	port_publish(port);
	BOX_TELL(port->box, interface_changed, ifindex);
}

/* Our program passes all to TC when it is idle. An earlier one would not. */
static bool wants_xdp_program(const struct port *port, struct iface *iface,
			      bool is_new)
{
	const struct attachment *a = &port->attachment;
	const struct box *box = port->box;

	if (!port->against_xdp)
		return true;
	return fitness_keeps_idle_xdp(box->config, iface) &&
	       (a->xdp || (is_new && datapath_xdp_is_attached(&box->datapath,
							      a->ifindex)));
}

/* Under `auto` a refusal is no failure: TC does the work. */
static bool sync_xdp(struct port *port, struct iface *iface, bool is_new)
{
	struct attachment *a = &port->attachment;
	struct box *box = port->box;
	bool forced = box->config->global->datapath == DATAPATH_XDP;
	const char *against = fitness_against_xdp(box->config, port->config,
						  &box->ifaces);
	struct error why;

	if (against && port_uses_xdp(port) &&
	    box_may_log(box, &port->log_limit))
		log_info("%s: moves to TC, since %s", port->name, against);
	port->against_xdp = against;
	if (!wants_xdp_program(port, iface, is_new)) {
		if (a->xdp || is_new)
			detach_xdp(a, &box->datapath);
		return true;
	}
	if (forced || a->xdp)
		port->xdp_refusal = (struct error){ "" };
	if (a->xdp || *port->xdp_refusal.text ||
	    attach_xdp(a, &box->datapath, port->name, &why))
		return true;
	if (forced)
		return fail(&port->problem, "%s; set datapath = auto",
			    why.text);
	log_info("%s, so it uses TC", why.text);
	port->xdp_refusal = why;
	return true;
}

static void log_repair(struct port *port, const char *loss)
{
	if (loss && box_may_log(port->box, &port->log_limit))
		log_warning("%s: another program %s; putting that back",
			    port->name, loss);
}

/*
 * The kernel tells that it is gone only after it has taken the programs off.
 * So ask this after finding them missing, not before.
 */
static bool is_vanishing(const struct iface *iface)
{
	char name[IF_NAMESIZE];

	return !if_indextoname(iface->link.ifindex, name) && errno == ENXIO;
}

static bool attach(struct port *port, struct iface *iface)
{
	struct box *box = port->box;
	struct attachment *a = &port->attachment;
	struct attach_needs needs = {
		.promiscuous = fitness_needs_promiscuous(port->config, iface),
		.no_lro = port->domain != DP_ANY_PORT,
		.tcx = box->config->global->tcx,
	};
	bool is_new = !a->ifindex || port->inherited;
	bool broken = !is_new && port->recheck &&
		      !attach_is_whole(a, &box->datapath, &iface->link, needs);

	if (port->recheck && is_vanishing(iface))
		return true;
	if (broken)
		log_repair(port, attach_loss(a, &box->datapath, &iface->link));
	if (port->recheck && a->xdp &&
	    !(a->xdp = datapath_xdp_is_attached(&box->datapath, a->ifindex)))
		log_repair(port, "removed the XDP program");
	if (is_new || port->recheck)
		port->bypassed = bypass_warn(box->config, port->config,
					     iface->link.ifindex,
					     port->bypassed);
	port->recheck = false;
	return (!(is_new || broken) ||
		attach_tc(a, &box->datapath, &iface->link, needs,
			  &port->problem)) &&
	       sync_xdp(port, iface, is_new);
}

static void retry(struct timer *timer)
{
	ports_sync(CONTAINER_OF(timer, struct port, retry)->box);
}

bool port_attach(struct port *port)
{
	struct box *box = port->box;
	struct iface *iface = iface_named(&box->ifaces, port->name);
	uint32_t before = port->attachment.ifindex;

	if (!iface)
		return true;
	if (!fitness_is_usable(box->config, port->config, &box->ifaces,
			       &port->problem) ||
	    (port->refused == iface->link.ifindex &&
	     timer_is_running(&port->retry)))
		return false;
	if (attach(port, iface)) {
		if (!before)
			BOX_TELL(box, interface_changed, iface->link.ifindex);
		return true;
	}
	if (port->inherited) /* the start fails, and leaves it forwarding */
		return false;
	detach_all(&port->attachment, &box->datapath);
	if (before)
		BOX_TELL(box, interface_changed, before);
	port->refused = iface->link.ifindex;
	port->retry.fire = retry;
	timer_start(box->timers, &port->retry, RETRY_DELAY);
	return false;
}

/* What is attached here goes again with the next sync, unless it is wanted. */
bool port_try_xdp(struct port *port, struct error *error)
{
	struct error why;

	if (!port->attachment.ifindex || port->attachment.xdp)
		return true;
	ports_sync_soon(port->box);
	return attach_xdp(&port->attachment, &port->box->datapath, port->name,
			  &why) ||
	       fail(error, "%s; set datapath = auto", why.text);
}

static bool has_lost_interface(const struct port *port)
{
	const struct iface *iface = port_iface(port);
	const struct box *box = port->box;

	return port->attachment.ifindex &&
	       (!iface || strcmp(iface->link.name, port->name) != 0 ||
		!fitness_is_usable(box->config, port->config, &box->ifaces,
				   &(struct error){ 0 }));
}

void ports_publish(struct box *box)
{
	locals_sync(box);
	FOR_PORTS(port, box) {
		BOX_TELL(port->box, port_sync, port);
		port_publish(port);
	}
	BOX_TELL(box, ports_published);
}

/* All let go before any attaches, since two may have swapped their names. */
void ports_sync(struct box *box)
{
	BOX_TELL(box, roll_call);
	FOR_PORTS(port, box)
		if (has_lost_interface(port))
			port_release(port);
	FOR_PORTS(port, box)
		port_attach(port);
	ports_publish(box);
}

static void sync_now(struct timer *timer)
{
	ports_sync(CONTAINER_OF(timer, struct box, sync));
}

void ports_sync_soon(struct box *box)
{
	box->sync.fire = sync_now;
	if (!timer_is_running(&box->sync))
		timer_start(box->timers, &box->sync, SYNC_DELAY);
}

void ports_detach(struct box *box)
{
	FOR_PORTS(port, box)
		if (!port->inherited)
			detach_all(&port->attachment, &box->datapath);
}
