/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "lib/alloc.h"
#include "mld.h"
#include "proto/rp/rp.h"

static bool is_listed(const struct prefix *list, size_t len,
		      const struct ip6 *group)
{
	FOR_EACH(prefix, list, len)
		if (prefix_contains(prefix, group))
			return true;
	return false;
}

static enum reason check_lists(const struct rp_policy *policy,
			       const struct ip6 *group)
{
	if (is_listed(policy->deny, policy->deny_len, group))
		return RP_DENIED;
	if (policy->allow_len &&
	    !is_listed(policy->allow, policy->allow_len, group))
		return RP_NOT_ALLOWED;
	return REASON_NONE;
}

static enum reason look_up(const struct rp_policy *policy,
			   const struct rp_set *learnt, const struct ip6 *group,
			   struct ip6 *rp)
{
	const struct rp_mapping *mapping = rp_set_match(learnt, group);
	const struct rp_static *statics = policy->statics, *best = NULL;

	FOR_EACH(entry, statics, policy->statics_len)
		if (prefix_contains(&entry->groups, group) &&
		    (!best || entry->groups.len > best->groups.len))
			best = entry;
	if (best && (!mapping || best->groups.len > mapping->groups.len))
		*rp = best->rp;
	else if (mapping && !mapping->bidirectional)
		*rp = mapping->rp;
	else
		return mapping ? RP_BIDIRECTIONAL : RP_UNKNOWN;
	return REASON_NONE;
}

enum reason rp_of_group(const struct rp_policy *policy,
			const struct rp_set *learnt, const struct ip6 *group,
			struct ip6 *rp)
{
	enum reason reason = rp_embedded(group, rp);
	bool embeds = reason != RP_NOT_EMBEDDED;

	if (reason == RP_NOT_MULTICAST)
		return reason;
	if (mld_is_source_specific(group))
		return RP_SOURCE_SPECIFIC;
	if (embeds && policy->embedded)
		return reason ? reason : check_lists(policy, group);
	reason = look_up(policy, learnt, group, rp);
	return embeds && reason == RP_UNKNOWN ? RP_EMBEDDED_OFF : reason;
}

bool rp_serves(const struct rp_policy *policy, const struct ip6 *group)
{
	return is_listed(policy->serve, policy->serve_len, group);
}

const struct rp_anycast *rp_anycast_of(const struct rp_policy *policy,
				       const struct ip6 *shared)
{
	FOR_EACH(set, policy->anycast, policy->anycast_len)
		if (ip6_equal(&set->shared, shared))
			return set;
	return NULL;
}

bool rp_is_member(const struct rp_anycast *set, const struct ip6 *address)
{
	for (size_t i = 0; set && i < set->len; i++)
		if (ip6_equal(&set->members[i], address))
			return true;
	return false;
}

const char *rp_explain(enum reason reason)
{
	static const char *const words[REASON_COUNT] = {
		[RP_NOT_MULTICAST] = "it is not a multicast address",
		[RP_NOT_EMBEDDED] = "only a group in ff70::/12 embeds an RP",
		[RP_PLEN_ZERO] =
			"its prefix length (plen) is 0, and must be from 1 to 64",
		[RP_PLEN_TOO_LONG] = "its prefix length (plen) is more than 64",
		[RP_RIID_ZERO] =
			"the RP's interface ID (RIID) is 0, which is the subnet-router anycast address",
		[RP_BAD_ADDRESS] =
			"an RP cannot be in fe80::/10, ::/16 or ff00::/8",
		[RP_SOURCE_SPECIFIC] =
			"a group in ff3x::/32 is source-specific and has no RP",
		[RP_EMBEDDED_OFF] =
			"embedded-rp is off and no static-rp covers the group",
		[RP_NOT_ALLOWED] = "the group is not in embedded-rp-allow",
		[RP_DENIED] = "the group is in embedded-rp-deny",
		[RP_UNKNOWN] =
			"the group embeds no RP, and no static-rp or Bootstrap Router covers it",
		[RP_BIDIRECTIONAL] =
			"the Bootstrap Router gives the group to bidirectional PIM",
	};

	return words[reason];
}
