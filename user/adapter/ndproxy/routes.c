/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "adapter/ndproxy/routes.h"

#include "adapter/ndproxy/offer.h"
#include "datapath/returns.h"
#include "datapath/routers.h"
#include "port/kernel.h"
#include "proto/ndproxy/advert.h"

static void table_is_full(struct box *box, const struct prefix *prefix)
{
	box->counts[ROUTE_TABLE_FULL]++;
	if (box_may_log(box, &box->log_limit))
		log_warning("the route table is full; %s is left out",
			    prefix_text(prefix).s);
}

static bool find_port(void *ctx, uint32_t ifindex, struct rib_port *found)
{
	const struct ndproxy_adapter *a = ctx;
	const struct port *port = port_of_ifindex(a->box, ifindex);
	const struct iface *iface = port ? port_iface(port) : NULL;

	if (!iface || !nd_of(a, port))
		return false;
	*found = (struct rib_port){ port->id, port->link,
				    iface_is_point_to_point(iface),
				    port->id != port->link };
	return true;
}

static struct dp_route as_ip4(const struct ndproxy_adapter *a,
			      struct dp_route route)
{
	const struct ndproxy_port *nd = a->ports[route.port].nd;

	route.length -= IP4_MAPPED_BITS;
	if (route.kind != ROUTE_KERNEL && !(nd && nd->interface.ipv4))
		route.kind = ROUTE_KERNEL;
	route.learn &= route.kind != ROUTE_KERNEL;
	return route;
}

static void write_route(void *ctx, uint32_t scope, const struct prefix *prefix,
			const struct dp_route *route)
{
	struct ndproxy_adapter *a = ctx;
	struct dp_route ip4;

	if (ip_is_ip4(&prefix->address)) {
		scope += DP_SCOPE_IP4;
		if (route) {
			ip4 = as_ip4(a, *route);
			route = &ip4;
		}
	}
	if (!datapath_route_write(&a->box->datapath, scope, prefix, route))
		table_is_full(a->box, prefix);
}

static void write_source(void *ctx, const struct prefix *source, uint32_t view)
{
	struct ndproxy_adapter *a = ctx;

	datapath_source_write(&a->box->datapath, source, view);
}

static bool is_downstream(void *ctx, const char *name, uint16_t link)
{
	const struct ndproxy_adapter *a = ctx;

	FOR_PORTS(port, a->box)
		if (port->link == link && port->id != link &&
		    !strcmp(port->name, name))
			return true;
	return false;
}

static void refresh(struct timer *timer)
{
	struct ndproxy_adapter *a = CONTAINER_OF(timer, struct ndproxy_adapter,
						 refresh);
	bool fits = rib_refresh(&a->rib);

	ndproxy_offer_sync(a);
	if (fits)
		return;
	a->box->counts[ROUTE_TABLE_FULL]++;
	if (box_may_log(a->box, &a->box->log_limit))
		log_warning(
			"over %d source prefixes have routes of their own; the rest get the common ones",
			DP_MAX_SOURCES);
}

/* A refresh visits every route, so a large table has fewer. */
static void refresh_soon(struct ndproxy_adapter *a)
{
	enum { ROUTES_PER_MSEC = 100 };

	if (!timer_is_running(&a->refresh))
		timer_start(a->box->timers, &a->refresh,
			    a->rib.count / ROUTES_PER_MSEC);
}

void ndproxy_routes_close(struct ndproxy_adapter *a)
{
	timer_stop(a->box->timers, &a->refresh);
	rib_free(&a->rib);
}

void ndproxy_routes_open(struct ndproxy_adapter *a)
{
	static const struct rib_ops ops = { find_port, write_route,
					    write_source, is_downstream };

	a->rib = (struct rib){ .ops = &ops, .ctx = a, .links = a->link_ids };
	a->refresh.fire = refresh;
}

/* Without a link the RIB keeps no routes, so the first has to ask for them. */
void ndproxy_routes_link(struct ndproxy_adapter *a, uint16_t link, bool present)
{
	struct rib *rib = &a->rib;
	uint16_t *ids = a->link_ids;

	rib_link_changed(rib, link, present);
	refresh_soon(a);
	if (present && !rib->link_count)
		kernel_reread(a->box);
	if (present) {
		ids[rib->link_count++] = link;
		return;
	}
	FOR_EACH(id, ids, rib->link_count)
		if (*id == link)
			*id = ids[--rib->link_count];
	if (!rib->link_count)
		rib_free(rib);
}

