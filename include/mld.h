/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Multicast Listener Discovery as it is on the wire (RFC 2710, RFC 3810), and
 * Multicast Router Discovery (RFC 4286).
 */
#pragma once

#include "wire.h"

enum mld_type {
	MLD_QUERY = 130,
	MLD_V1_REPORT = 131,
	MLD_V1_DONE = 132,
	MLD_V2_REPORT = 143,
	MRD_ADVERTISEMENT = 151,
	MRD_SOLICITATION = 152,
	MRD_TERMINATION = 153,
};

/* RFC 3810 5.2.12 */
enum mld_record_type {
	MLD_IS_IN = 1,
	MLD_IS_EX = 2,
	MLD_TO_IN = 3,
	MLD_TO_EX = 4,
	MLD_ALLOW = 5,
	MLD_BLOCK = 6,
};

enum {
	MLD_HOP_LIMIT = 1,

	/* Hop-by-hop options; the alert's value for MLD is zero (RFC 2711). */
	MLD_OPT_PAD1 = 0,
	MLD_OPT_PADN = 1,
	MLD_OPT_ROUTER_ALERT = 5,
	MLD_HOP_BY_HOP_LEN = 8,

	/* A Query of either version, a version 1 Report or a Done. */
	MLD_CHECKSUM_AT = 2,
	MLD_DELAY_AT = 4,
	MLD_GROUP_AT = 8,
	MLD_V1_LEN = 24,

	/* What a version 2 Query adds. */
	MLD_FLAGS_AT = 24,
	MLD_QQIC_AT = 25,
	MLD_SOURCE_COUNT_AT = 26,
	MLD_V2_QUERY_LEN = 28,
	MLD_FLAG_S = 0x08,
	MLD_QRV_MASK = 0x07,

	/* A version 2 Report, and each of its records. */
	MLD_RECORD_COUNT_AT = 6,
	MLD_V2_REPORT_LEN = 8,
	MLD_RECORD_AUX_AT = 1,
	MLD_RECORD_SOURCE_COUNT_AT = 2,
	MLD_RECORD_GROUP_AT = 4,
	MLD_RECORD_LEN = 20,
	MLD_AUX_UNIT = 4,

	/* An Advertisement. The other two end after their checksum. */
	MRD_INTERVAL_AT = 1,
	MRD_QUERY_INTERVAL_AT = 4,
	MRD_ROBUSTNESS_AT = 6,
	MRD_ADVERTISEMENT_LEN = 8,
	MRD_SHORT_LEN = 4,
};

#define MLD_ALL_V2_ROUTERS ((struct ip6){ { 0xff, 0x02, [15] = 0x16 } })
#define MRD_ALL_SNOOPERS ((struct ip6){ { 0xff, 0x02, [15] = 0x6a } })

WIRE_INLINE bool icmp_is_mld(__u8 type)
{
	return (type >= MLD_QUERY && type <= MLD_V1_DONE) ||
	       type == MLD_V2_REPORT;
}

WIRE_INLINE bool icmp_is_mrd(__u8 type)
{
	return type >= MRD_ADVERTISEMENT && type <= MRD_TERMINATION;
}

/* ff3x::/32 (RFC 4607 1) */
WIRE_INLINE bool mld_is_source_specific(const struct ip6 *group)
{
	return group->b[1] >> 4 == 3 && !group->b[2] && !group->b[3];
}

/* No message is ever sent about the others (RFC 3810 6). */
WIRE_INLINE bool mld_is_reportable(const struct ip6 *group)
{
	struct ip6 all_nodes = IP6_ALL_NODES;

	return ip6_multicast_scope(group) >= IP6_SCOPE_LINK &&
	       !ip6_equal(group, &all_nodes);
}
