/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * The validity rules: RFC 2710 3, 5 and 6; RFC 3810 5, 6.2, 7.4 and 8.1; RFC
 * 4286 3.5, 4.4 and 5.4.
 */
#include <arpa/inet.h>

#include "proto/mld/message.h"

/* The floating-point codes of RFC 3810 5.1.3 and 5.1.9. */
static uint64_t decode(unsigned code, unsigned bits)
{
	uint64_t one = 1U << bits;

	if (code < one << 3)
		return code;
	return (one | (code & (one - 1))) << ((code >> bits & 7) + 3);
}

/* The hop-by-hop header is known to lie within the packet. */
static bool has_router_alert(const uint8_t *header)
{
	size_t len = ip6_extension_len(NEXT_HOP_BY_HOP, header[1]), at = 2;
	bool found = false;

	while (at < len) {
		const uint8_t *option = header + at;

		if (option[0] == MLD_OPT_PAD1) {
			at++;
			continue;
		}
		if (at + 2 > len || at + 2 + option[1] > len)
			return false;
		if (option[0] == MLD_OPT_ROUTER_ALERT)
			found = option[1] == 2 && !get16(option + 2);
		at += 2 + option[1];
	}
	return found;
}

static size_t least_len(uint8_t type)
{
	if (icmp_is_mrd(type))
		return type == MRD_ADVERTISEMENT ? MRD_ADVERTISEMENT_LEN :
						   MRD_SHORT_LEN;
	return type == MLD_V2_REPORT ? MLD_V2_REPORT_LEN : MLD_V1_LEN;
}

static enum reason check_discovery(const struct packet_view *view)
{
	struct ip6 group = mld_discovery_group(view->payload[0]);

	if (!ip6_equal(&view->ip.dst, &group))
		return MLD_BAD_DESTINATION;
	return ip6_is_link_local(&view->ip.src) ? REASON_NONE : MLD_BAD_SENDER;
}

static enum reason check_envelope(const uint8_t *packet, size_t len,
				  struct packet_view *view)
{
	const struct ip6_header *ip = &view->ip;

	if (!packet_parse(packet, len, view) ||
	    len < IP6_LEN + (size_t)ntohs(ip->payload_len))
		return MLD_BAD_LENGTH;
	if ((ip->version & 0xf0) != IP6_VERSION ||
	    view->protocol != NEXT_ICMP || !view->len ||
	    !(icmp_is_mld(view->payload[0]) || icmp_is_mrd(view->payload[0])))
		return MLD_BAD_TYPE;
	if (view->len < least_len(view->payload[0]))
		return MLD_BAD_LENGTH;
	if (packet_checksum(&ip->src, &ip->dst, NEXT_ICMP, view->payload,
			    view->len))
		return MLD_BAD_CHECKSUM;
	if (icmp_is_mrd(view->payload[0]))
		return check_discovery(view);
	if (ip->hop_limit != MLD_HOP_LIMIT)
		return MLD_BAD_HOP_LIMIT;
	if (ip->next != NEXT_HOP_BY_HOP || !has_router_alert(packet + IP6_LEN))
		return MLD_NO_ROUTER_ALERT;
	if (ip6_is_unspecified(&ip->src))
		return view->payload[0] == MLD_QUERY ? MLD_NO_SENDER :
						       REASON_NONE;
	return ip6_is_link_local(&ip->src) ? REASON_NONE : MLD_BAD_SENDER;
}

static enum reason check_addresses(const struct ip6 *group,
				   const struct mld_list *sources)
{
	if (!ip6_is_multicast(group))
		return MLD_BAD_GROUP;
	for (size_t i = 0; i < sources->len; i++) {
		struct ip6 source = mld_list_at(sources, i);

		if (ip6_is_multicast(&source) || ip6_is_unspecified(&source))
			return MLD_BAD_SOURCE_LIST;
	}
	return REASON_NONE;
}