void ndproxy_routes_inherit(struct ndproxy_adapter *a,
			    const struct heritage *heritage,
			    struct port *const *heirs)
{
	FOR_EACH(old, heritage->adverts, heritage->advert_count) {
		const struct port *port = heirs[old->route.port];

		if (port && nd_of(a, port))
			ndproxy_route_restore(
				nd_of(a, port)->link,
				&(struct ndproxy_route){
					old->prefix, old->route.gateway,
					old->route.kind == ROUTE_ON_LINK,
					old->route.learn, .port = port->id });
	}
	FOR_EACH(old, heritage->returns, heritage->return_count) {
		const struct port *port = heirs[old->route.port];
		struct dp_return route = old->route;

		if (!port || !nd_of(a, port))
			continue;
		route.port = port->id;
		ndproxy_return_restore(nd_of(a, port)->link, &old->prefix,
				       &route);
	}
}

bool ndproxy_routes_return(void *ctx, const struct prefix *prefix,
			   const struct dp_return *route)
{
	const struct proxied_link *link = ctx;

	return datapath_return_write(&link->adapter->box->datapath,
				     link->upstream->link, prefix, route);
}

static void warn_of_clash(struct proxied_link *link, const struct port *via,
			  const struct ip6 *router)
{
	for (const struct port *port = via->next; port != via;
	     port = port->next)
		if (iface_has(port_iface(port), router) &&
		    ratelimit_allows(&link->clash_limit, via->box->timers->now,
				     60 * MINUTE, 1))
			log_warning(
				"%s has the address %s, and so has a router on %s; hosts can reach only one of them, so give %s another",
				port->name, ip6_text(router).s, via->name,
				port->name);
}

void ndproxy_routes_advert(void *ctx, const struct ndproxy_route *advert,
			   bool present)
{
	struct proxied_link *link = ctx;
	const struct port *port = &link->adapter->box->ports[advert->port];
	uint32_t *ifindex = &link->adapter->ports[port->id].advert_ifindex;
	struct rib *rib = &link->adapter->rib;
	struct rib_route route = {
		.prefix = advert->prefix,
		.gateway = advert->router,
		.metric = ndproxy_route_rank(&link->nd, advert),
		.origin = RIB_ADVERT,
		.on_link = advert->on_link,
		.learn = advert->learn,
		.failed = advert->metric >= ND_PREFERENCES,
	};

	/* They are withdrawn when the interface has already gone. */
	if (present) {
		*ifindex = port->attachment.ifindex;
		warn_of_clash(link, port, &advert->router);
	}
	route.ifindex = *ifindex;
	if (present)
		rib_add(rib, &route);
	else
		rib_remove(rib, &route);
	refresh_soon(link->adapter);
}

void ndproxy_routes_rules(void *ctx, const struct rule *rules, size_t count)
{
	struct ndproxy_adapter *a = ctx;

	rib_set_rules(&a->rib, rules, a->rib.link_count ? count : 0);
}

/* Some systems have IPv6 routes for the prefix where IPv4 is mapped. */
static bool is_followed(const struct rib *rib, const struct rtnl_route *route)
{
	return rib_uses_table(rib, route->table) &&
	       route->ipv4 == ip_is_ip4(&route->prefix.address);
}

void ndproxy_routes_kernel(void *ctx, const struct rtnl_route *kernel,
			   bool present)
{
	struct ndproxy_adapter *a = ctx;
	struct rib *rib = &a->rib;
	struct rib_route route = {
		.prefix = kernel->prefix,
		.source = kernel->source,
		.gateway = kernel->gateway,
		.ifindex = kernel->ifindex,
		.metric = kernel->metric,
		.table = kernel->table,
		.throws = kernel->throws,
		.origin = kernel->local	  ? RIB_LOCAL :
			  kernel->from_ra ? RIB_KERNEL_ADVERT :
					    RIB_STATIC,
		.on_link = ip6_is_unspecified(&kernel->gateway),
	};

	if (!is_followed(rib, kernel) || !rib->link_count ||
	    ip6_is_multicast(&route.prefix.address) ||
	    (ip6_is_link_local(&route.prefix.address) &&
	     (kernel->local || route.prefix.len < 128)))
		return;
	if (!present)
		rib_remove(rib, &route);
	else if (!(kernel->replaces ? rib_replace : rib_add)(rib, &route))
		table_is_full(a->box, &route.prefix);
	refresh_soon(a);
}

void ndproxy_routes_dump(void *ctx, bool done)
{
	struct ndproxy_adapter *a = ctx;

	(done ? rib_sweep : rib_mark)(&a->rib);
	if (done)
		refresh(&a->refresh);
}

void ndproxy_routes_interface(void *ctx, uint32_t ifindex)
{
	struct ndproxy_adapter *a = ctx;

	rib_interface_changed(&a->rib, ifindex);
	refresh_soon(a);
}
