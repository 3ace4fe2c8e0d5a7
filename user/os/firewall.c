/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "os/firewall.h"

#include <arpa/inet.h>
#include <linux/netfilter.h>
#include <linux/netfilter/nf_tables.h>
#include <linux/netfilter/nf_tables_compat.h>
#include <linux/netfilter/nfnetlink.h>
#include <stdio.h>
#include <string.h>

#include "os/netlink.h"
#include "os/xtables.h"

static const struct nlattr *attr(const struct nlmsghdr *message, uint16_t type)
{
	return netlink_attr(message, sizeof(struct nfgenmsg), type, 0);
}

static bool equals(const struct nlattr *number, uint32_t value)
{
	return number && ntohl(netlink_u32(number)) == value;
}

static void begin(union netlink_request *request, uint8_t type, uint8_t family)
{
	struct nfgenmsg *info = netlink_begin(request,
					      NFNL_SUBSYS_NFTABLES << 8 | type,
					      NLM_F_DUMP, sizeof(*info));

	info->nfgen_family = family;
}

static bool expression_drops(const struct nlattr *expression)
{
	const char *name =
		netlink_string(netlink_nested(expression, NFTA_EXPR_NAME, 0));
	const struct nlattr *data = netlink_nested(expression, NFTA_EXPR_DATA,
						   0);

	if (!strcmp(name, "target"))
		return !strcmp(netlink_string(netlink_nested(
				       data, NFTA_TARGET_NAME, 0)),
			       "REJECT");
	if (strcmp(name, "immediate") != 0)
		return !strcmp(name, "reject");
	data = netlink_nested(data, NFTA_IMMEDIATE_DATA, 0);
	data = netlink_nested(data, NFTA_DATA_VERDICT, 0);
	return equals(netlink_nested(data, NFTA_VERDICT_CODE, 0), NF_DROP);
}

static bool expression_checks_path(const struct nlattr *expression)
{
	const uint32_t strict = NFTA_FIB_F_SADDR | NFTA_FIB_F_IIF;
	const char *name =
		netlink_string(netlink_nested(expression, NFTA_EXPR_NAME, 0));
	const struct nlattr *data = netlink_nested(expression, NFTA_EXPR_DATA,
						   0);

	if (!strcmp(name, "match"))
		return !strcmp(netlink_string(netlink_nested(
				       data, NFTA_MATCH_NAME, 0)),
			       "rpfilter");
	return !strcmp(name, "fib") &&
	       (ntohl(netlink_u32(netlink_nested(data, NFTA_FIB_FLAGS, 0))) &
		strict) == strict;
}

struct search {
	bool (*matches)(const struct nlattr *expression);
	bool ipv4; /* its rules count too */
	bool found;
};

static bool is_of_interest(const struct nlmsghdr *message, bool ipv4)
{
	const struct nfgenmsg *info = mnl_nlmsg_get_payload(message);

	return info->nfgen_family == NFPROTO_IPV6 ||
	       info->nfgen_family == NFPROTO_INET ||
	       (ipv4 && info->nfgen_family == NFPROTO_IPV4);
}

static int take_rule(const struct nlmsghdr *message, void *data)
{
	const struct nlattr *list = attr(message, NFTA_RULE_EXPRESSIONS), *each;
	struct search *search = data;

	if (list && is_of_interest(message, search->ipv4))
		mnl_attr_for_each_nested(each, list)
			search->found |= search->matches(each);
	return search->found ? MNL_CB_STOP : MNL_CB_OK;
}

struct chain_search {
	bool ipv4;
	struct firewall_chain *found;
};

static int take_chain(const struct nlmsghdr *message, void *data)
{
	const char *table = netlink_string(attr(message, NFTA_CHAIN_TABLE));
	const char *name = netlink_string(attr(message, NFTA_CHAIN_NAME));
	const struct nfgenmsg *info = mnl_nlmsg_get_payload(message);
	const struct chain_search *search = data;
	struct search drops = { expression_drops, search->ipv4,
				equals(attr(message, NFTA_CHAIN_POLICY),
				       NF_DROP) };
	struct firewall_chain *chain = search->found;
	union netlink_request request;

	if (!equals(netlink_nested(attr(message, NFTA_CHAIN_HOOK),
				   NFTA_HOOK_HOOKNUM, 0),
		    NF_INET_FORWARD) ||
	    !is_of_interest(message, search->ipv4))
		return MNL_CB_OK;
	begin(&request, NFT_MSG_GETRULE, info->nfgen_family);
	mnl_attr_put_strz(&request.header, NFTA_RULE_TABLE, table);
	mnl_attr_put_strz(&request.header, NFTA_RULE_CHAIN, name);
	netlink_ask(NETLINK_NETFILTER, &request, take_rule, &drops);
	if (!drops.found)
		return MNL_CB_OK;
	snprintf(chain->table, sizeof(chain->table), "%s", table);
	snprintf(chain->name, sizeof(chain->name), "%s", name);
	return MNL_CB_STOP;
}

bool firewall_drops_forwarded(bool ipv4, struct firewall_chain *chain)
{
	union netlink_request request;

	*chain->name = '\0';
	begin(&request, NFT_MSG_GETCHAIN, NFPROTO_UNSPEC);
	netlink_ask(NETLINK_NETFILTER, &request, take_chain,
		    &(struct chain_search){ ipv4, chain });
	if (!*chain->name && xtables_drops_forwarded())
		*chain = (struct firewall_chain){ "filter", "FORWARD" };
	return *chain->name;
}

bool firewall_checks_path(void)
{
	struct search search = { .matches = expression_checks_path };
	union netlink_request request;

	begin(&request, NFT_MSG_GETRULE, NFPROTO_UNSPEC);
	netlink_ask(NETLINK_NETFILTER, &request, take_rule, &search);
	return search.found || xtables_checks_path();
}

struct mnl_socket *firewall_subscribe(void)
{
	return netlink_subscribe(NETLINK_NETFILTER, &(int){ NFNLGRP_NFTABLES },
				 1);
}

/* Sets may change all the time, and do not matter. */
static int take_change(const struct nlmsghdr *message, void *changed)
{
	*(bool *)changed |= NFNL_MSG_TYPE(message->nlmsg_type) <=
			    NFT_MSG_DELRULE;
	return MNL_CB_OK;
}

bool firewall_read(struct mnl_socket *news)
{
	bool changed = false;

	return !netlink_drain(news, take_change, &changed) || changed;
}
