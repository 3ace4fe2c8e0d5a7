/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "os/rtnl.h"

#include <errno.h>
#include <linux/fib_rules.h>
#include <linux/netconf.h>
#include <linux/rtnetlink.h>
#include <stdio.h>
#include <string.h>

#include "lib/alloc.h"
#include "os/netlink.h"
#include "os/policy.h"
#include "os/process.h"
#include "os/rules.h"

enum { EVENT_BUFFER_BYTES = 4 << 20 };

static void take_link(const struct rtnl *rtnl, const struct nlmsghdr *m)
{
	const struct ifinfomsg *info = mnl_nlmsg_get_payload(m);
	const size_t size = sizeof(*info);
	const char *kind = netlink_string(netlink_nested(
		netlink_attr(m, size, IFLA_LINKINFO, 0), IFLA_INFO_KIND, 0));
	struct rtnl_link link = {
		.ifindex = info->ifi_index,
		.flags = info->ifi_flags,
		.type = info->ifi_type,
		.mtu = netlink_u32(netlink_attr(m, size, IFLA_MTU, 0)),
		.master = netlink_u32(netlink_attr(m, size, IFLA_MASTER, 0)),
		.carrier_ups = netlink_u32(
			netlink_attr(m, size, IFLA_CARRIER_UP_COUNT, 0)),
		.is_virtual = *kind,
	};

	/* Bridges and wireless drivers send other news under these types. */
	if (info->ifi_family != AF_UNSPEC || !link.mtu)
		return;
	snprintf(link.name, sizeof(link.name), "%s",
		 netlink_string(netlink_attr(m, size, IFLA_IFNAME, 0)));
	netlink_copy(&link.lladdr, sizeof(link.lladdr),
		     netlink_attr(m, size, IFLA_ADDRESS, 0));
	if (!strcmp(kind, "vlan") &&
	    !netlink_attr(m, size, IFLA_LINK_NETNSID, 0))
		link.vlan_parent =
			netlink_u32(netlink_attr(m, size, IFLA_LINK, 0));
	rtnl->ops->link(rtnl->ctx, &link, m->nlmsg_type == RTM_NEWLINK);
}

static msec_t end_of(uint32_t lifetime)
{
	return lifetime == UINT32_MAX ? NEVER :
					process_now() + lifetime * SECOND;
}

static bool follows(const struct rtnl *rtnl, uint8_t family)
{
	return family == AF_INET6 || (family == AF_INET && rtnl->ipv4);
}

static void take_address(const struct rtnl *rtnl, const struct nlmsghdr *m)
{
	const struct ifaddrmsg *info = mnl_nlmsg_get_payload(m);
	const struct nlattr *local = netlink_attr(m, sizeof(*info), IFA_LOCAL,
						  0);
	struct ifa_cacheinfo times = { UINT32_MAX, UINT32_MAX, 0, 0 };
	struct rtnl_address address = {
		.prefix_len = info->ifa_prefixlen,
		.ifindex = info->ifa_index,
		.tentative = info->ifa_flags & IFA_F_TENTATIVE &&
			     !(info->ifa_flags & IFA_F_OPTIMISTIC),
		.deprecated = info->ifa_flags & IFA_F_DEPRECATED,
	};

	if (info->ifa_family != AF_INET6)
		rtnl->ops->touched(rtnl->ctx, 0);
	if (!follows(rtnl, info->ifa_family))
		return;
	netlink_copy(&times, sizeof(times),
		     netlink_attr(m, sizeof(*info), IFA_CACHEINFO, 0));
	address.preferred_until = end_of(times.ifa_prefered);
	address.valid_until = end_of(times.ifa_valid);
	/* Beside IFA_LOCAL, IFA_ADDRESS is the peer's. */
	netlink_address(&address.address,
			local ? local :
				netlink_attr(m, sizeof(*info), IFA_ADDRESS, 0));
	rtnl->ops->address(rtnl->ctx, &address,
			   m->nlmsg_type == RTM_NEWADDR &&
				   !(info->ifa_flags & IFA_F_DADFAILED));
}

static void take_next_hops(const struct rtnl *rtnl, struct rtnl_route *route,
			   const struct nlattr *multipath, bool present)
{
	struct netlink_hop hop = { 0 };

	while (netlink_next_hop(multipath, &hop)) {
		route->ifindex = hop.ifindex;
		route->gateway = hop.gateway;
		rtnl->ops->route(rtnl->ctx, route, present);
		route->replaces = false;
	}
}

