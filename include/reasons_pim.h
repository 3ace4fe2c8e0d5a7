/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* What the controller counts for pim. reasons.h takes these in. */
#pragma once

/* clang-format off */
#define PIM_REASONS(X) \
	/* Why a group has no RP: rp_explain(). */ \
	X(RP_NOT_MULTICAST,	"rp-not-multicast") \
	X(RP_NOT_EMBEDDED,	"rp-not-embedded") \
	X(RP_PLEN_ZERO,		"rp-plen-zero") \
	X(RP_PLEN_TOO_LONG,	"rp-plen-too-long") \
	X(RP_RIID_ZERO,		"rp-riid-zero") \
	X(RP_BAD_ADDRESS,	"rp-bad-address") \
	X(RP_SOURCE_SPECIFIC,	"rp-source-specific") \
	X(RP_EMBEDDED_OFF,	"rp-embedded-off") \
	X(RP_NOT_ALLOWED,	"rp-not-allowed") \
	X(RP_DENIED,		"rp-denied") \
	X(RP_UNKNOWN,		"rp-unknown") \
	X(RP_BIDIRECTIONAL,	"rp-bidirectional") \
	/* Requests that PIM understood and refused: pim_explain(). */ \
	X(PIM_NOT_SERVED,	"pim-not-served") \
	X(PIM_NOT_RP,		"pim-not-rp") \
	X(PIM_RP_MISMATCH,	"pim-rp-mismatch") \
	X(PIM_RP_UNREACHABLE,	"pim-rp-unreachable") \
	X(PIM_SCOPE,		"pim-scope") \
	X(PIM_RP_LIMIT,		"pim-rp-limit") \
	X(PIM_ROUTE_LIMIT,	"pim-route-limit") \
	X(PIM_NEIGHBOR_LIMIT,	"pim-neighbor-limit") \
	X(PIM_ADDRESS_LIMIT,	"pim-address-limit") \
	X(PIM_MAPPING_LIMIT,	"pim-mapping-limit") \
	X(PIM_NOT_MEMBER,	"pim-not-member") \
	/* Input that was dropped. */ \
	X(PIM_MALFORMED,	"pim-malformed") \
	X(PIM_BAD_VERSION,	"pim-bad-version") \
	X(PIM_BAD_CHECKSUM,	"pim-bad-checksum") \
	X(PIM_BAD_SOURCE,	"pim-bad-source") \
	X(PIM_BAD_DESTINATION,	"pim-bad-destination") \
	X(PIM_BAD_ENTRY,	"pim-bad-entry") \
	X(PIM_BAD_DATA,		"pim-bad-data") \
	X(PIM_NOT_ENABLED,	"pim-not-enabled") \
	X(PIM_NOT_NEIGHBOR,	"pim-not-neighbor") \
	X(PIM_UNKNOWN_TYPE,	"pim-unknown-type") \
	X(PIM_BOOTSTRAP,	"pim-bootstrap-ignored") \
	X(PIM_BSM_WRONG_WAY,	"pim-bootstrap-wrong-way") \
	X(PIM_BSM_OUTRANKED,	"pim-bootstrap-outranked") \
	X(PIM_BSM_LATE,		"pim-bootstrap-late") \
	X(PIM_BSM_TOO_FAST,	"pim-bootstrap-too-fast") \
	X(PIM_HOP_LIMIT,	"pim-hop-limit") \
	X(PIM_TOO_BIG,		"pim-register-too-big") \
	/* Messages taken in, sent, and kept back by a rate limit. */ \
	X(PIM_GOT_HELLO,	"pim-received-hello") \
	X(PIM_GOT_JOIN_PRUNE,	"pim-received-join-prune") \
	X(PIM_GOT_ASSERT,	"pim-received-assert") \
	X(PIM_GOT_REGISTER,	"pim-received-register") \
	X(PIM_GOT_NULL,		"pim-received-null-register") \
	X(PIM_GOT_STOP,		"pim-received-register-stop") \
	X(PIM_GOT_BOOTSTRAP,	"pim-received-bootstrap") \
	X(PIM_SENT_HELLO,	"pim-sent-hello") \
	X(PIM_SENT_JOIN_PRUNE,	"pim-sent-join-prune") \
	X(PIM_SENT_ASSERT,	"pim-sent-assert") \
	X(PIM_SENT_REGISTER,	"pim-sent-register") \
	X(PIM_SENT_NULL,	"pim-sent-null-register") \
	X(PIM_SENT_STOP,	"pim-sent-register-stop") \
	X(PIM_SENT_COPY,	"pim-sent-anycast-register") \
	X(PIM_SENT_BOOTSTRAP,	"pim-sent-bootstrap") \
	X(PIM_LIMITED_ASSERT,	"pim-limited-assert") \
	X(PIM_LIMITED_REGISTER,	"pim-limited-register") \
	X(PIM_LIMITED_STOP,	"pim-limited-register-stop") \
	/* Data packets that the controller forwarded itself. */ \
	X(PIM_FORWARDED,	"pim-forwarded")
/* clang-format on */
