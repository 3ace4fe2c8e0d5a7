/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "os/policy.h"

#include <linux/fib_rules.h>
#include <linux/rtnetlink.h>
#include <stdio.h>
#include <string.h>

#include "lib/alloc.h"
#include "os/netlink.h"

static const uint8_t actions[] = {
	[POLICY_LOOKUP] = FR_ACT_TO_TBL,
	[POLICY_GOTO] = FR_ACT_GOTO,
	[POLICY_PROHIBIT] = FR_ACT_PROHIBIT,
};

void policy_append(struct policy *policy, const struct policy_entry *entry)
{
	if (policy->count == policy->room) {
		policy->room = 2 * policy->room + 16;
		policy->entries = xreallocarray(policy->entries, policy->room,
						sizeof(*entry));
	}
	policy->entries[policy->count++] = *entry;
}

void policy_free(struct policy *policy)
{
	free(policy->entries);
	*policy = (struct policy){ 0 };
}

static bool is_ours(const struct nlattr *protocol)
{
	return protocol && mnl_attr_get_u8(protocol) == POLICY_PROTOCOL;
}

bool policy_owns_rule(const struct nlmsghdr *message)
{
	return is_ours(netlink_attr(message, sizeof(struct fib_rule_hdr),
				    FRA_PROTOCOL, 1));
}

static bool parse_rule(const struct nlmsghdr *m, struct policy_entry *e)
{
	const struct fib_rule_hdr *info = mnl_nlmsg_get_payload(m);
	const size_t size = sizeof(*info);

	e->kind = POLICY_PROHIBIT;
	while (e->kind > POLICY_LOOKUP && actions[e->kind] != info->action)
		e->kind--;
	e->family = info->family;
	e->priority = netlink_u32(netlink_attr(m, size, FRA_PRIORITY, 0));
	e->target = netlink_u32(netlink_attr(
		m, size, e->kind == POLICY_GOTO ? FRA_GOTO : FRA_TABLE, 0));
	e->mark = netlink_u32(netlink_attr(m, size, FRA_FWMARK, 0));
	e->mask = netlink_u32(netlink_attr(m, size, FRA_FWMASK, 0));
	e->bits = info->src_len;
	e->inverted = info->flags & FIB_RULE_INVERT;
	netlink_copy(&e->address, sizeof(e->address),
		     netlink_attr(m, size, FRA_SRC, 0));
	snprintf(e->arrival, sizeof(e->arrival), "%s",
		 netlink_string(netlink_attr(m, size, FRA_IIFNAME, 0)));
	return policy_owns_rule(m);
}

static bool parse_route(const struct nlmsghdr *m, struct policy_entry *e)
{
	const struct rtmsg *info = mnl_nlmsg_get_payload(m);
	const size_t size = sizeof(*info);

	e->kind = POLICY_ROUTE;
	e->family = info->rtm_family;
	e->target = netlink_u32(netlink_attr(m, size, RTA_TABLE, 0));
	e->ifindex = netlink_u32(netlink_attr(m, size, RTA_OIF, 0));
	e->bits = info->rtm_dst_len;
	netlink_address(&e->address, netlink_attr(m, size, RTA_DST, 0));
	netlink_gateway(&e->gateway, netlink_attr(m, size, RTA_GATEWAY, 0),
			netlink_attr(m, size, RTA_VIA, 0));
	return info->rtm_protocol == POLICY_PROTOCOL &&
	       !(info->rtm_flags & RTM_F_CLONED);
}

static bool parse_neighbor(const struct nlmsghdr *m, struct policy_entry *e)
{
	const struct ndmsg *info = mnl_nlmsg_get_payload(m);
	const size_t size = sizeof(*info);

	e->kind = POLICY_NEIGHBOR;
	e->family = info->ndm_family;
	e->ifindex = info->ndm_ifindex;
	netlink_copy(&e->address, sizeof(e->address),
		     netlink_attr(m, size, NDA_DST, 0));
	netlink_copy(&e->lladdr, sizeof(e->lladdr),
		     netlink_attr(m, size, NDA_LLADDR, 0));
	return is_ours(netlink_attr(m, size, NDA_PROTOCOL, 1));
}

