/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Every way out of the data plane. A frame is counted once under the reason
 * that ended its handling. The names are public: docs/counters.md.
 */
#pragma once

#include "reasons_mld.h"
#include "reasons_pim.h"
#include "reasons_vlanhello.h"

/* clang-format off */
#define REASONS(X) \
	X(FORWARD_UNICAST,	"forward-unicast") \
	X(FORWARD_MULTICAST,	"forward-multicast") \
	X(FORWARD_ND,		"forward-nd") \
	X(FORWARD_ARP,		"forward-arp") \
	X(FORWARD_ROUTED,	"forward-routed") \
	X(FORWARD_MLD,		"forward-mld") \
	X(FORWARD_TO_BOX,	"forward-to-box") \
	X(ANSWER_PREFIX,	"answer-prefix") \
	X(ANSWER_PEER,		"answer-peer") \
	X(ANSWER_ROUTER,	"answer-router") \
	X(PASS_TO_TC,		"pass-to-tc") \
	X(PASS_NOT_IPV6,	"pass-not-ipv6") \
	X(PASS_VLAN,		"pass-vlan") \
	X(PASS_OTHER_HOST,	"pass-other-host") \
	X(PASS_NOT_PROXIED,	"pass-not-proxied") \
	X(PASS_NOT_FORWARDING,	"pass-not-forwarding") \
	X(PASS_LOCAL,		"pass-local") \
	X(PASS_FROM_BOX,	"pass-from-box") \
	X(PASS_KERNEL_ROUTE,	"pass-kernel-route") \
	X(PASS_FIREWALL,	"pass-firewall") \
	X(PASS_SCOPE,		"pass-scope") \
	X(PASS_HOLD_DOWN,	"pass-hold-down") \
	X(PASS_MLD,		"pass-mld") \
	/* Not forwarded, but the box itself may be listening. */ \
	X(DROP_NO_LISTENER,	"drop-no-listener") \
	X(DROP_NO_ROUTE,	"drop-no-route") \
	X(DROP_WRONG_PORT,	"drop-wrong-interface") \
	X(DROP_HOP_LIMIT,	"drop-hop-limit") \
	X(DROP_SCOPE,		"drop-scope") \
	X(DROP_LINK_GUARD,	"drop-link-guard") \
	X(QUEUE_NO_ROUTE,	"queue-no-route") \
	X(QUEUE_MISS,		"queue-miss") \
	X(QUEUE_ISMP,		"queue-ismp") \
	X(QUEUE_FRAGMENTS,	"queue-fragments") \
	X(DROP_MALFORMED,	"drop-malformed") \
	X(DROP_BAD_SOURCE,	"drop-bad-source") \
	X(DROP_HEADER_CHAIN,	"drop-header-chain") \
	X(DROP_ND_FRAGMENT,	"drop-nd-fragment") \
	X(DROP_ND_HOP_LIMIT,	"drop-nd-hop-limit") \
	X(DROP_ND_CODE,		"drop-nd-code") \
	X(DROP_ND_LENGTH,	"drop-nd-length") \
	X(DROP_ND_CHECKSUM,	"drop-nd-checksum") \
	X(DROP_ND_OPTION,	"drop-nd-option") \
	X(DROP_ND_SOURCE,	"drop-nd-source") \
	X(DROP_ND_DESTINATION,	"drop-nd-destination") \
	X(DROP_ND_TARGET,	"drop-nd-target") \
	X(DROP_RA_GUARD,	"drop-ra-guard") \
	X(DROP_ARP_FORMAT,	"drop-arp-format") \
	X(DROP_ARP_ADDRESS,	"drop-arp-address") \
	X(DROP_DHCP_FORMAT,	"drop-dhcp-format") \
	X(DROP_DHCP_GUARD,	"drop-dhcp-guard") \
	X(DROP_OWN_FRAME,	"drop-own-frame") \
	X(DROP_BOX_LEAVE,	"drop-box-leave") \
	X(DROP_LOOP,		"drop-loop") \
	X(DROP_SAME_PORT,	"drop-same-port") \
	X(DROP_PORT_DOWN,	"drop-port-down") \
	X(DROP_WRONG_EXIT,	"drop-wrong-exit") \
	X(DROP_TOO_BIG,		"drop-too-big") \
	X(DROP_MISS,		"drop-miss") \
	X(DROP_REWRITE_FAILED,	"drop-rewrite-failed") \
	/* Counted on the way, beside the frame's own reason. */ \
	X(COPY_TOO_BIG,		"copy-too-big") \
	X(COPY_FAILED,		"copy-failed") \
	X(NEIGHBOR_TABLE_FULL,	"neighbor-table-full") \
	X(MLD_ABSORBED,		"mld-absorbed") \
	X(EVENT_SUPPRESSED,	"event-suppressed") \
	/* Counted by the controller. */ \
	X(QUEUE_RELEASED,	"queue-released") \
	X(QUEUE_UNANSWERED,	"queue-unanswered") \
	X(QUEUE_FULL,		"queue-full") \
	X(SENT_NS,		"sent-ns") \
	X(SENT_NA,		"sent-na") \
	X(SENT_RS,		"sent-rs") \
	X(SENT_RA,		"sent-ra") \
	X(SENT_ARP,		"sent-arp") \
	X(SENT_FRAGMENT,	"sent-fragment") \
	X(SENT_TOO_BIG,		"sent-too-big") \
	X(SENT_LOOP_PROBE,	"sent-loop-probe") \
	X(SEND_LIMITED,		"send-limited") \
	X(SEND_FAILED,		"send-failed") \
	X(XDP_LOST,		"xdp-lost") \
	X(RA_OPTION_IGNORED,	"ra-option-ignored") \
	X(DHCP_MALFORMED,	"dhcp-malformed") \
	X(ROUTE_TABLE_FULL,	"route-table-full") \
	MLD_REASONS(X) \
	PIM_REASONS(X) \
	VLANHELLO_REASONS(X)

enum reason {
	REASON_NONE, /* no decision yet */
#define X(id, name) id,
	REASONS(X)
#undef X
	REASON_COUNT,

	FIRST_PASS = PASS_TO_TC,
	FIRST_TAKEN = QUEUE_MISS, /* from here on the frame goes no further */
	FIRST_DROP = DROP_MALFORMED,
};
/* clang-format on */
