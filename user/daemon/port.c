/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * The life of a port. It belongs to a name: whichever interface has that name
 * is attached, and let go again when it loses the name or its fitness.
 */
#include "daemon/daemon.h"

/* Our own attempt causes news from the kernel, which must not cause the next.
 */
#define RETRY_DELAY (5 * SECOND)

enum { SYNC_DELAY = 20 };

struct port *port_of_ifindex(const struct daemon *d, uint32_t ifindex)
{
	FOR_EACH(port, d->ports, d->port_count)
		if (ifindex && port->attachment.ifindex == ifindex)
			return port;
	return NULL;
}

struct iface *port_iface(const struct port *port)
{
	return iface_find(&port->daemon->ifaces, port->attachment.ifindex);
}

bool port_is_up(const struct port *port)
{
	const struct iface *iface = port_iface(port);

	return iface && iface_is_up(iface);
}

static void release(struct port *port)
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
	if (against)
		return !forced ||
		       fail(&port->problem,
			    "%s cannot use XDP: %s; set datapath = auto",
			    port->name, against);
	if (port->attachment.xdp || port->xdp_refused ||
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
	bool is_new = !a->ifindex;
	bool broken = !is_new && (!(iface->link.flags & IFF_ALLMULTI) ||
				  (port->recheck && !attach_is_whole(a)));

	port->recheck = false;
	return (!(is_new || broken) ||
		attach_tc(a, &d->datapath, &iface->link, &port->problem)) &&
	       sync_xdp(port, is_new);
}

/* False if the port's interface is there and cannot be used. */
static bool sync_attachment(struct port *port)
{
	struct daemon *d = port->daemon;
	const struct iface *iface = iface_named(&d->ifaces, port->name);
	uint32_t before = port->attachment.ifindex;

	if (!iface)
		return true;
	if (!iface_is_usable(&d->ifaces, iface, &port->problem) ||
	    (port->refused == iface->link.ifindex &&
	     timer_is_running(&port->retry)))
		return false;
	if (attach(port, iface)) {
		if (!before)
			EACH_PROTOCOL(interface_changed, d,
				      iface->link.ifindex);
		return true;
	}
	detach_all(&port->attachment, &d->datapath);
	if (before)
		EACH_PROTOCOL(interface_changed, d, before);
	port->refused = iface->link.ifindex;
	timer_start(&d->timers, &port->retry, RETRY_DELAY);
	return false;
}

static bool has_lost_interface(const struct port *port)
{
	const struct iface *iface = port_iface(port);

	return port->attachment.ifindex &&
	       (!iface || strcmp(iface->link.name, port->name) != 0 ||
		!iface_is_usable(&port->daemon->ifaces, iface,
				 &(struct error){ 0 }));
}

static void publish_all(struct daemon *d)
{
	locals_sync(d);
	FOR_EACH(port, d->ports, d->port_count) {
		EACH_PROTOCOL(port_sync, port);
		port_publish(port);
	}
	EACH_PROTOCOL(box_synced, d);
}

/* All let go before any attaches, since two may have swapped their names. */
void ports_sync(struct daemon *d)
{
	d->ports_outdated = false;
	FOR_EACH(port, d->ports, d->port_count)
		if (has_lost_interface(port))
			release(port);
	FOR_EACH(port, d->ports, d->port_count)
		sync_attachment(port);
	publish_all(d);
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

static uint16_t domain_of(const struct config_port *config, uint16_t link)
{
	if (config->link)
		return link;
	return config->own.mld || config->own.pim ? DP_ROUTED_DOMAIN :
						    DP_ANY_PORT;
}

void ports_create(struct daemon *d)
{
	struct port *first = NULL;

	d->port_count = d->config->port_count;
	d->ports = xcalloc(d->port_count, sizeof(*d->ports));
	for (size_t id = 0; id < d->port_count; id++) {
		const struct config_port *config = &d->config->ports[id];
		struct port *port = &d->ports[id];

		if (config->role != ROLE_DOWNSTREAM || !first)
			first = port;
		else
			port[-1].next = port;
		*port = (struct port){ d,
				       config,
				       config->name.text,
				       id,
				       first - d->ports,
				       domain_of(config, first - d->ports),
				       first,
				       .retry.fire = retry };
	}
}

static bool write_answers(const struct port *port, struct error *error)
{
	const struct config_prefixes *answer = &port->config->own.answer;

	FOR_EACH(prefix, answer->items, answer->len)
		if (!datapath_answer_write(&port->daemon->datapath, port->id,
					   prefix, true))
			return fail(error, "no memory for the prefixes of %s",
				    port->name);
	return true;
}

/* An interface that is unusable at the start is most likely a mistake. */
bool ports_start(struct daemon *d, struct error *error)
{
	FOR_EACH(port, d->ports, d->port_count) {
		if (!write_answers(port, error))
			return false;
		if (!sync_attachment(port)) {
			*error = port->problem;
			return false;
		}
	}
	log_info("version %s, %zu ports", SEAM6_VERSION, d->port_count);
	for (const struct iface *i = d->ifaces.table; i; i = i->hh.next)
		if (!port_of_ifindex(d, i->link.ifindex) &&
		    detach_leftover(&d->datapath, i->link.ifindex))
			log_info("%s: no longer a port; detached",
				 i->link.name);
	advise(d->config, &d->ifaces);
	publish_all(d);
	return true;
}

void ports_detach(struct daemon *d)
{
	FOR_EACH(port, d->ports, d->port_count)
		detach_all(&port->attachment, &d->datapath);
}
