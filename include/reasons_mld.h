/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* What the controller counts for mld. reasons.h takes these in. */
#pragma once

/* clang-format off */
#define MLD_REASONS(X) \
	/* A message that is handed in is counted under one of these. */ \
	X(MLD_RECEIVED_QUERY,	"mld-received-query") \
	X(MLD_RECEIVED_REPORT,	"mld-received-report") \
	X(MLD_RECEIVED_DONE,	"mld-received-done") \
	X(MLD_RECEIVED_DISCOVERY, "mld-received-router-discovery") \
	X(MLD_BAD_TYPE,		"mld-bad-type") \
	X(MLD_BAD_LENGTH,	"mld-bad-length") \
	X(MLD_BAD_CHECKSUM,	"mld-bad-checksum") \
	X(MLD_BAD_HOP_LIMIT,	"mld-bad-hop-limit") \
	X(MLD_NO_ROUTER_ALERT,	"mld-no-router-alert") \
	X(MLD_BAD_SENDER,	"mld-bad-sender") \
	X(MLD_BAD_DESTINATION,	"mld-bad-destination") \
	X(MLD_BAD_GROUP,	"mld-bad-group") \
	X(MLD_BAD_SOURCE_LIST,	"mld-bad-source-list") \
	X(MLD_NO_SENDER,	"mld-unspecified-sender") \
	X(MLD_OWN_QUERY,	"mld-own-query") \
	X(MLD_PORT_DOWN,	"mld-port-down") \
	/* Parts of a valid message that had no effect. */ \
	X(MLD_UNKNOWN_RECORD,	"mld-unknown-record") \
	X(MLD_UNREPORTABLE,	"mld-unreportable-group") \
	X(MLD_SSM_NO_SOURCE,	"mld-ssm-without-source") \
	X(MLD_GROUP_REFUSED,	"mld-group-table-full") \
	X(MLD_SOURCE_REFUSED,	"mld-source-table-full") \
	/* What is sent, and what a limit holds back. */ \
	X(MLD_SENT_QUERY,	"mld-sent-query") \
	X(MLD_SENT_REPORT,	"mld-sent-report") \
	X(MLD_SENT_DONE,	"mld-sent-done") \
	X(MLD_SENT_DISCOVERY,	"mld-sent-router-discovery") \
	X(MLD_QUERY_LIMITED,	"mld-query-limited") \
	X(MLD_REPORT_LIMITED,	"mld-report-limited")
/* clang-format on */
