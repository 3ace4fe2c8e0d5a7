/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "proto/pim/message.h"

/* Each encoded address begins with its family and an encoding type of 0. */
static bool is_ip6(const uint8_t *encoded)
{
	return encoded[0] == PIM_FAMILY_IP6 && !encoded[1];
}

static bool is_single(const uint8_t *masked)
{
	return masked[3] == 128;
}

static bool decode_addresses(const uint8_t *p, size_t len,
			     struct pim_hello *hello)
{
	/* A list of another family is of no use, and no fault of the Hello. */
	if (len && p[0] != PIM_FAMILY_IP6)
		return true;
	for (; len; p += PIM_UNICAST_LEN, len -= PIM_UNICAST_LEN) {
		if (len < PIM_UNICAST_LEN || !is_ip6(p))
			return false;
		if (hello->addresses_len < PIM_MAX_ADDRESSES)
			hello->addresses[hello->addresses_len++] =
				get_ip6(p + 2);
		else
			hello->addresses_cut = true;
	}
	return true;
}

static bool decode_option(unsigned type, const uint8_t *value, size_t len,
			  struct pim_hello *hello)
{
	uint32_t word = len == 4 ? get32(value) : 0;

	switch (type) {
	case PIM_OPTION_HOLDTIME:
		hello->holdtime = len == 2 ? get16(value) : 0;
		return len == 2;
	case PIM_OPTION_LAN_PRUNE_DELAY:
		hello->has_lan_delay = true;
		hello->tracking = word >> 16 & PIM_TRACKING_BIT;
		hello->propagation_delay = word >> 16 & ~PIM_TRACKING_BIT;
		hello->override_interval = word & 0xffff;
		return len == 4;
	case PIM_OPTION_DR_PRIORITY:
		hello->has_dr_priority = true;
		hello->dr_priority = word;
		return len == 4;
	case PIM_OPTION_GENERATION_ID:
		hello->generation_id = word;
		return len == 4;
	case PIM_OPTION_ADDRESS_LIST:
		return decode_addresses(value, len, hello);
	default:
		return true;
	}
}

static enum reason decode_hello(const uint8_t *data, size_t len,
				struct pim_hello *hello)
{
	*hello = (struct pim_hello){ .holdtime = PIM_DEFAULT_HELLO_HOLDTIME };
	for (size_t at = PIM_HEADER_LEN; at < len;) {
		const uint8_t *option = data + at;

		if (at + 4 > len)
			return PIM_MALFORMED;
		at += 4 + get16(option + 2);
		if (at > len || !decode_option(get16(option), option + 4,
					       get16(option + 2), hello))
			return PIM_MALFORMED;
	}
	return REASON_NONE;
}

/* RFC 7761 4.9.3: the dummy PIM header is checked only if it is there. */
static enum reason check_dummy(const struct pim_register *reg, uint8_t next)
{
	if (next == PIM_PROTOCOL && reg->len >= IP6_LEN + PIM_HEADER_LEN &&
	    packet_checksum(&reg->source, &reg->group, PIM_PROTOCOL,
			    reg->packet + IP6_LEN, PIM_HEADER_LEN))
		return PIM_BAD_CHECKSUM;
	return REASON_NONE;
}

static enum reason decode_register(const uint8_t *data, size_t len,
				   struct pim_register *reg)
{
	struct ip6_header ip;

	if (len < PIM_REGISTER_LEN + IP6_LEN)
		return PIM_MALFORMED;
	memcpy(&ip, data + PIM_REGISTER_LEN, IP6_LEN);
	*reg = (struct pim_register){
		.null = data[PIM_HEADER_LEN] & PIM_NULL_REGISTER_BIT,
		.source = ip.src,
		.group = ip.dst,
		.packet = data + PIM_REGISTER_LEN,
		.len = len - PIM_REGISTER_LEN,
	};
	if (reg->null)
		return check_dummy(reg, ip.next);
	reg->len = pim_packet_len(reg->packet, reg->len);
	return reg->len ? REASON_NONE : PIM_MALFORMED;
}

static enum reason decode_about(const uint8_t *data, size_t len,
				struct pim_about *about)
{
	const uint8_t *group = data + PIM_HEADER_LEN;

