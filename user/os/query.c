/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "os/query.h"

#include <linux/rtnetlink.h>
#include <string.h>

#include "os/netlink.h"

struct group_visitor {
	void (*each)(void *ctx, uint32_t ifindex, const struct ip6 *group);
	void *ctx;
};

static bool dump_addresses(uint16_t type, uint8_t family, mnl_cb_t each,
			   void *data)
{
	union netlink_request request;
	struct ifaddrmsg *info = netlink_begin(&request, type, NLM_F_DUMP,
					       sizeof(*info));

	info->ifa_family = family;
	return !netlink_ask(NETLINK_ROUTE, &request, each, data);
}

static int take_group(const struct nlmsghdr *message, void *data)
{
	const struct ifaddrmsg *info = mnl_nlmsg_get_payload(message);
	const struct group_visitor *visitor = data;
	struct ip6 group = { 0 };

	netlink_copy(&group, sizeof(group),
		     netlink_attr(message, sizeof(*info), IFA_MULTICAST, 0));
	if (ip6_is_multicast(&group))
		visitor->each(visitor->ctx, info->ifa_index, &group);
	return MNL_CB_OK;
}

bool query_groups(void (*each)(void *ctx, uint32_t ifindex,
			       const struct ip6 *group),
		  void *ctx)
{
	return dump_addresses(RTM_GETMULTICAST, AF_INET6, take_group,
			      &(struct group_visitor){ each, ctx });
}

static bool ask_route(const struct ip6 *destination, unsigned flags,
		      mnl_cb_t take, void *data)
{
	union netlink_request request;
	struct rtmsg *info = netlink_begin(&request, RTM_GETROUTE, NLM_F_ACK,
					   sizeof(*info));

	info->rtm_family = AF_INET6;
	info->rtm_dst_len = 128;
	info->rtm_flags = flags;
	mnl_attr_put(&request.header, RTA_DST, sizeof(*destination),
		     destination);
	return !netlink_ask(NETLINK_ROUTE, &request, take, data);
}

static int take_route(const struct nlmsghdr *m, void *data)
{
	const struct rtmsg *info = mnl_nlmsg_get_payload(m);
	const size_t size = sizeof(*info);
	struct query_route *route = data;

	route->hop.ifindex = netlink_u32(netlink_attr(m, size, RTA_OIF, 0));
	route->metric = netlink_u32(netlink_attr(m, size, RTA_PRIORITY, 0));
	route->mtu = netlink_u32(netlink_nested(
		netlink_attr(m, size, RTA_METRICS, 0), RTAX_MTU, 0));
	route->protocol = info->rtm_protocol;
	route->local = info->rtm_type == RTN_LOCAL;
	netlink_copy(&route->hop.gateway, sizeof(route->hop.gateway),
		     netlink_attr(m, size, RTA_GATEWAY, 0));
	netlink_copy(&route->source, sizeof(route->source),
		     netlink_attr(m, size, RTA_PREFSRC, 0));
	return MNL_CB_OK;
}

bool query_route(const struct ip6 *destination, struct query_route *route)
{
	*route = (struct query_route){ 0 };
	return ask_route(destination, 0, take_route, route) &&
	       route->hop.ifindex;
}

struct hop_list {
	struct query_hop *hops;
	size_t len;
};

static int take_next_hops(const struct nlmsghdr *m, void *data)
{
	const struct nlattr *multipath = netlink_attr(m, sizeof(struct rtmsg),
						      RTA_MULTIPATH, 0);
	struct hop_list *list = data;
	struct netlink_hop hop = { 0 };

	while (list->len < QUERY_MAX_HOPS && netlink_next_hop(multipath, &hop))
		if (!hop.dead)
			list->hops[list->len++] =
				(struct query_hop){ hop.ifindex, hop.gateway };
	return MNL_CB_OK;
}

size_t query_next_hops(const struct ip6 *destination, struct query_hop *hops)
{
	struct hop_list list = { hops, 0 };

	ask_route(destination, RTM_F_FIB_MATCH, take_next_hops, &list);
	return list.len;
}

static int take_ip4(const struct nlmsghdr *message, void *data)
{
	const struct ifaddrmsg *info = mnl_nlmsg_get_payload(message);
	struct in_addr *address = data;

	if (!address->s_addr && info->ifa_scope < RT_SCOPE_HOST)
		netlink_copy(
			address, sizeof(*address),
			netlink_attr(message, sizeof(*info), IFA_LOCAL, 0));
	return MNL_CB_OK;
}

struct in_addr query_ip4(void)
{
	struct in_addr address = { 0 };

	dump_addresses(RTM_GETADDR, AF_INET, take_ip4, &address);
	return address;
}
