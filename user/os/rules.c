/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "os/rules.h"

#include <linux/fib_rules.h>
#include <stdio.h>
#include <string.h>

#include "os/netlink.h"

static const struct nlattr *attribute(const struct nlmsghdr *m, uint16_t type)
{
	return netlink_attr(m, sizeof(struct fib_rule_hdr), type, 0);
}

/* Selectors that newer kernels add count as not matching, too. */
static bool selects_otherwise(const struct nlmsghdr *m)
{
	const uint32_t harmless = 1 << FRA_DST | 1 << FRA_SRC |
				  1 << FRA_IIFNAME | 1 << FRA_GOTO |
				  1 << FRA_PRIORITY | 1 << FRA_FWMARK |
				  1 << FRA_FWMASK | 1 << FRA_FLOW |
				  1 << FRA_SUPPRESS_IFGROUP |
				  1 << FRA_SUPPRESS_PREFIXLEN | 1 << FRA_TABLE |
				  1 << FRA_PAD | 1 << FRA_PROTOCOL;
	const struct fib_rule_hdr *info = mnl_nlmsg_get_payload(m);
	const char *end = mnl_nlmsg_get_payload_tail(m);

	for (const struct nlattr *attr =
		     mnl_nlmsg_get_payload_offset(m, sizeof(*info));
	     mnl_attr_ok(attr, (int)(end - (const char *)attr));
	     attr = mnl_attr_next(attr))
		if (mnl_attr_get_type(attr) >= 32 ||
		    !(harmless >> mnl_attr_get_type(attr) & 1))
			return true;
	return info->tos || netlink_u32(attribute(m, FRA_FWMARK)) &
				    netlink_u32(attribute(m, FRA_FWMASK));
}

static bool is_ip4(const struct nlmsghdr *m)
{
	const struct fib_rule_hdr *info = mnl_nlmsg_get_payload(m);

	return info->family == AF_INET;
}

static struct prefix prefix_at(const struct nlmsghdr *m, uint16_t type,
			       unsigned len)
{
	struct ip6 address = { 0 };

	netlink_address(&address, attribute(m, type));
	return is_ip4(m) ? ip4_prefix(&address, len) : prefix_of(&address, len);
}

bool rules_decode(const struct nlmsghdr *m, struct rule *rule)
{
	const struct fib_rule_hdr *info = mnl_nlmsg_get_payload(m);
	const struct nlattr *suppress = attribute(m, FRA_SUPPRESS_PREFIXLEN);
	bool inverted = info->flags & FIB_RULE_INVERT;
	struct prefix all = prefix_at(m, FRA_UNSPEC, 0);

	if ((info->family != AF_INET6 && !is_ip4(m)) ||
	    info->action == FR_ACT_NOP || info->flags & FIB_RULE_UNRESOLVED)
		return false;
	*rule = (struct rule){
		.priority = netlink_u32(attribute(m, FRA_PRIORITY)),
		.action = info->action == FR_ACT_TO_TBL ? RULE_LOOKUP :
			  info->action == FR_ACT_GOTO	? RULE_GOTO :
							  RULE_REFUSE,
		.target = netlink_u32(attribute(
			m, info->action == FR_ACT_GOTO ? FRA_GOTO : FRA_TABLE)),
		.to = all,
		.min_len = suppress ? all.len + netlink_u32(suppress) + 1 : 0,
	};
	if (selects_otherwise(m))
		return inverted;
	rule->inverted = inverted;
	if (info->src_len)
		rule->from = prefix_at(m, FRA_SRC, info->src_len);
	rule->to = prefix_at(m, FRA_DST, info->dst_len);
	snprintf(rule->iif, sizeof(rule->iif), "%s",
		 netlink_string(attribute(m, FRA_IIFNAME)));
	return true;
}
