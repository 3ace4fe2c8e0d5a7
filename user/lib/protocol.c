/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "lib/protocol.h"

#include <netinet/in.h>
#include <stdio.h>

static struct protocol_text text_of(const char *name, unsigned number)
{
	struct protocol_text text;

	if (name)
		snprintf(text.s, sizeof(text.s), "%s", name);
	else
		snprintf(text.s, sizeof(text.s), "%u", number);
	return text;
}

struct protocol_text protocol_text(uint8_t protocol)
{
	static const char *const names[UINT8_MAX + 1] = {
		[IPPROTO_ICMP] = "icmp",     [IPPROTO_IGMP] = "igmp",
		[IPPROTO_TCP] = "tcp",	     [IPPROTO_UDP] = "udp",
		[IPPROTO_GRE] = "gre",	     [IPPROTO_ESP] = "esp",
		[IPPROTO_ICMPV6] = "icmpv6", [IPPROTO_NONE] = "none",
		[IPPROTO_PIM] = "pim",	     [IPPROTO_SCTP] = "sctp",
	};

	return text_of(names[protocol], protocol);
}

struct protocol_text protocol_type_text(uint8_t protocol, uint8_t type)
{
	static const char *const icmp[UINT8_MAX + 1] = {
		[0] = "echo-reply",   [3] = "unreachable",    [5] = "redirect",
		[8] = "echo-request", [11] = "time-exceeded",
	};
	static const char *const icmpv6[UINT8_MAX + 1] = {
		[1] = "unreachable",
		[2] = "too-big",
		[3] = "time-exceeded",
		[4] = "parameter-problem",
		[128] = "echo-request",
		[129] = "echo-reply",
		[130] = "mld-query",
		[131] = "mld-report",
		[132] = "mld-done",
		[133] = "router-solicitation",
		[134] = "router-advertisement",
		[135] = "neighbor-solicitation",
		[136] = "neighbor-advertisement",
		[137] = "redirect",
		[143] = "mldv2-report",
	};

	if (protocol == IPPROTO_ICMP)
		return text_of(icmp[type], type);
	return text_of(protocol == IPPROTO_ICMPV6 ? icmpv6[type] : "", type);
}

bool protocol_has_ports(uint8_t protocol)
{
	return protocol == IPPROTO_TCP || protocol == IPPROTO_UDP ||
	       protocol == IPPROTO_SCTP;
}