static void take_route(const struct rtnl *rtnl, const struct nlmsghdr *m)
{
	const struct rtmsg *info = mnl_nlmsg_get_payload(m);
	const size_t size = sizeof(*info);
	const struct nlattr *multipath = netlink_attr(m, size, RTA_MULTIPATH,
						      0);
	bool present = m->nlmsg_type == RTM_NEWROUTE;
	struct rtnl_route route = {
		.prefix.len = info->rtm_dst_len,
		.source.len = info->rtm_src_len,
		.ifindex = netlink_u32(netlink_attr(m, size, RTA_OIF, 0)),
		.metric = netlink_u32(netlink_attr(m, size, RTA_PRIORITY, 0)),
		.ipv4 = info->rtm_family == AF_INET,
		.local = info->rtm_type == RTN_LOCAL ||
			 info->rtm_type == RTN_ANYCAST,
		.table = netlink_u32(netlink_attr(m, size, RTA_TABLE, 0)),
		.throws = info->rtm_type == RTN_THROW,
		.from_ra = info->rtm_protocol == RTPROT_RA,
		.replaces = m->nlmsg_flags & NLM_F_REPLACE,
	};

	if (!follows(rtnl, info->rtm_family) ||
	    info->rtm_flags & RTM_F_CLONED || info->rtm_type == RTN_BROADCAST ||
	    info->rtm_protocol == POLICY_PROTOCOL)
		return;
	netlink_address(&route.prefix.address,
			netlink_attr(m, size, RTA_DST, 0));
	netlink_copy(&route.source.address, sizeof(struct ip6),
		     netlink_attr(m, size, RTA_SRC, 0));
	if (route.ipv4)
		route.prefix = ip4_prefix(&route.prefix.address,
					  info->rtm_dst_len);
	netlink_gateway(&route.gateway, netlink_attr(m, size, RTA_GATEWAY, 0),
			netlink_attr(m, size, RTA_VIA, 0));
	if (multipath)
		take_next_hops(rtnl, &route, multipath, present);
	else
		rtnl->ops->route(rtnl->ctx, &route, present);
}

static void take_rule(const struct rtnl *rtnl, const struct nlmsghdr *m)
{
	struct rule rule;

	if (!policy_owns_rule(m) && rules_decode(m, &rule))
		rtnl->ops->rule(rtnl->ctx, &rule);
}

static void take_tc(const struct rtnl *rtnl, const struct nlmsghdr *m)
{
	const struct tcmsg *info = mnl_nlmsg_get_payload(m);

	rtnl->ops->touched(rtnl->ctx, info->tcm_ifindex);
}

static void take_settings(const struct rtnl *rtnl, const struct nlmsghdr *m)
{
	rtnl->ops->touched(rtnl->ctx, netlink_u32(netlink_attr(
					      m, sizeof(struct netconfmsg),
					      NETCONFA_IFINDEX, 0)));
}

static void take_rerouting(const struct rtnl *rtnl, const struct nlmsghdr *m)
{
	(void)m;
	if (rtnl->ops->rerouted)
		rtnl->ops->rerouted(rtnl->ctx);
}

static int take(const struct nlmsghdr *message, void *data)
{
	static const struct {
		uint16_t type, other_type;
		size_t size;
		void (*take)(const struct rtnl *, const struct nlmsghdr *);
	} readers[] = {
		{ RTM_NEWLINK, RTM_DELLINK, sizeof(struct ifinfomsg),
		  take_link },
		{ RTM_NEWADDR, RTM_DELADDR, sizeof(struct ifaddrmsg),
		  take_address },
		{ RTM_NEWROUTE, RTM_DELROUTE, sizeof(struct rtmsg),
		  take_route },
		{ RTM_NEWRULE, RTM_DELRULE, sizeof(struct fib_rule_hdr),
		  take_rule },
		{ RTM_NEWQDISC, RTM_DELQDISC, sizeof(struct tcmsg), take_tc },
		{ RTM_NEWTFILTER, RTM_DELTFILTER, sizeof(struct tcmsg),
		  take_tc },
		{ RTM_NEWNETCONF, RTM_NEWNETCONF, 0, take_settings },
		/* A next hop may die with its carrier, and nothing be said. */
		{ RTM_NEWLINK, RTM_DELLINK, 0, take_rerouting },
		{ RTM_NEWROUTE, RTM_DELROUTE, 0, take_rerouting },
		{ RTM_NEWRULE, RTM_DELRULE, 0, take_rerouting },
		{ RTM_NEWNEXTHOP, RTM_DELNEXTHOP, 0, take_rerouting },
	};

	FOR_EACH(reader, readers, ARRAY_LEN(readers))
		if ((message->nlmsg_type == reader->type ||
		     message->nlmsg_type == reader->other_type) &&
		    mnl_nlmsg_get_payload_len(message) >= reader->size)
			reader->take(data, message);
	return MNL_CB_OK;
}