/* False unless the entry is ours. */
static bool parse(const struct nlmsghdr *message, struct policy_entry *entry)
{
	*entry = (struct policy_entry){ 0 };
	switch (message->nlmsg_type) {
	case RTM_NEWRULE:
	case RTM_DELRULE:
		return parse_rule(message, entry);
	case RTM_NEWROUTE:
	case RTM_DELROUTE:
		return parse_route(message, entry);
	default:
		return parse_neighbor(message, entry);
	}
}

static int take_entry(const struct nlmsghdr *message, void *data)
{
	struct policy *policy = data;
	struct policy_entry entry;

	if (parse(message, &entry))
		policy_append(policy, &entry);
	else if (entry.priority && entry.priority < policy->first_foreign)
		policy->first_foreign = entry.priority;
	return MNL_CB_OK;
}

/* The three headers are alike in their size, and in where the family is. */
static int dump(uint16_t type, uint8_t family, struct policy *policy)
{
	union netlink_request request;
	struct rtmsg *info = netlink_begin(&request, type, NLM_F_DUMP,
					   sizeof(*info));

	info->rtm_family = family;
	return netlink_ask(NETLINK_ROUTE, &request, take_entry, policy);
}

int policy_read(int family, struct policy *policy)
{
	int err;

	*policy = (struct policy){ .first_foreign = UINT32_MAX };
	err = dump(RTM_GETRULE, family, policy);
	if (!err)
		err = dump(RTM_GETROUTE, family, policy);
	return err ? err : dump(RTM_GETNEIGH, family, policy);
}

static void put_address(struct nlmsghdr *m, uint16_t type,
			const struct ip6 *address)
{
	mnl_attr_put(m, type, sizeof(*address), address);
}

static void put_rule(struct nlmsghdr *m, const struct policy_entry *e)
{
	struct fib_rule_hdr *info = mnl_nlmsg_put_extra_header(m,
							       sizeof(*info));

	info->family = e->family;
	info->action = actions[e->kind];
	info->src_len = e->bits;
	info->flags = e->inverted ? FIB_RULE_INVERT : 0;
	mnl_attr_put_u8(m, FRA_PROTOCOL, POLICY_PROTOCOL);
	mnl_attr_put_u32(m, FRA_PRIORITY, e->priority);
	if (e->target)
		mnl_attr_put_u32(m,
				 e->kind == POLICY_GOTO ? FRA_GOTO : FRA_TABLE,
				 e->target);
	if (e->mask) {
		mnl_attr_put_u32(m, FRA_FWMARK, e->mark);
		mnl_attr_put_u32(m, FRA_FWMASK, e->mask);
	}
	if (e->bits)
		put_address(m, FRA_SRC, &e->address);
	if (*e->arrival)
		mnl_attr_put_strz(m, FRA_IIFNAME, e->arrival);
}

static void put_ip4_way(struct nlmsghdr *m, const struct policy_entry *e)
{
	struct ip4 destination = ip4_of(&e->address);
	struct netlink_via via = { .family = AF_INET6 };

	memcpy(via.address, &e->gateway, sizeof(via.address));
	mnl_attr_put(m, RTA_DST, sizeof(destination), &destination);
	if (!ip6_is_unspecified(&e->gateway))
		mnl_attr_put(m, RTA_VIA, sizeof(via), &via);
}

static void put_route(struct nlmsghdr *m, const struct policy_entry *e)
{
	struct rtmsg *info = mnl_nlmsg_put_extra_header(m, sizeof(*info));

	info->rtm_family = e->family;
	info->rtm_dst_len = e->bits;
	info->rtm_protocol = POLICY_PROTOCOL;
	info->rtm_type = RTN_UNICAST;
	mnl_attr_put_u32(m, RTA_TABLE, e->target);
	mnl_attr_put_u32(m, RTA_OIF, e->ifindex);
	if (e->family == AF_INET) {
		put_ip4_way(m, e);
		return;
	}
	put_address(m, RTA_DST, &e->address);
	if (!ip6_is_unspecified(&e->gateway))
		put_address(m, RTA_GATEWAY, &e->gateway);
}

