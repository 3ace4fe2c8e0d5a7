/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Writes MLD messages to fit the MTU, and sends them. */
#include <sys/param.h>

#include "proto/mld/message.h"

enum { BODY_AT = IP6_LEN + MLD_HOP_BY_HOP_LEN };

/* The floating-point code for `value`, or for the next lower one. */
static unsigned encode(uint64_t value, unsigned bits)
{
	unsigned one = 1U << bits, exponent = 0;

	if (value < one << 3)
		return value;
	for (value >>= 3; value >= 2 * one && exponent < 7; value >>= 1)
		exponent++;
	return one << 3 | exponent << bits | (MIN(value, 2 * one - 1) - one);
}

/* Rounded up, or routers that adopt it would time listeners out early. */
static unsigned encode_interval(msec_t interval)
{
	uint64_t seconds = (interval + SECOND - 1) / SECOND;

	return MIN(encode(seconds - 1, MLD_QQIC_BITS), UINT8_MAX - 1U) + 1;
}

static size_t max_body_len(const struct mld_output *out)
{
	return MIN(MAX(out->mtu, IP6_MIN_MTU), MLD_MAX_PACKET) - BODY_AT;
}

static enum reason sent_reason(enum mld_type type)
{
	if (type == MLD_QUERY)
		return MLD_SENT_QUERY;
	if (icmp_is_mrd(type))
		return MLD_SENT_DISCOVERY;
	return type == MLD_V1_DONE ? MLD_SENT_DONE : MLD_SENT_REPORT;
}

/* Completes a packet whose body is written from its fifth octet on. */
static void transmit_coded(const struct mld_output *out, enum mld_type type,
			   uint8_t code, const struct ip6 *to, uint8_t *packet,
			   size_t body_len)
{
	static const uint8_t options[MLD_HOP_BY_HOP_LEN] = {
		NEXT_ICMP, 0, MLD_OPT_ROUTER_ALERT, 2, 0, 0, MLD_OPT_PADN, 0
	};
	uint8_t *body = packet + BODY_AT;

	if (!mld_can_send(out))
		return;
	packet_put_header(packet, &out->address, to, NEXT_HOP_BY_HOP,
			  MLD_HOP_LIMIT, sizeof(options) + body_len);
	memcpy(packet + IP6_LEN, options, sizeof(options));
	put32(body, (uint32_t)type << 24 | code << 16);
	put16(body + MLD_CHECKSUM_AT,
	      packet_checksum(&out->address, to, NEXT_ICMP, body, body_len));
	mld_count(out, sent_reason(type));
	out->ops->send(out->ctx, out->port, packet, BODY_AT + body_len);
}

static void transmit(const struct mld_output *out, enum mld_type type,
		     const struct ip6 *to, uint8_t *packet, size_t body_len)
{
	transmit_coded(out, type, 0, to, packet, body_len);
}

/* Moves as many sources as fit in `room` octets, and returns their number. */
static size_t take_sources(uint8_t *to, size_t room, struct mld_list *sources)
{
	size_t count = MIN(sources->len, room / sizeof(struct ip6));

	if (!count)
		return 0;
	memcpy(to, sources->addresses, count * sizeof(struct ip6));
	sources->addresses = (const uint8_t *)sources->addresses +
			     count * sizeof(struct ip6);
	sources->len -= count;
	return count;
}

static void send_v2_query(const struct mld_output *out,
			  const struct mld_query *query, const struct ip6 *to,
			  uint8_t *packet)
{
	size_t room = max_body_len(out) - MLD_V2_QUERY_LEN, count;
	struct mld_list rest = query->sources;
	uint8_t *body = packet + BODY_AT;

	put16(body + MLD_DELAY_AT, encode(query->max_delay, MLD_DELAY_BITS));
	body[MLD_FLAGS_AT] = query->suppress ? MLD_FLAG_S : 0;
	if (query->robustness <= MLD_QRV_MASK)
		body[MLD_FLAGS_AT] |= query->robustness;
	body[MLD_QQIC_AT] = query->interval ? encode_interval(query->interval) :
					      0;
	do {
		count = take_sources(body + MLD_V2_QUERY_LEN, room, &rest);
		put16(body + MLD_SOURCE_COUNT_AT, count);
		transmit(out, MLD_QUERY, to, packet,
			 MLD_V2_QUERY_LEN + count * sizeof(struct ip6));
	} while (rest.len);
}

