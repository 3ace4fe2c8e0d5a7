/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The ND proxy's inputs. */
#include "adapter/ndproxy/adapter.h"

#include "adapter/ndproxy/answers.h"
#include "adapter/ndproxy/hold.h"
#include "adapter/ndproxy/neighbors.h"
#include "adapter/ndproxy/offer.h"
#include "adapter/ndproxy/outputs.h"
#include "adapter/ndproxy/routes.h"
#include "adapter/ndproxy/show.h"
#include "adapter/ndproxy/stack.h"
#include "lib/alloc.h"
#include "os/device.h"
#include "os/secret.h"
#include "port/entry.h"
#include "port/status.h"

static void *open_adapter(const struct adapter_host *host)
{
	struct ndproxy_adapter *a = xcalloc(1, sizeof(*a));

	a->box = host->box;
	a->server = host->server;
	ndproxy_routes_open(a);
	ndproxy_stack_open(a);
	return a;
}

static struct ndproxy_port *start_link(struct ndproxy_adapter *a,
				       struct port *upstream)
{
	struct proxied_link *link = xcalloc(1, sizeof(*link));

	link->adapter = a;
	link->upstream = upstream;
	link->nd = (struct ndproxy){ .ops = &ndproxy_outputs,
				     .ctx = link,
				     .timers = a->box->timers,
				     .rng = &a->box->rng };
	ndproxy_init(&link->nd, upstream->id);
	ndproxy_routes_link(a, upstream->link, true);
	return link->nd.ports;
}

/* All answers that go make room before any comes. */
static void configure(void *ctx)
{
	struct ndproxy_adapter *a = ctx;

	datapath_neighbors_limit(&a->box->datapath,
				 a->box->config->global->max_neighbors);
	ndproxy_stack_review(a);
	FOR_PORTS(port, a->box)
		ndproxy_answers_withdraw(a, port, &port->config->own.answer);
}

static void port_configure(void *ctx, struct port *port)
{
	struct ndproxy_adapter *a = ctx;
	struct ndproxy_port **nd = &a->ports[port->id].nd;

	ndproxy_answers_add(a, port, &port->config->own.answer);
	if (!config_is_proxied(port->config))
		return;
	if (*nd) {
		ndproxy_hold_review(port, datapath_hold_check(&a->box->datapath,
							      port->id, 0));
		return;
	}
	*nd = port->id == port->link ?
		      start_link(a, port) :
		      ndproxy_port_add(a->ports[port->link].nd->link, port->id);
	secret_make((*nd)->secret, sizeof((*nd)->secret));
	port->stand_in = &(*nd)->link->stand_in;
	ndproxy_offer_port(a, port);
}

/* With an upstream port goes its link. */
static void forget_port(struct ndproxy_adapter *a, struct port *port)
{
	struct proxied_link *link = link_headed_by(a, port);

	if (link)
		ndproxy_free(&link->nd);
	free(link);
	a->ports[port->id] = (struct ndproxy_adapter_port){ 0 };
	port->stand_in = NULL;
}

static void port_remove(void *ctx, struct port *port)
{
	struct ndproxy_adapter *a = ctx;

	ndproxy_answers_withdraw(a, port, &(struct config_prefixes){ 0 });
	ndproxy_offer_forget(a, port);
	if (link_headed_by(a, port))
		ndproxy_routes_link(a, port->link, false);
	else if (nd_of(a, port))
		ndproxy_port_remove(nd_of(a, port));
	forget_port(a, port);

	/* Their events are unread, and the next port may get this one's id. */
	if (datapath_port_has_neighbors(&a->box->datapath, port->id))
		ndproxy_neighbors_resync(a);
}

static void stop(void *ctx)
{
	struct ndproxy_adapter *a = ctx;

	FOR_PORTS(port, a->box) {
		if (link_headed_by(a, port))
			ndproxy_resign(nd_of(a, port)->link);
		forget_port(a, port);
	}
	ndproxy_routes_close(a);
	ndproxy_stack_close(a);
}

static void port_inherit(void *ctx, struct port *port,
			 const struct dp_port *old)
{
	struct ndproxy_port *nd = nd_of(ctx, port);

	if (!nd)
		return;
	nd->resumes = old->forwarding;
	ndproxy_hold_review(port, old->hold);
}

static void inherit(void *ctx, const struct heritage *heritage,
		    struct port *const *heirs)
{
	struct ndproxy_adapter *a = ctx;

	ndproxy_neighbors_inherit(a, heritage, heirs);
	ndproxy_routes_inherit(a, heritage, heirs);
	ndproxy_neighbors_resync(a);
}

/*
 * The segment knows the box's own addresses by the old link-layer address too.
 */
