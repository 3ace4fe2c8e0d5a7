/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The adapter of the ND proxy. */
#include "daemon/proxy.h"

#include "os/device.h"

static struct daemon *daemon_of(const struct proxy *proxy)
{
	return proxy->upstream->daemon;
}

static struct port *port_of(const struct proxy *proxy, uint16_t id)
{
	return &daemon_of(proxy)->ports[id];
}

static struct dp_neighbor_key key_of(const struct proxy *proxy,
				     const struct ip6 *address)
{
	return (struct dp_neighbor_key){ proxy->upstream->link, *address };
}

static void send_packet(void *ctx, const struct ndproxy_port *port,
			const struct mac *to, const void *packet, size_t len,
			unsigned tag)
{
	port_send(port_of(ctx, port->id), to, packet, len, tag);
}

static void count(void *ctx, enum reason reason)
{
	daemon_count(daemon_of(ctx), reason);
}

static bool global_address(void *ctx, struct ip6 *address)
{
	const struct port *upstream = ((struct proxy *)ctx)->upstream,
			  *port = upstream;

	do {
		const struct iface *iface = port_iface(port);
		const struct ip6 *source = iface ? iface_source(iface, false) :
						   NULL;

		if (source) {
			*address = *source;
			return true;
		}
	} while ((port = port->next) != upstream);
	return false;
}

static bool neighbor_read(void *ctx, const struct ip6 *address,
			  struct dp_neighbor *entry)
{
	struct dp_neighbor_key key = key_of(ctx, address);

	return datapath_neighbor_read(&daemon_of(ctx)->datapath, &key, entry);
}

static void neighbor_delete(void *ctx, const struct ip6 *address)
{
	struct dp_neighbor_key key = key_of(ctx, address);

	datapath_neighbor_delete(&daemon_of(ctx)->datapath, &key);
}

static struct dp_hold hold_check(void *ctx, const struct ndproxy_port *port)
{
	struct daemon *d = daemon_of(ctx);

	return datapath_hold_check(&d->datapath, port->id, d->timers.now);
}

static void port_changed(void *ctx, const struct ndproxy_port *port)
{
	port_publish(port_of(ctx, port->id));
}

static struct ndproxy_port *start_link(struct port *upstream)
{
	static const struct ndproxy_ops ops = {
		send_packet,   count,		global_address,
		neighbor_read, neighbor_delete, proxy_report_neighbor,
		hold_check,    port_changed,	proxy_take_advert,
	};
	struct proxy *proxy = xcalloc(1, sizeof(*proxy));
	struct daemon *d = upstream->daemon;

	proxy->upstream = upstream;
	proxy->nd = (struct ndproxy){
		.ops = &ops, .ctx = proxy, .timers = &d->timers, .rng = &d->rng
	};
	ndproxy_init(&proxy->nd, upstream->id);
	proxy_routes_link(d, upstream->link, true);
	return proxy->nd.ports;
}

static void configure(struct daemon *d)
{
	if (d->proxies)
		return;
	d->proxies = xcalloc(1, sizeof(*d->proxies));
	proxy_routes_start(d);
}

/*
 * A hold-down lasts no longer than the configuration now in force would have
 * it.
 */
static void review_hold(const struct port *port, struct dp_hold hold)
{
	const struct config_proxy *config = &port->config->link->proxy;
	struct daemon *d = port->daemon;
	msec_t latest = d->timers.now + config->hold_down;

	if ((hold.cause == HOLD_DOWNSTREAM_RA && config->ra_guard) ||
	    (hold.cause == HOLD_PROXY_RA && config->behind_proxy &&
	     port->id == port->link))
		latest = 0;
	if (!hold.until)
		return;
	if (hold.until > latest)
		hold.until = latest;
	port_write(port);
	datapath_hold_write(&d->datapath, port->id, &hold);
}

static void port_configure(struct port *port)
{
	struct daemon *d = port->daemon;

	if (port->nd)
		review_hold(port,
			    datapath_hold_check(&d->datapath, port->id, 0));
	else if (config_is_proxied(port->config) && port->id == port->link)
		port->nd = start_link(port);
	else if (config_is_proxied(port->config))
		port->nd = ndproxy_port_add(d->ports[port->link].nd->link,
					    port->id);
}

static void free_link(struct proxy *proxy)
{
	if (proxy)
		ndproxy_free(&proxy->nd);
	free(proxy);
}

