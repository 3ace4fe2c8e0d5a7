/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * The life of a port. It belongs to a name: whichever interface has that name
 * is attached, and let go again when it loses the name or its fitness.
 */
#include "daemon/daemon.h"

/* An attempt causes news from the kernel, which must not cause the next. */
#define RETRY_DELAY (5 * SECOND)

enum { SYNC_DELAY = 20 };

struct port *port_of_ifindex(const struct daemon *d, uint32_t ifindex)
{
	FOR_PORTS(port, d)
		if (ifindex && port->attachment.ifindex == ifindex)
			return port;
	return NULL;
}

struct iface *port_iface(const struct port *port)
{
	return iface_find(&port->daemon->ifaces, port->attachment.ifindex);
}

void port_release(struct port *port)
{
	uint32_t ifindex = port->attachment.ifindex;

	detach_all(&port->attachment, &port->daemon->datapath);
	port->xdp_refused = false;
	EACH_PROTOCOL(port_sync, port);
	port_publish(port);
	EACH_PROTOCOL(interface_changed, port->daemon, ifindex);
}

/* Under `auto` a refusal is no failure: TC does the work. */
static bool sync_xdp(struct port *port, bool is_new)
{
	struct daemon *d = port->daemon;
	bool forced = d->config->global->datapath == DATAPATH_XDP;
	const char *against = advise_against_xdp(d->config, port->config,
						 &d->ifaces);
	struct error why;

	if (against && (port->attachment.xdp || is_new))
		detach_xdp(&port->attachment, &d->datapath);
	if (against || port->attachment.xdp || (port->xdp_refused && !forced) ||
	    attach_xdp(&port->attachment, &d->datapath, port->name, &why))
		return true;
	if (forced)
		return fail(&port->problem, "%s; set datapath = auto",
			    why.text);
	log_info("%s, so it uses TC", why.text);
	port->xdp_refused = true;
	return true;
}

static bool attach(struct port *port, const struct iface *iface)
{
	struct daemon *d = port->daemon;
	struct attachment *a = &port->attachment;
	bool is_new = !a->ifindex || port->inherited;
	bool broken = !is_new && (!(iface->link.flags & IFF_ALLMULTI) ||
				  (port->recheck && !attach_is_whole(a)));

	if (port->recheck && a->xdp)
		a->xdp = datapath_xdp_is_attached(&d->datapath, a->ifindex);
	port->recheck = false;
	return (!(is_new || broken) ||
		attach_tc(a, &d->datapath, &iface->link, &port->problem)) &&
	       sync_xdp(port, is_new);
}

bool port_attach(struct port *port)
{
	struct daemon *d = port->daemon;
	const struct iface *iface = iface_named(&d->ifaces, port->name);
	uint32_t before = port->attachment.ifindex;

	if (!iface)
		return true;
	if (!advise_is_usable(d->config, port->config, &d->ifaces,
			      &port->problem) ||
	    (port->refused == iface->link.ifindex &&
	     timer_is_running(&port->retry)))
		return false;
	if (attach(port, iface)) {
		if (!before)
			EACH_PROTOCOL(interface_changed, d,
				      iface->link.ifindex);
		return true;
	}
	if (port->inherited) /* the start fails, and leaves it forwarding */
		return false;
	detach_all(&port->attachment, &d->datapath);
	if (before)
		EACH_PROTOCOL(interface_changed, d, before);
	port->refused = iface->link.ifindex;
	timer_start(&d->timers, &port->retry, RETRY_DELAY);
	return false;
}

/* What is attached here goes again with the next sync, unless it is wanted. */
bool port_try_xdp(struct port *port, struct error *error)
{
	struct error why;

	if (!port->attachment.ifindex || port->attachment.xdp)
		return true;
	ports_sync_soon(port->daemon);
	return attach_xdp(&port->attachment, &port->daemon->datapath,
			  port->name, &why) ||
	       fail(error, "%s; set datapath = auto", why.text);
}

static bool has_lost_interface(const struct port *port)
{
	const struct iface *iface = port_iface(port);
	const struct daemon *d = port->daemon;

	return port->attachment.ifindex &&
	       (!iface || strcmp(iface->link.name, port->name) != 0 ||
		!advise_is_usable(d->config, port->config, &d->ifaces,
				  &(struct error){ 0 }));
}

void ports_publish(struct daemon *d)
{
	locals_sync(d);
	FOR_PORTS(port, d) {
		EACH_PROTOCOL(port_sync, port);
		port_publish(port);
	}
	EACH_PROTOCOL(box_synced, d);
}

/* All let go before any attaches, since two may have swapped their names. */
void ports_sync(struct daemon *d)
{
	d->ports_outdated = false;
	FOR_PORTS(port, d)
		if (has_lost_interface(port))
			port_release(port);
	FOR_PORTS(port, d)
		port_attach(port);
	ports_publish(d);
}

static void retry(struct timer *timer)
{
	ports_sync(CONTAINER_OF(timer, struct port, retry)->daemon);
}

static void sync_now(struct timer *timer)
{
	ports_sync(CONTAINER_OF(timer, struct daemon, sync));
}

void ports_sync_soon(struct daemon *d)
{
	d->sync.fire = sync_now;
	if (!timer_is_running(&d->sync))
		timer_start(&d->timers, &d->sync, SYNC_DELAY);
}

void port_init(struct port *port)
{
	port->retry.fire = retry;
}

void ports_detach(struct daemon *d)
{
	FOR_PORTS(port, d)
		if (!port->inherited)
			detach_all(&port->attachment, &d->datapath);
}