void mld_send_query(const struct mld_output *out, const struct mld_query *query)
{
	struct ip6 to = ip6_is_unspecified(&query->group) ? IP6_ALL_NODES :
							    query->group;
	uint8_t packet[MLD_MAX_PACKET], *body = packet + BODY_AT;

	memset(body, 0, MLD_V1_LEN);
	memcpy(body + MLD_GROUP_AT, &query->group, sizeof(query->group));
	if (query->version > 1) {
		send_v2_query(out, query, &to, packet);
		return;
	}
	put16(body + MLD_DELAY_AT, MIN(query->max_delay, UINT16_MAX));
	transmit(out, MLD_QUERY, &to, packet, MLD_V1_LEN);
}

void mld_send_v1(const struct mld_output *out, enum mld_type type,
		 const struct ip6 *group)
{
	uint8_t packet[BODY_AT + MLD_V1_LEN] = { 0 };

	memcpy(packet + BODY_AT + MLD_GROUP_AT, group, sizeof(*group));
	transmit(out, type, type == MLD_V1_DONE ? &IP6_ALL_ROUTERS : group,
		 packet, MLD_V1_LEN);
}

/* The short ones are padded: a Linux bridge that snoops would drop them. */
void mld_send_discovery(const struct mld_output *out, enum mld_type type,
			const struct mld_advertisement *values)
{
	uint8_t packet[BODY_AT + MRD_ADVERTISEMENT_LEN] = { 0 };
	struct ip6 to = mld_discovery_group(type);

	if (values) {
		put16(packet + BODY_AT + MRD_QUERY_INTERVAL_AT,
		      MIN((values->query_interval + SECOND - 1) / SECOND,
			  UINT16_MAX));
		put16(packet + BODY_AT + MRD_ROBUSTNESS_AT, values->robustness);
	}
	transmit_coded(out, type, values ? values->interval / SECOND : 0, &to,
		       packet, MRD_ADVERTISEMENT_LEN);
}

void mld_report_flush(struct mld_report *report)
{
	if (!report->records)
		return;
	put16(report->packet + BODY_AT + MLD_RECORD_COUNT_AT, report->records);
	transmit(report->out, MLD_V2_REPORT, &MLD_ALL_V2_ROUTERS,
		 report->packet, MLD_V2_REPORT_LEN + report->len);
	report->sent++;
	report->records = 0;
	report->len = 0;
}

static size_t report_room(const struct mld_report *report)
{
	return max_body_len(report->out) - MLD_V2_REPORT_LEN - report->len;
}

static void put_record(struct mld_report *report, struct mld_record *record)
{
	uint8_t *at = report->packet + BODY_AT + MLD_V2_REPORT_LEN +
		      report->len;
	size_t count = take_sources(at + MLD_RECORD_LEN,
				    report_room(report) - MLD_RECORD_LEN,
				    &record->sources);

	at[0] = record->type;
	at[MLD_RECORD_AUX_AT] = 0;
	put16(at + MLD_RECORD_SOURCE_COUNT_AT, count);
	memcpy(at + MLD_RECORD_GROUP_AT, &record->group, sizeof(record->group));
	report->len += MLD_RECORD_LEN + count * sizeof(struct ip6);
	report->records++;
}

void mld_report_add(struct mld_report *report, const struct mld_record *record)
{
	struct mld_record rest = *record;

	do {
		if (MLD_RECORD_LEN + rest.sources.len * sizeof(struct ip6) >
		    report_room(report))
			mld_report_flush(report);
		put_record(report, &rest);
	} while (rest.sources.len && !mld_record_excludes(record));
}
