/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Plain questions to the maps: ports, routes and addresses of the box. */
#pragma once

#include "core/tables.h"

static __always_inline struct dp_port *port_get(__u32 id)
{
	return slot(&ports, id);
}

static __always_inline struct dp_port *port_of_ifindex(__u32 ifindex)
{
	struct dp_port *port =
		port_get(shared.port_hints[ifindex % DP_MAX_PORTS]);
	const __u32 *id;

	if (port && port->ifindex == ifindex)
		return port;
	id = slot(&port_by_ifindex, ifindex);
	return id ? port_get(*id) : NULL;
}

static __always_inline bool port_forwards(const struct dp_port *port)
{
	return port->forwarding && !port->hold.until;
}

/* It forwards, or will once it has started. */
static __always_inline bool port_is_open(const struct dp_port *port)
{
	return port->ifindex && !port->hold.until &&
	       !(port->flags & PORT_BLOCKED);
}

static __always_inline bool port_is_upstream(const struct dp_port *port)
{
	return port->flags & PORT_UPSTREAM;
}

static __always_inline bool port_is_headerless(const struct dp_port *port)
{
	return port->flags & PORT_HEADERLESS;
}

/* Its far end has no link-layer address, and may do no ND. */
static __always_inline bool port_is_point_to_point(const struct dp_port *port)
{
	return port->flags & (PORT_HEADERLESS | PORT_NO_ARP);
}

static __always_inline bool port_owns(const struct dp_port *port,
				      const struct mac *lladdr)
{
	return !port_is_point_to_point(port) &&
	       mac_equal(&port->lladdr, lladdr);
}

/* A point-to-point port neither owns nor disowns an address. */
static __always_inline bool port_disowns(const struct dp_port *port,
					 const struct mac *lladdr)
{
	return !port_is_point_to_point(port) &&
	       !mac_equal(&port->lladdr, lladdr);
}

/* Whether frames of this type are IPv4's, and cross the port. */
static __always_inline bool port_takes_ip4(const struct dp_port *port,
					   __be16 type)
{
	return port && port->flags & PORT_IPV4 &&
	       (type == bpf_htons(ETH_TYPE_IP4) ||
		type == bpf_htons(ETH_TYPE_ARP) ||
		type == bpf_htons(ETH_TYPE_WAKE));
}

/* Without ARP the kernel too sends to the port's own address. */
static __always_inline const struct mac *
port_next_hop(const struct dp_port *port, const struct mac *lladdr)
{
	return port_is_point_to_point(port) ? &port->lladdr : lladdr;
}

static __noinline struct dp_port *port_of_lladdr(__u16 link,
						 const struct mac *lladdr)
{
	struct dp_mac_key key = { link, *lladdr };
	const __u32 *id = bpf_map_lookup_elem(&port_by_lladdr, &key);

	return id ? port_get(*id) : NULL;
}

static __noinline void *longest_match(void *trie, __u32 scope,
				      const struct ip6 *address)
{
	struct dp_prefix_key key = { DP_SCOPE_BITS + 128, scope, *address };

	return bpf_map_lookup_elem(trie, &key);
}

static __always_inline const struct dp_route *
route_find(__u32 link, const struct ip6 *address)
{
	return longest_match(&routes, link + ip_is_ip4(address) * DP_SCOPE_IP4,
			     address);
}

/* The same, but a source may have routes of its own (RFC 8028). */
static __always_inline const struct dp_route *
route_find_for(__u32 link, const struct ip6_header *ip)
{
	const __u32 *view = longest_match(&sources, 0, &ip->src);
	const struct dp_route *common = route_find(link, &ip->dst);
	const struct dp_route *own = view ? route_find(link + *view, &ip->dst) :
					    NULL;

	return own && (!common || own->key_length >= common->key_length) ?
		       own :
		       common;
}

/* The link's default route, if `address` is its gateway. */
static __noinline const struct dp_route *
route_by_way_of(__u32 link, const struct ip6 *address)
{
	struct dp_prefix_key key = { DP_SCOPE_BITS, link, {} };
	const struct dp_route *route = bpf_map_lookup_elem(&routes, &key);

	return route && route->kind == ROUTE_VIA &&
			       ip6_equal(&route->gateway, address) ?
		       route :
		       NULL;
}

/* Finds an address of the box, preferring the copy on `port` if it has one. */
static __noinline const struct dp_local *local_find(const struct dp_port *port,
						    const struct ip6 *address)
{
	struct dp_local_key key = { ip6_is_multicast(address) ? port->domain :
								port->link,
				    DP_ANY_PORT, *address };
	const struct dp_local *anywhere, *here;

	anywhere = bpf_map_lookup_elem(&locals, &key);
	if (!anywhere || anywhere->port == port->id)
		return anywhere;
	key.port = port->id;
	here = bpf_map_lookup_elem(&locals, &key);
	return here ? here : anywhere;
}

/* The same, but a link-local address that the router has too is its own. */
static __always_inline const struct dp_local *
local_claim(const struct dp_port *port, const struct ip6 *address)
{
	const struct dp_local *local = local_find(port, address);
	const struct dp_route *route;

	if (!local || local->port == port->link || !ip6_is_link_local(address))
		return local;
	route = route_by_way_of(port->link, address);
	return route && route->port != local->port ? NULL : local;
}
