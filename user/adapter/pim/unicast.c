/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "adapter/pim/unicast.h"

#include <linux/rtnetlink.h>

#include "os/query.h"

_Static_assert((int)QUERY_MAX_HOPS <= PIM_MAX_NEXT_HOPS, "all hops fit");

/* The administrative distances that other routers put into their Asserts. */
static uint32_t preference_of(const struct query_route *route)
{
	switch (route->protocol) {
	case RTPROT_KERNEL:
		return 0;
	case RTPROT_BOOT:
	case RTPROT_STATIC:
		return 1;
	case RTPROT_BGP:
		return 20;
	case RTPROT_OSPF:
		return 110;
	case RTPROT_ISIS:
		return 115;
	case RTPROT_RIP:
		return 120;
	default:
		return 101;
	}
}

static uint32_t owner_of(const struct box *box, const struct ip6 *address)
{
	FOR_PORTS(port, box)
		if (iface_has(port_iface(port), address))
			return port->attachment.ifindex;
	return 0;
}

/* A tunnel's own subnet is on-link, as any other interface's is. */
static bool is_tunnelled(const struct box *box, const struct query_route *route,
			 const struct query_hop *hop)
{
	const struct iface *iface = iface_find(&box->ifaces, hop->ifindex);

	return iface && iface->link.flags & (IFF_POINTOPOINT | IFF_NOARP) &&
	       ip6_is_unspecified(&hop->gateway) &&
	       route->protocol != RTPROT_KERNEL;
}

static struct pim_rpf rpf_by(const struct box *box,
			     const struct query_route *route,
			     const struct query_hop *hop)
{
	const struct port *port = port_of_ifindex(box, hop->ifindex);
	const struct iface *out = iface_find(&box->ifaces, route->hop.ifindex);

	return (struct pim_rpf){
		.port = port && port->domain == DP_ROUTED_DOMAIN ? port->id :
								   PIM_NO_PORT,
		.connected = ip6_is_unspecified(&hop->gateway),
		.tunnelled = is_tunnelled(box, route, hop),
		.next_hop = hop->gateway,
		.preference = preference_of(route),
		.metric = route->metric,
		.source = route->source,
		.mtu = route->mtu || !out ? route->mtu : out->link.mtu,
	};
}

size_t pim_unicast_rpf(void *ctx, const struct ip6 *address,
		       struct pim_rpf *result)
{
	const struct box *box = ((struct pim_adapter *)ctx)->box;
	struct query_hop hops[QUERY_MAX_HOPS];
	struct query_route route;
	size_t count = 0;

	if (!query_route(address, &route))
		return 0;
	if (route.local)
		route.hop.ifindex = owner_of(box, address);
	else
		count = query_next_hops(address, hops);
	if (!count)
		hops[count++] = route.hop;
	FOR_EACH(hop, hops, count)
		*result++ = rpf_by(box, &route, hop);
	return count;
}

bool pim_unicast_is_own(void *ctx, const struct ip6 *address)
{
	struct query_route route;

	(void)ctx;
	return query_route(address, &route) && route.local;
}