static int dump(struct rtnl *rtnl, enum rtnl_table table, uint8_t family)
{
	union netlink_request request;
	struct ifaddrmsg *address;
	struct rtmsg *route;

	switch (table) {
	case RTNL_LINKS:
		netlink_begin(&request, RTM_GETLINK, NLM_F_DUMP,
			      sizeof(struct ifinfomsg));
		break;
	case RTNL_ADDRESSES:
		address = netlink_begin(&request, RTM_GETADDR, NLM_F_DUMP,
					sizeof(*address));
		address->ifa_family = family;
		break;
	case RTNL_ROUTES:
	case RTNL_RULES: /* whose header is laid out alike */
		route = netlink_begin(&request,
				      table == RTNL_RULES ? RTM_GETRULE :
							    RTM_GETROUTE,
				      NLM_F_DUMP, sizeof(*route));
		route->rtm_family = family;
		break;
	}
	return netlink_ask(NETLINK_ROUTE, &request, take, rtnl);
}

int rtnl_dump(struct rtnl *rtnl, enum rtnl_table table)
{
	int err = dump(rtnl, table, AF_INET6);

	if (err || !rtnl->ipv4 || table == RTNL_LINKS)
		return err;
	return dump(rtnl, table, AF_INET);
}

void rtnl_follow_ipv4(struct rtnl *rtnl, bool follow)
{
	int groups[] = { RTNLGRP_IPV4_ROUTE, RTNLGRP_IPV4_RULE };

	rtnl->ipv4 = follow;
	FOR_EACH(group, groups, ARRAY_LEN(groups))
		mnl_socket_setsockopt(rtnl->events,
				      follow ? NETLINK_ADD_MEMBERSHIP :
					       NETLINK_DROP_MEMBERSHIP,
				      group, sizeof(*group));
}

bool rtnl_subscribe(struct rtnl *rtnl, struct error *error)
{
	int groups[] = { RTNLGRP_LINK,	      RTNLGRP_IPV6_IFADDR,
			 RTNLGRP_IPV6_ROUTE,  RTNLGRP_IPV6_NETCONF,
			 RTNLGRP_IPV4_IFADDR, RTNLGRP_TC,
			 RTNLGRP_IPV6_RULE,   RTNLGRP_NEXTHOP };
	int size = EVENT_BUFFER_BYTES;

	rtnl->events = netlink_subscribe(NETLINK_ROUTE, groups,
					 ARRAY_LEN(groups));
	if (!rtnl->events)
		return fail(error, "cannot listen to netlink: %s",
			    strerror(errno));
	/* With a smaller buffer there are only more dumps. */
	setsockopt(rtnl_fd(rtnl), SOL_SOCKET, SO_RCVBUFFORCE, &size,
		   sizeof(size));
	return true;
}

void rtnl_close(struct rtnl *rtnl)
{
	if (rtnl->events)
		mnl_socket_close(rtnl->events);
	rtnl->events = NULL;
}

int rtnl_fd(const struct rtnl *rtnl)
{
	return mnl_socket_get_fd(rtnl->events);
}

bool rtnl_read(struct rtnl *rtnl)
{
	return netlink_drain(rtnl->events, take, rtnl);
}

void rtnl_discard(struct rtnl *rtnl)
{
	const size_t most = EVENT_BUFFER_BYTES / sizeof(struct nlmsghdr);

	for (size_t i = 0; i < most; i++)
		if (recv(rtnl_fd(rtnl), NULL, 0, MSG_TRUNC) < 0 &&
		    errno != ENOBUFS)
			break;
}
