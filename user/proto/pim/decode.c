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
	case PIM_BSR_CANDIDATE:
		return PIM_BOOTSTRAP;
	default:
		return PIM_UNKNOWN_TYPE;
	}
}
