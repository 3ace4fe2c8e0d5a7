/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The adapter of the ND proxy. */
#include "daemon/proxy.h"

#include "daemon/server.h"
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
	daemon_of(ctx)->counts[reason]++;
}

static bool global_address(void *ctx, struct ip6 *address)
{
	const struct proxy *proxy = ctx;

	FOR_EACH(port, proxy->nd.ports, proxy->nd.port_count) {
		const struct iface *iface =
			port_iface(port_of(proxy, port->id));
		const struct ip6 *source = iface ? iface_source(iface, false) :
						   NULL;

		if (source) {
			*address = *source;
			return true;
		}
	}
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

static json_t *lladdr_of(const struct port *port, const struct mac *lladdr)
{
	return port->nd->interface.headerless ? json_null() :
						json_string(mac_text(lladdr).s);
}

static void neighbor_changed(void *ctx, const struct ndproxy_neighbor *n,
			     enum ndproxy_change change)
{
	static const char *const names[] = {
		[NEIGHBOR_LEARNT] = "neighbor-learnt",
		[NEIGHBOR_MOVED] = "neighbor-moved",
		[NEIGHBOR_UNREACHABLE] = "neighbor-unreachable",
		[NEIGHBOR_FORGOTTEN] = "neighbor-forgotten",
	};
	const struct port *port = port_of(ctx, n->entry.port);

	server_announce(port->daemon, names[change], "{ss ss so}", "interface",
			port->name, "address", ip6_text(&n->address).s,
			"lladdr", lladdr_of(port, &n->entry.lladdr));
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

static void start_link(struct proxy *proxy, struct port *upstream)
{
	static const struct ndproxy_ops ops = {
		send_packet,   count,		global_address,
		neighbor_read, neighbor_delete, neighbor_changed,
		hold_check,    port_changed,	proxy_take_advert,
	};
	struct daemon *d = upstream->daemon;
	const struct port *port = upstream;
	uint16_t ids[DP_MAX_PORTS];
	size_t count = 0;

	do
		ids[count++] = port->id;
	while ((port = port->next) != upstream);
	proxy->upstream = upstream;
	proxy->nd = (struct ndproxy){
		.ops = &ops, .ctx = proxy, .timers = &d->timers, .rng = &d->rng
	};
	ndproxy_init(&proxy->nd, ids, count);
	FOR_EACH(nd, proxy->nd.ports, count)
		port_of(proxy, nd->id)->nd = nd;
}

static bool start(struct daemon *d, struct error *error)
{
	struct proxies *proxies = d->proxies = xcalloc(1, sizeof(*proxies));

	(void)error;
	proxies->links = xcalloc(d->port_count, sizeof(*proxies->links));
	proxies->ids = xcalloc(d->port_count, sizeof(*proxies->ids));
	FOR_EACH(port, d->ports, d->port_count) {
		if (port->config->role != ROLE_UPSTREAM ||
		    !config_is_proxied(port->config))
			continue;
		start_link(&proxies->links[proxies->count], port);
		proxies->ids[proxies->count++] = port->link;
	}
	proxy_routes_start(d);
	return true;
}

static void stop(struct daemon *d)
{
	struct proxies *proxies = d->proxies;

	FOR_EACH(proxy, proxies->links, proxies->count)
		ndproxy_free(&proxy->nd);
	FOR_EACH(port, d->ports, d->port_count)
		port->nd = NULL;
	rib_free(&proxies->rib);
	free(proxies->links);
	free(proxies->ids);
	free(proxies);
}

/* The segment knows the box's own addresses by the old link-layer address too.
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
	/* The answers to what it sends now must find the new address in place.
	 */
	if (readdressed)
		port_publish(port);
	ndproxy_set_interface(port->nd, &now);
	if (readdressed)
		announce_box(port);
}

static void report_guarded(struct port *port, const struct dp_event *event)
{
	struct addr_text sender = ip6_text(&event->address);

	server_announce(port->daemon, "ra-dropped", "{ss ss so}", "interface",
			port->name, "address", sender.s, "lladdr",
			lladdr_of(port, &event->lladdr));
	if (ratelimit_allows(&port->guard_limit, port->daemon->timers.now,
			     10 * MINUTE, 2))
		log_info(
			"%s: ra-guard dropped a Router Advertisement from %s (%s)",
			port->name, sender.s, mac_text(&event->lladdr).s);
}

static void take_event(struct port *port, const struct dp_event *event,
		       const uint8_t *packet)
{
	if (port->nd && event->type == EVENT_RA_GUARDED)
		report_guarded(port, event);
	else if (port->nd)
		ndproxy_event(port->nd->link, event, packet);
}

static void resync(struct daemon *d)
{
	size_t len;
	struct dp_neighbor_key *keys = datapath_neighbor_keys(&d->datapath,
							      &len);

	FOR_EACH(proxy, d->proxies->links, d->proxies->count) {
		ndproxy_resync(&proxy->nd);
		FOR_EACH(key, keys, len)
			if (key->link == proxy->upstream->link)
				ndproxy_neighbor_sync(&proxy->nd,
						      &key->address);
	}
	free(keys);
}

static json_t *show_neighbor(struct proxy *proxy,
			     const struct ndproxy_neighbor *n)
{
	static const char *const states[] = {
		[NEIGHBOR_STALE] = "stale",
		[NEIGHBOR_DELAY] = "delay",
		[NEIGHBOR_PROBE] = "probe",
		[NEIGHBOR_REACHABLE] = "reachable",
	};
	const struct port *port = port_of(proxy, n->entry.port);

	return json_pack("{ss ss so ss}", "address", ip6_text(&n->address).s,
			 "interface", port->name, "lladdr",
			 lladdr_of(port, &n->entry.lladdr), "state",
			 states[n->state]);
}

json_t *proxy_show_neighbors(struct daemon *d)
{
	json_t *list = json_array();

	resync(d); /* confirmations come without an event */
	FOR_EACH(proxy, d->proxies->links, d->proxies->count)
		for (const struct ndproxy_neighbor *n = proxy->nd.neighbors; n;
		     n = n->hh.next)
			json_array_append_new(list, show_neighbor(proxy, n));
	return list;
}

size_t proxy_count_neighbors(const struct daemon *d)
{
	size_t count = 0;

	FOR_EACH(proxy, d->proxies->links, d->proxies->count)
		count += HASH_COUNT(proxy->nd.neighbors);
	return count;
}

const struct protocol proxy_protocol = {
	.start = start,
	.stop = stop,
	.port_sync = port_sync,
	.interface_changed = proxy_interface_changed,
	.event = take_event,
	.resync = resync,
	.route = proxy_take_route,
	.routes_dump = proxy_routes_dump,
};