static void announce_box(const struct ndproxy_adapter *a,
			 const struct port *port)
{
	const struct port *owner = port;

	do {
		const struct iface *iface = port_iface(owner);

		for (const struct iface_address *own =
			     iface ? iface->addresses : NULL;
		     own; own = own->hh.next)
			if (!own->info.tentative)
				ndproxy_announce(
					nd_of(a, port), &own->info.address,
					nd_of(a, owner)->interface.routes ||
						nd_of(a, port)
							->link->speaker
							.is_router);
		for (const struct iface_address *own =
			     iface ? iface->ip4_addresses : NULL;
		     own; own = own->hh.next)
			ndproxy_announce(nd_of(a, port), &own->info.address,
					 false);
	} while ((owner = owner->next) != port);
}

static void port_sync(void *ctx, struct port *port)
{
	struct ndproxy_port *nd = nd_of(ctx, port);
	const struct iface *iface = port_iface(port);
	const struct ip6 *source = iface ? iface_source(iface, true) : NULL;
	struct ndproxy_interface now = { 0 };
	bool readdressed, changes_ipv4;

	if (!nd)
		return;
	if (iface)
		now = (struct ndproxy_interface){
			.up = iface_is_up(iface) && !port->blocked,
			.headerless = iface_is_headerless(iface),
			.point_to_point = iface_is_point_to_point(iface),
			.routes = device_routes(port->name),
			.ipv4 = port_carries_ipv4(port),
			.mtu = iface->link.mtu,
			.lladdr = iface->link.lladdr,
			.link_local = source ? *source : now.link_local,
		};
	readdressed = nd->interface.up && now.up &&
		      !mac_equal(&nd->interface.lladdr, &now.lladdr);
	/*
	 * The answers to what it sends now must find the new address in place.
	 */
	if (readdressed)
		port_publish(port);
	changes_ipv4 = nd->interface.ipv4 != now.ipv4;
	ndproxy_set_interface(nd, &now);
	if (changes_ipv4 && iface)
		ndproxy_routes_interface(ctx, iface->link.ifindex);
	ndproxy_stack_sync(ctx, port);
	ndproxy_offer_port(ctx, port);
	if (readdressed)
		announce_box(ctx, port);
}

static void port_judge(void *ctx, const struct port *port,
		       struct port_status *status)
{
	const struct ndproxy_port *nd = nd_of(ctx, port);

	if (!nd || nd->state == NDPROXY_FORWARDING)
		return;
	if (nd->state == NDPROXY_HELD_DOWN) {
		status->state = PORT_HELD_DOWN;
		ndproxy_hold_explain(port, nd, &status->reason);
	} else {
		status->state = PORT_STARTING;
		fail(&status->reason,
		     "checking the segment for routers and loops");
	}
}

static void port_describe(void *ctx, const struct port *port,
			  struct port_entry *entry)
{
	const struct iface *iface = port_iface(port);
	const struct config_proxy *proxy;

	ndproxy_stack_describe(ctx, port, entry);
	port_entry_flag(entry, PORT_ANSWER, port->config->own.answer.len);
	if (!config_is_proxied(port->config))
		return;
	proxy = &port->config->link->proxy;
	entry->dp.hold_down = proxy->hold_down;
	port_entry_flag(entry, PORT_PROXY, true);
	port_entry_flag(entry, PORT_IPV4,
			nd_of(ctx, port) && nd_of(ctx, port)->interface.ipv4);
	port_entry_flag(entry, PORT_NO_ARP,
			iface && iface->link.flags & IFF_NOARP);
	port_entry_flag(entry, PORT_STUB_ROUTERS, proxy->stub_routers);
	port_entry_flag(entry, PORT_ADVERTISES,
			proxy->advertise && port->id != port->link);
	port_entry_flag(entry, PORT_RA_GUARD, proxy->ra_guard);
	port_entry_flag(entry, PORT_BEHIND_PROXY, proxy->behind_proxy);
}

static void take_event(void *ctx, struct port *port,
		       const struct dp_event *event, const uint8_t *packet)
{
	struct ndproxy_port *nd = nd_of(ctx, port);

	if (nd && (event->type == EVENT_RA_GUARDED ||
		   event->type == EVENT_DHCP_GUARDED))
		ndproxy_show_guarded(ctx, port, event);
	else if (nd)
		ndproxy_event(nd->link, event, packet);
}

static const struct request requests[] = {
	{ "clear", .has_argument = true, .needs_root = true,
	  ndproxy_hold_clear },
	{ 0 },
};

const struct adapter_ops ndproxy_adapter_ops = {
	.open = open_adapter,
	.stop = stop,
	.configure = configure,
	.port_configure = port_configure,
	.port_inherit = port_inherit,
	.inherit = inherit,
	.hooks.port_sync = port_sync,
	.hooks.port_judge = port_judge,
	.hooks.port_describe = port_describe,
	.hooks.ports_published = ndproxy_offer_sync,
	.hooks.port_remove = port_remove,
	.hooks.interface_changed = ndproxy_routes_interface,
	.hooks.route = ndproxy_routes_kernel,
	.hooks.rules = ndproxy_routes_rules,
	.hooks.routes_dump = ndproxy_routes_dump,
	.hooks.event = take_event,
	.hooks.resync = ndproxy_neighbors_resync,
	.show = &ndproxy_show,
	.requests = requests,
};
