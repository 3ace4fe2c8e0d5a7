/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* What the controller counts for vlanhello. reasons.h takes these in. */
#pragma once

/* clang-format off */
#define VLANHELLO_REASONS(X) \
	/* Each frame received is counted under one of these. */ \
	X(ISMP_ACCEPTED,	"ismp-accepted") \
	X(ISMP_OWN,		"ismp-own") \
	X(ISMP_OTHER_VLANHELLO,	"ismp-other-vlanhello") \
	X(ISMP_TRUNCATED,	"ismp-truncated") \
	X(ISMP_BAD_DESTINATION,	"ismp-bad-destination") \
	X(ISMP_BAD_SOURCE,	"ismp-bad-source") \
	X(ISMP_BAD_VERSION,	"ismp-bad-version") \
	X(ISMP_BAD_COUNT,	"ismp-bad-count") \
	X(ISMP_OTHER_TYPE,	"ismp-other-type") \
	X(ISMP_PORT_OFF,	"ismp-port-off") \
	X(ISMP_FALSE_OWN,	"ismp-false-own") \
	X(ISMP_TOO_FAST,	"ismp-too-fast") \
	X(ISMP_TABLE_FULL,	"ismp-table-full") \
	/* Keepalives of ours. */ \
	X(ISMP_SENT,		"ismp-sent") \
	X(ISMP_SEND_LIMITED,	"ismp-send-limited")
/* clang-format on */
