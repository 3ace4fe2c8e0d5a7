/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Routes on their way from the kernel and from RAs, through the RIB, to the
 * map.
 */
#include "daemon/proxy.h"

static void table_is_full(struct daemon *d, const struct prefix *prefix)
{
	d->counts[ROUTE_TABLE_FULL]++;
	if (daemon_may_log(d, &d->log_limit))
		log_warning("the route table is full; %s is left out",
			    prefix_text(prefix).s);
}

static bool find_port(void *ctx, uint32_t ifindex, struct rib_port *found)
{
	const struct port *port = port_of_ifindex(ctx, ifindex);
	const struct iface *iface = port ? port_iface(port) : NULL;

	if (!iface || !port->nd)
		return false;
	*found = (struct rib_port){ port->id, port->link,
				    iface_is_headerless(iface) };
	return true;
}

static void write_route(void *ctx, uint16_t link, const struct prefix *prefix,
			const struct dp_route *route)
{
	struct daemon *d = ctx;

	if (!datapath_route_write(&d->datapath, link, prefix, route))
		table_is_full(d, prefix);
}

void proxy_routes_start(struct daemon *d)
{
	static const struct rib_ops ops = { find_port, write_route };
	struct proxies *proxies = d->proxies;

	proxies->rib = (struct rib){ &ops, d, proxies->ids, 0, NULL, 0 };
}

/* Without a link the RIB keeps no routes, so the first has to ask for them. */
void proxy_routes_link(struct daemon *d, uint16_t link, bool present)
{
	struct rib *rib = &d->proxies->rib;
	uint16_t *ids = d->proxies->ids;

	rib_link_changed(rib, link, present);
	if (present && !rib->link_count)
		kernel_reread(d);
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

void proxy_take_advert(void *ctx, const struct ndproxy_route *advert,
		       bool present)
{
	struct proxy *proxy = ctx;
	struct rib *rib = &proxy->upstream->daemon->proxies->rib;
	struct rib_route route = {
		.prefix = advert->prefix,
		.gateway = advert->router,
		.metric = advert->metric,
		.origin = RIB_ADVERT,
		.on_link = advert->on_link,
		.learn = advert->learn,
	};

	/* They are withdrawn when the interface has already gone. */
	if (present)
		proxy->advert_ifindex = proxy->upstream->attachment.ifindex;
	route.ifindex = proxy->advert_ifindex;
	if (present)
		rib_add(rib, &route);
	else
		rib_remove(rib, &route);
}

void proxy_take_route(struct daemon *d, const struct rtnl_route *kernel,
		      bool present)
{
	struct rib *rib = &d->proxies->rib;
	struct rib_route route = {
		.prefix = kernel->prefix,
		.source = kernel->source,
		.gateway = kernel->gateway,
		.ifindex = kernel->ifindex,
		.metric = kernel->metric,
		.origin = kernel->local	  ? RIB_LOCAL :
			  kernel->from_ra ? RIB_KERNEL_ADVERT :
					    RIB_STATIC,
		.on_link = ip6_is_unspecified(&kernel->gateway),
	};

	if (!rib->link_count || ip6_is_multicast(&route.prefix.address) ||
	    (ip6_is_link_local(&route.prefix.address) &&
	     (kernel->local || route.prefix.len < 128)))
		return;
	if (!present)
		rib_remove(rib, &route);
	else if (!(kernel->replaces ? rib_replace : rib_add)(rib, &route))
		table_is_full(d, &route.prefix);
}

void proxy_routes_dump(struct daemon *d, bool done)
{
	(done ? rib_sweep : rib_mark)(&d->proxies->rib);
}

void proxy_interface_changed(struct daemon *d, uint32_t ifindex)
{
	rib_interface_changed(&d->proxies->rib, ifindex);
}