static void port_remove(struct port *port)
{
	struct proxy *proxy = proxy_headed_by(port);

	if (proxy)
		proxy_routes_link(port->daemon, port->link, false);
	else if (port->nd)
		ndproxy_port_remove(port->nd);
	free_link(proxy);
	port->nd = NULL;
}

static void stop(struct daemon *d)
{
	FOR_PORTS(port, d) {
		free_link(proxy_headed_by(port));
		port->nd = NULL;
	}
	if (d->proxies)
		rib_free(&d->proxies->rib);
	free(d->proxies);
}

static void port_inherit(struct port *port, const struct dp_port *old)
{
	if (!port->nd)
		return;
	port->nd->resumes = old->forwarding;
	review_hold(port, old->hold);
}

static void inherit(struct daemon *d, const struct heritage *heritage,
		    struct port *const *heirs)
{
	FOR_EACH(old, heritage->neighbors, heritage->neighbor_count) {
		const struct port *port = heirs[old->entry.port];
		struct dp_neighbor entry = old->entry;

		if (!port || !port->nd)
			continue;
		entry.port = port->id;
		datapath_neighbor_add(
			&d->datapath,
			&(struct dp_neighbor_key){ port->link, old->address },
			&entry);
	}
	FOR_EACH(old, heritage->adverts, heritage->advert_count) {
		const struct port *port = heirs[old->route.port];

		if (port && port->nd)
			ndproxy_route_restore(
				port->nd->link,
				&(struct ndproxy_route){
					old->prefix, old->route.gateway,
					old->route.kind == ROUTE_ON_LINK,
					old->route.learn, 0 });
	}
	proxy_resync(d);
}

/*
 * The segment knows the box's own addresses by the old link-layer address too.
 */
static void announce_box(const struct port *port)
{
	const struct port *owner = port;

	do {
		const struct iface *iface = port_iface(owner);

		for (const struct iface_address *a = iface ? iface->addresses :
							     NULL;
		     a; a = a->hh.next)
			if (!a->info.tentative)
				ndproxy_announce(port->nd, &a->info.address,
						 owner->nd->interface.routes);
	} while ((owner = owner->next) != port);
}

static void port_sync(struct port *port)
{
	const struct iface *iface = port_iface(port);
	const struct ip6 *source = iface ? iface_source(iface, true) : NULL;
	struct ndproxy_interface now = { 0 };
	bool readdressed;

	if (!port->nd)
		return;
	if (iface)
		now = (struct ndproxy_interface){
			.up = iface_is_up(iface) && !port->blocked,
			.headerless = iface_is_headerless(iface),
			.routes = device_routes(port->name),
			.mtu = iface->link.mtu,
			.lladdr = iface->link.lladdr,
			.link_local = source ? *source : now.link_local,
		};
	readdressed = port->nd->interface.up && now.up &&
		      !mac_equal(&port->nd->interface.lladdr, &now.lladdr);
	/*
	 * The answers to what it sends now must find the new address in place.
	 */
	if (readdressed)
		port_publish(port);
	ndproxy_set_interface(port->nd, &now);
	if (readdressed)
		announce_box(port);
}

static void take_event(struct port *port, const struct dp_event *event,
		       const uint8_t *packet)
{
	if (port->nd && event->type == EVENT_RA_GUARDED)
		proxy_report_guarded(port, event);
	else if (port->nd)
		ndproxy_event(port->nd->link, event, packet);
}

void proxy_resync(struct daemon *d)
{
	size_t len;
	struct dp_neighbor_key *keys = datapath_neighbor_keys(&d->datapath,
							      &len);

	FOR_PORTS(port, d)
		if (proxy_headed_by(port))
			ndproxy_resync(port->nd->link);
	FOR_EACH(key, keys, len) {
		const struct port *upstream = daemon_port(d, key->link);

		if (upstream && proxy_headed_by(upstream))
			ndproxy_neighbor_discover(upstream->nd->link,
						  &key->address);
		else
			datapath_neighbor_delete(&d->datapath, key);
	}
	free(keys);
}

const struct protocol proxy_protocol = {
	.configure = configure,
	.port_configure = port_configure,
	.port_remove = port_remove,
	.port_inherit = port_inherit,
	.inherit = inherit,
	.stop = stop,
	.port_sync = port_sync,
	.interface_changed = proxy_interface_changed,
	.event = take_event,
	.resync = proxy_resync,
	.route = proxy_take_route,
	.routes_dump = proxy_routes_dump,
};