static void put_neighbor(struct nlmsghdr *m, const struct policy_entry *e)
{
	struct ndmsg *info = mnl_nlmsg_put_extra_header(m, sizeof(*info));

	info->ndm_family = e->family;
	info->ndm_ifindex = (int)e->ifindex;
	info->ndm_state = NUD_PERMANENT;
	mnl_attr_put_u8(m, NDA_PROTOCOL, POLICY_PROTOCOL);
	put_address(m, NDA_DST, &e->address);
	mnl_attr_put(m, NDA_LLADDR, sizeof(e->lladdr), &e->lladdr);
}

int policy_write(const struct policy_entry *entry, bool present)
{
	const uint16_t flags = present ? NLM_F_CREATE | NLM_F_REPLACE : 0;
	union netlink_request request;
	struct nlmsghdr *m = &request.header;

	netlink_begin(&request, 0, NLM_F_ACK | flags, 0);
	if (entry->kind == POLICY_NEIGHBOR) {
		m->nlmsg_type = present ? RTM_NEWNEIGH : RTM_DELNEIGH;
		put_neighbor(m, entry);
	} else if (entry->kind == POLICY_ROUTE) {
		m->nlmsg_type = present ? RTM_NEWROUTE : RTM_DELROUTE;
		put_route(m, entry);
	} else {
		m->nlmsg_type = present ? RTM_NEWRULE : RTM_DELRULE;
		put_rule(m, entry);
	}
	return netlink_ask(NETLINK_ROUTE, &request, NULL, NULL);
}

static int order(const void *left, const void *right)
{
	const struct policy_entry *a = left, *b = right;

	if (a->kind != b->kind)
		return a->kind < b->kind ? -1 : 1;
	return memcmp(a, b, sizeof(*a));
}

static void sort(struct policy *policy)
{
	if (policy->count)
		qsort(policy->entries, policy->count, sizeof(*policy->entries),
		      order);
}

/* A neighbour is replaced in place, and its old entry then means the new. */
static bool is_replaced(const struct policy_entry *entry,
			const struct policy *by)
{
	if (entry->kind != POLICY_NEIGHBOR)
		return false;
	FOR_EACH(each, by->entries, by->count)
		if (each->kind == entry->kind &&
		    each->family == entry->family &&
		    each->ifindex == entry->ifindex)
			return true;
	return false;
}

int policy_write_difference(struct policy *policy, struct policy *other,
			    bool present)
{
	int first_error = 0;

	sort(policy);
	sort(other);
	for (size_t i = 0; i < policy->count; i++) {
		const struct policy_entry *entry =
			&policy->entries[present ? i : policy->count - 1 - i];
		int err;

		if ((other->count &&
		     bsearch(entry, other->entries, other->count,
			     sizeof(*entry), order)) ||
		    (!present && is_replaced(entry, other)))
			continue;
		err = policy_write(entry, present);
		if (!first_error)
			first_error = err;
	}
	return first_error;
}

struct mnl_socket *policy_subscribe(int family)
{
	static const int groups[] = { RTNLGRP_IPV6_RULE, RTNLGRP_IPV6_ROUTE,
				      RTNLGRP_NEIGH };
	/* A write to ip_forward overrides the ports' own settings. */
	static const int groups4[] = { RTNLGRP_IPV4_RULE, RTNLGRP_IPV4_ROUTE,
				       RTNLGRP_IPV4_NETCONF };

	if (family == AF_INET)
		return netlink_subscribe(NETLINK_ROUTE, groups4,
					 ARRAY_LEN(groups4));
	return netlink_subscribe(NETLINK_ROUTE, groups, ARRAY_LEN(groups));
}

/* Routes to single hosts come and go all the time. */
static int take_news(const struct nlmsghdr *message, void *disturbed)
{
	const uint16_t type = message->nlmsg_type;
	struct policy_entry entry;
	bool ours = type != RTM_NEWNETCONF && type != RTM_DELNETCONF &&
		    parse(message, &entry);

	*(bool *)disturbed |= type == RTM_DELRULE || type == RTM_NEWNETCONF ||
			      (type == RTM_NEWRULE && !ours) ||
			      (type == RTM_DELNEIGH && ours) ||
			      (type == RTM_DELROUTE && ours && !entry.bits);
	return MNL_CB_OK;
}

bool policy_is_disturbed(struct mnl_socket *news)
{
	bool disturbed = false;

	return !netlink_drain(news, take_news, &disturbed) || disturbed;
}
