/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Reading and writing MLD messages, as whole IPv6 packets. */
#pragma once

#include "lib/packet.h"
#include "mld.h"
#include "proto/mld/ops.h"

/* Addresses in a row, at any alignment. */
struct mld_list {
	const void *addresses;
	size_t len;
};

static inline struct ip6 mld_list_at(const struct mld_list *list, size_t i)
{
	return get_ip6((const uint8_t *)list->addresses +
		       i * sizeof(struct ip6));
}

static inline struct ip6 mld_discovery_group(enum mld_type type)
{
	return type == MRD_SOLICITATION ? IP6_ALL_ROUTERS : MRD_ALL_SNOOPERS;
}

struct mld_query {
	unsigned version;
	struct ip6 group; /* :: in a General Query */
	msec_t max_delay;

	/* Zero in version 1. */
	bool suppress;
	unsigned robustness;
	msec_t interval;
	struct mld_list sources;
};

struct mld_record {
	uint8_t type; /* an mld_record_type, or one that is unknown */
	struct ip6 group;
	struct mld_list sources;
};

/* Points into the packet. */
struct mld_message {
	enum mld_type type;
	struct ip6 sender; /* link-local; :: is possible except in a Query */
	struct ip6 destination;
	size_t len;
	struct mld_query query;
	struct ip6 group; /* of a version 1 Report or a Done */
	const uint8_t *records;
	size_t records_left;
	msec_t interval; /* of an Advertisement */
};

/*
 * Returns REASON_NONE if the whole message is valid. A node of `version` 1
 * reads only the first 24 octets of any Query (RFC 2710 3.7).
 */
enum reason mld_parse(const uint8_t *packet, size_t len, unsigned version,
		      struct mld_message *message);

/* Takes the next record off a valid version 2 Report. */
bool mld_next_record(struct mld_message *message, struct mld_record *record);

static inline bool mld_record_is_known(const struct mld_record *record)
{
	return record->type >= MLD_IS_IN && record->type <= MLD_BLOCK;
}

static inline bool mld_record_excludes(const struct mld_record *record)
{
	return record->type == MLD_IS_EX || record->type == MLD_TO_EX;
}

enum {
	MLD_MAX_PACKET = 9000, /* a larger MTU counts as this */

	/* The mantissas of the Maximum Response Code and of the QQIC. */
	MLD_DELAY_BITS = 12,
	MLD_QQIC_BITS = 4,
};

/* Where packets go. */
struct mld_output {
	const struct mld_ops *ops;
	void *ctx;
	unsigned port;
	unsigned mtu;
	struct ip6 address; /* :: while nothing can be sent */
};

static inline bool mld_can_send(const struct mld_output *out)
{
	return !ip6_is_unspecified(&out->address);
}

static inline void mld_count(const struct mld_output *out, enum reason reason)
{
	out->ops->count(out->ctx, reason);
}

/* Sends as many packets as the sources need. */
void mld_send_query(const struct mld_output *out,
		    const struct mld_query *query);

/* Sends a version 1 Report or a Done. */
void mld_send_v1(const struct mld_output *out, enum mld_type type,
		 const struct ip6 *group);

struct mld_advertisement {
	msec_t interval;
	msec_t query_interval;
	unsigned robustness;
};

/* Sends a message of RFC 4286. Only an Advertisement has `values`. */
void mld_send_discovery(const struct mld_output *out, enum mld_type type,
			const struct mld_advertisement *values);

/* Version 2 Reports in the making. Start with only `out` set. */
struct mld_report {
	const struct mld_output *out;
	unsigned sent; /* packets so far */
	unsigned records;
	size_t len; /* of those */
	uint8_t packet[MLD_MAX_PACKET];
};

/* Sends each packet as it fills (RFC 3810 5.2.15). */
void mld_report_add(struct mld_report *report, const struct mld_record *record);
void mld_report_flush(struct mld_report *report);