static bool parse_v2_query(const uint8_t *body, size_t len,
			   struct mld_query *query)
{
	if (len < MLD_V2_QUERY_LEN)
		return false;
	query->version = 2;
	query->max_delay = decode(get16(body + MLD_DELAY_AT), MLD_DELAY_BITS);
	query->suppress = body[MLD_FLAGS_AT] & MLD_FLAG_S;
	query->robustness = body[MLD_FLAGS_AT] & MLD_QRV_MASK;
	query->interval = decode(body[MLD_QQIC_AT], MLD_QQIC_BITS) * SECOND;
	query->sources.addresses = body + MLD_V2_QUERY_LEN;
	query->sources.len = get16(body + MLD_SOURCE_COUNT_AT);
	return query->sources.len * sizeof(struct ip6) <=
	       len - MLD_V2_QUERY_LEN;
}

static enum reason parse_query(const uint8_t *body, size_t len,
			       unsigned version, struct mld_query *query)
{
	query->version = 1;
	query->group = get_ip6(body + MLD_GROUP_AT);
	query->max_delay = get16(body + MLD_DELAY_AT);
	if (version > 1 && len > MLD_V1_LEN &&
	    !parse_v2_query(body, len, query))
		return MLD_BAD_LENGTH;
	if (ip6_is_unspecified(&query->group))
		return query->sources.len ? MLD_BAD_SOURCE_LIST : REASON_NONE;
	return check_addresses(&query->group, &query->sources);
}

static size_t record_len(const uint8_t *record)
{
	return MLD_RECORD_LEN + record[MLD_RECORD_AUX_AT] * MLD_AUX_UNIT +
	       get16(record + MLD_RECORD_SOURCE_COUNT_AT) * sizeof(struct ip6);
}

bool mld_next_record(struct mld_message *message, struct mld_record *record)
{
	const uint8_t *at = message->records;

	if (!message->records_left)
		return false;
	record->type = at[0];
	record->group = get_ip6(at + MLD_RECORD_GROUP_AT);
	record->sources.addresses = at + MLD_RECORD_LEN;
	record->sources.len = get16(at + MLD_RECORD_SOURCE_COUNT_AT);
	message->records += record_len(at);
	message->records_left--;
	return true;
}

static bool records_fit(const uint8_t *at, size_t len, size_t count)
{
	for (; count; count--) {
		if (len < MLD_RECORD_LEN || len < record_len(at))
			return false;
		len -= record_len(at);
		at += record_len(at);
	}
	return true;
}

static enum reason parse_report(const uint8_t *body, size_t len,
				struct mld_message *message)
{
	enum reason reason = REASON_NONE;
	struct mld_message rest;
	struct mld_record record;

	message->records = body + MLD_V2_REPORT_LEN;
	message->records_left = get16(body + MLD_RECORD_COUNT_AT);
	if (!records_fit(message->records, len - MLD_V2_REPORT_LEN,
			 message->records_left))
		return MLD_BAD_LENGTH;
	rest = *message;
	while (!reason && mld_next_record(&rest, &record))
		if (mld_record_is_known(&record))
			reason = check_addresses(&record.group,
						 &record.sources);
	return reason;
}

enum reason mld_parse(const uint8_t *packet, size_t len, unsigned version,
		      struct mld_message *message)
{
	struct packet_view view;
	enum reason reason = check_envelope(packet, len, &view);

	if (reason)
		return reason;
	*message = (struct mld_message){
		.type = view.payload[0],
		.sender = view.ip.src,
		.destination = view.ip.dst,
		.len = view.len,
	};
	if (icmp_is_mrd(message->type)) {
		message->interval = view.payload[MRD_INTERVAL_AT] * SECOND;
		return REASON_NONE;
	}
	if (message->type == MLD_QUERY)
		return parse_query(view.payload, view.len, version,
				   &message->query);
	if (message->type == MLD_V2_REPORT)
		return parse_report(view.payload, view.len, message);
	message->group = get_ip6(view.payload + MLD_GROUP_AT);
	return ip6_is_multicast(&message->group) ? REASON_NONE : MLD_BAD_GROUP;
}