	if (len < PIM_REGISTER_STOP_LEN || !is_ip6(group) ||
	    !is_single(group) || !is_ip6(group + PIM_MASKED_LEN))
		return PIM_MALFORMED;
	*about = (struct pim_about){
		.group = get_ip6(group + 4),
		.source = get_ip6(group + PIM_MASKED_LEN + 2),
	};
	return REASON_NONE;
}

static enum reason decode_assert(const uint8_t *data, size_t len,
				 struct pim_about *about)
{
	if (len < PIM_ASSERT_LEN || decode_about(data, len, about))
		return PIM_MALFORMED;
	data += PIM_REGISTER_STOP_LEN;
	about->metric.rpt = get32(data) >> 31;
	about->metric.preference = get32(data) & PIM_INFINITE_PREFERENCE;
	about->metric.metric = get32(data + 4);
	return REASON_NONE;
}

/* The length of the group set at `set`, or 0 if it is broken. */
static size_t group_set_len(const uint8_t *set, size_t room)
{
	size_t len = PIM_GROUP_SET_LEN, sources;

	if (room < len || !is_ip6(set))
		return 0;
	sources = get16(set + PIM_MASKED_LEN) + get16(set + PIM_MASKED_LEN + 2);
	for (; sources; sources--, len += PIM_MASKED_LEN)
		if (room < len + PIM_MASKED_LEN || !is_ip6(set + len))
			return 0;
	return len;
}

static enum reason decode_join_prune(const uint8_t *data, size_t len,
				     struct pim_join_prune *message)
{
	size_t at = PIM_JOIN_PRUNE_LEN;

	if (len < at || !is_ip6(data + PIM_HEADER_LEN))
		return PIM_MALFORMED;
	*message = (struct pim_join_prune){
		.upstream = get_ip6(data + PIM_HEADER_LEN + 2),
		.groups = data[at - 3],
		.holdtime = get16(data + at - 2),
		.next = data + at,
	};
	for (unsigned i = 0; i < message->groups; i++) {
		size_t set_len = group_set_len(data + at, len - at);

		if (!set_len)
			return PIM_MALFORMED;
		at += set_len;
	}
	return REASON_NONE;
}

static enum pim_kind kind_of(const uint8_t *group, const uint8_t *source)
{
	bool rpt = source[2] & PIM_RPT_BIT;

	if (!is_single(group) || !is_single(source) || group[2] & PIM_BIDIR_BIT)
		return PIM_KIND_OTHER;
	if (source[2] & PIM_WC_BIT)
		return rpt ? PIM_KIND_STAR : PIM_KIND_OTHER;
	return rpt ? PIM_KIND_RPT : PIM_KIND_SOURCE;
}

bool pim_next_entry(struct pim_join_prune *message, struct pim_entry *entry)
{
	while (!message->joins && !message->prunes) {
		if (!message->groups)
			return false;
		message->groups--;
		message->group = message->next;
		message->joins = get16(message->group + PIM_MASKED_LEN);
		message->prunes = get16(message->group + PIM_MASKED_LEN + 2);
		message->next += PIM_GROUP_SET_LEN;
	}
	*entry = (struct pim_entry){
		.group = get_ip6(message->group + 4),
		.address = get_ip6(message->next + 4),
		.kind = kind_of(message->group, message->next),
		.join = message->joins,
	};
	if (entry->join)
		message->joins--;
	else
		message->prunes--;
	message->next += PIM_MASKED_LEN;
	return true;
}

/* The length of the range at `range` with its RPs, or 0 if it is broken. */
static size_t range_len(const uint8_t *range, size_t room)
{
	size_t len = PIM_RANGE_LEN;

	if (room < len || !is_ip6(range) || range[3] > 128 ||
	    range[PIM_MASKED_LEN + 1] > range[PIM_MASKED_LEN])
		return 0;
	for (unsigned i = 0; i < range[PIM_MASKED_LEN + 1];
	     i++, len += PIM_CANDIDATE_LEN)
		if (room < len + PIM_CANDIDATE_LEN || !is_ip6(range + len))
			return 0;
	return len;
}

/* RFC 5059 3.1: the first range tells the zone. */
static enum reason decode_zone(const uint8_t *first,
			       struct pim_bootstrap *message)
{
	struct ip6 group = get_ip6(first + 4);

