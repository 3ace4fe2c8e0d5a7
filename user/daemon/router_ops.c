/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* PIM's outputs, and its questions. */
#include <linux/rtnetlink.h>

#include "daemon/router.h"
#include "os/query.h"
#include "os/raw.h"

static void send_message(void *ctx, unsigned port, const struct ip6 *src,
			 const struct ip6 *dst, const uint8_t *message,
			 size_t len)
{
	struct daemon *d = ctx;
	struct raw_path path = { *src, *dst, 0, pim_traffic_class(message) };

	if (port != PIM_NO_PORT)
		path.ifindex = d->router->ports[port]->ifindex;
	if (!raw_send(d->router->socket, &path, message, len))
		d->counts[SEND_FAILED]++;
}

static void forward(void *ctx, const uint8_t *packet, size_t len,
		    const struct port_set *oifs)
{
	struct daemon *d = ctx;
	uint8_t *copy = memcpy(xcalloc(len, 1), packet, len);

	copy[offsetof(struct ip6_header, hop_limit)]--;
	FOR_EACH_PORT(id, oifs) {
		const struct port *port = &d->ports[id];

		port_send_multicast(port, copy, len, TAG_OURS);
		if (port->box_listens)
			port_send_multicast(port, copy, len,
					    TAG_OURS | TAG_TO_BOX);
	}
	free(copy);
}

static struct dp_group_key key_of(const struct ip6 *source,
				  const struct ip6 *group)
{
	return (struct dp_group_key){ DP_ROUTED_DOMAIN, *source, *group };
}

static void route_set(void *ctx, const struct ip6 *source,
		      const struct ip6 *group, unsigned iif,
		      const struct port_set *oifs, unsigned flags)
{
	struct datapath_group route = {
		key_of(source, group), iif,
		(flags & PIM_ROUTE_COPY ? GROUP_COPY : 0) |
			(flags & PIM_ROUTE_WATCH ? GROUP_WATCH : 0),
		oifs
	};

	router_write(ctx, &route);
}

static void route_delete(void *ctx, const struct ip6 *source,
			 const struct ip6 *group)
{
	router_write(ctx,
		     &(struct datapath_group){ .key = key_of(source, group) });
}

static uint64_t route_packets(void *ctx, const struct ip6 *source,
			      const struct ip6 *group)
{
	struct dp_group_key key = key_of(source, group);

	return datapath_group_packets(&((struct daemon *)ctx)->datapath, &key);
}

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

static uint32_t owner_of(const struct daemon *d, const struct ip6 *address)
{
	FOR_PORTS(port, d)
		if (iface_has(port_iface(port), address))
			return port->attachment.ifindex;
	return 0;
}

static bool rpf(void *ctx, const struct ip6 *address, struct pim_rpf *result)
{
	const struct port *port;
	struct query_route route;

	if (!query_route(address, &route))
		return false;
	port = port_of_ifindex(ctx, route.local ? owner_of(ctx, address) :
						  route.ifindex);
	*result = (struct pim_rpf){
		.port = port && port->domain == DP_ROUTED_DOMAIN ? port->id :
								   PIM_NO_PORT,
		.connected = ip6_is_unspecified(&route.gateway),
		.next_hop = route.gateway,
		.preference = preference_of(&route),
		.metric = route.metric,
		.source = route.source,
	};
	return true;
}

static bool is_own(void *ctx, const struct ip6 *address)
{
	struct query_route route;

	(void)ctx;
	return query_route(address, &route) && route.local;
}

static enum reason rp_of(void *ctx, const struct ip6 *group, struct ip6 *rp)
{
	return rp_of_group(&((struct daemon *)ctx)->router->policy, group, rp);
}

static bool serves(void *ctx, const struct ip6 *group)
{
	return rp_serves(&((struct daemon *)ctx)->router->policy, group);
}

const struct pim_ops router_ops = {
	.send = send_message,
	.forward = forward,
	.route_set = route_set,
	.route_delete = route_delete,
	.route_packets = route_packets,
	.rpf = rpf,
	.is_own = is_own,
	.rp_of = rp_of,
	.serves = serves,
	.count = daemon_count,
	.event = router_report,
};
