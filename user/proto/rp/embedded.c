/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * RFC 3956 3:
 *
 *	|   8    |  4 |  4 |  4 |  4 |  8 |       64       |    32    |
 *	|11111111|0111|scop|rsvd|RIID|plen| network prefix | group ID |
 */
#include "lib/packet.h"
#include "proto/rp/rp.h"

enum {
	FLAGS_AT = 1,
	RIID_AT = 2,
	PLEN_AT = 3,
	PREFIX_AT = 4,
	FLAGS_RPT = 0x70,
	MAX_PLEN = 64,
	MAX_RIID = 0x0f,
};

bool rp_address_is_valid(const struct ip6 *rp)
{
	return get16(rp->b) && !ip6_is_link_local(rp) && !ip6_is_multicast(rp);
}

static struct ip6 rp_address(const uint8_t *prefix, unsigned plen, uint8_t riid)
{
	struct ip6 address = { 0 };

	memcpy(address.b, prefix, MAX_PLEN / 8);
	address = prefix_of(&address, plen).address;
	address.b[15] = riid;
	return address;
}

enum reason rp_embedded(const struct ip6 *group, struct ip6 *rp)
{
	uint8_t riid = group->b[RIID_AT] & MAX_RIID;
	unsigned plen = group->b[PLEN_AT];
	struct ip6 address;

	if (!ip6_is_multicast(group))
		return RP_NOT_MULTICAST;
	if ((group->b[FLAGS_AT] & 0xf0) != FLAGS_RPT)
		return RP_NOT_EMBEDDED;
	if (!plen)
		return RP_PLEN_ZERO;
	if (plen > MAX_PLEN)
		return RP_PLEN_TOO_LONG;
	if (!riid)
		return RP_RIID_ZERO;
	address = rp_address(&group->b[PREFIX_AT], plen, riid);
	if (!rp_address_is_valid(&address))
		return RP_BAD_ADDRESS;
	*rp = address;
	return REASON_NONE;
}

const char *rp_groups(const struct prefix *rp, unsigned scope,
		      struct prefix *groups)
{
	unsigned plen = rp->len == 128 ? MAX_PLEN : rp->len;
	uint8_t riid = rp->address.b[15] & MAX_RIID;
	struct ip6 embedded,
		group = { { 0xff, FLAGS_RPT | scope, riid, plen } };

	if (scope <= IP6_SCOPE_LINK || scope > RP_SCOPE_GLOBAL)
		return "the scope of a routed group is from 3 to e";
	if (!plen || plen > MAX_PLEN)
		return "the prefix length must be from 1 to 64";
	if (!rp_address_is_valid(&rp->address))
		return rp_explain(RP_BAD_ADDRESS);
	embedded = rp_address(rp->address.b, plen, riid);
	if (!ip6_equal(&embedded, &rp->address))
		return "the address must be zero between its prefix and its last 4 bits";
	if (!riid)
		return rp_explain(RP_RIID_ZERO);
	memcpy(&group.b[PREFIX_AT], embedded.b, MAX_PLEN / 8);
	*groups = prefix_of(&group, 8 * PREFIX_AT + plen);
	return NULL;
}