	if (!(first[2] & PIM_ZONE_BIT))
		return REASON_NONE;
	message->zone = ip6_multicast_scope(&group);
	return first[3] >= 16 && ip6_is_multicast(&group) && message->zone ?
		       REASON_NONE :
		       PIM_MALFORMED;
}

static enum reason decode_bootstrap(const uint8_t *data, size_t len,
				    struct pim_bootstrap *message)
{
	const uint8_t *head = data + PIM_HEADER_LEN;

	if (len < PIM_BOOTSTRAP_LEN || head[2] > 128 || !is_ip6(head + 4))
		return PIM_MALFORMED;
	*message = (struct pim_bootstrap){
		.no_forward = data[1] & PIM_NO_FORWARD_BIT,
		.tag = get16(head),
		.hash_len = head[2],
		.priority = head[3],
		.bsr = get_ip6(head + 6),
		.data = data,
		.len = len,
	};
	for (size_t at = PIM_BOOTSTRAP_LEN, step; at < len; at += step) {
		step = range_len(data + at, len - at);
		if (!step)
			return PIM_MALFORMED;
	}
	return len == PIM_BOOTSTRAP_LEN ?
		       REASON_NONE :
		       decode_zone(data + PIM_BOOTSTRAP_LEN, message);
}

bool pim_next_range(const struct pim_bootstrap *message,
		    struct pim_range *range)
{
	const uint8_t *at = message->data + PIM_BOOTSTRAP_LEN;
	struct ip6 group;

	if (range->candidates)
		at = range->candidates +
		     (size_t)range->count * PIM_CANDIDATE_LEN;
	if (at == message->data + message->len)
		return false;
	group = get_ip6(at + 4);
	*range = (struct pim_range){
		.groups = prefix_of(&group, at[3]),
		.bidirectional = at[2] & PIM_BIDIR_BIT,
		.total = at[PIM_MASKED_LEN],
		.count = at[PIM_MASKED_LEN + 1],
		.candidates = at + PIM_RANGE_LEN,
	};
	return true;
}

struct pim_candidate pim_candidate_at(const struct pim_range *range,
				      size_t index)
{
	const uint8_t *at = range->candidates + index * PIM_CANDIDATE_LEN;

	return (struct pim_candidate){ get_ip6(at + 2),
				       get16(at + PIM_UNICAST_LEN),
				       at[PIM_UNICAST_LEN + 2] };
}

size_t pim_packet_len(const uint8_t *packet, size_t room)
{
	size_t len;

	if (room < IP6_LEN || (packet[0] & 0xf0) != IP6_VERSION)
		return 0;
	len = IP6_LEN +
	      get16(packet + offsetof(struct ip6_header, payload_len));
	return len <= room ? len : 0;
}

/* A Register sums its first 8 octets, or in some routers all of them. */
static bool checksum_is_right(const struct ip6 *src, const struct ip6 *dst,
			      const uint8_t *data, size_t len)
{
	if ((data[0] & 0x0f) == PIM_REGISTER && len >= PIM_REGISTER_LEN &&
	    !packet_checksum(src, dst, PIM_PROTOCOL, data, PIM_REGISTER_LEN))
		return true;
	return !packet_checksum(src, dst, PIM_PROTOCOL, data, len);
}

enum reason pim_decode(const struct ip6 *src, const struct ip6 *dst,
		       const uint8_t *data, size_t len,
		       struct pim_message *message)
{
	if (len < PIM_HEADER_LEN)
		return PIM_MALFORMED;
	if (data[0] >> 4 != PIM_VERSION)
		return PIM_BAD_VERSION;
	if (!checksum_is_right(src, dst, data, len))
		return PIM_BAD_CHECKSUM;
	message->type = data[0] & 0x0f;
	switch (message->type) {
	case PIM_HELLO:
		return decode_hello(data, len, &message->hello);
	case PIM_REGISTER:
		return decode_register(data, len, &message->reg);
	case PIM_REGISTER_STOP:
		return decode_about(data, len, &message->about);
	case PIM_JOIN_PRUNE:
		return decode_join_prune(data, len, &message->join_prune);
	case PIM_ASSERT:
		return decode_assert(data, len, &message->about);
	case PIM_BSR_BOOTSTRAP:
		return decode_bootstrap(data, len, &message->bootstrap);
	case PIM_BSR_CANDIDATE:
		return PIM_BOOTSTRAP;
	default:
		return PIM_UNKNOWN_TYPE;
	}
}
