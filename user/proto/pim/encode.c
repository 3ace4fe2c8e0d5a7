/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "proto/pim/message.h"

enum { GROUPS_AT = PIM_JOIN_PRUNE_LEN - 3, MAX_GROUPS = 255 };

/* Each of these returns where it stopped writing. */
static uint8_t *put_word(uint8_t *p, uint32_t word)
{
	put32(p, word);
	return p + 4;
}

static uint8_t *put_header(uint8_t *p, enum pim_type type)
{
	return put_word(p, (PIM_VERSION << 4 | type) << 24);
}

static uint8_t *put_option(uint8_t *p, enum pim_option type, size_t len)
{
	return put_word(p, type << 16 | len);
}

static uint8_t *put_unicast(uint8_t *p, const struct ip6 *address)
{
	put16(p, PIM_FAMILY_IP6 << 8);
	return mempcpy(p + 2, address, sizeof(*address));
}

static uint8_t *put_masked(uint8_t *p, const struct ip6 *address, uint8_t flags)
{
	p = put_word(p, PIM_FAMILY_IP6 << 24 | flags << 8 | 128);
	return mempcpy(p, address, sizeof(*address));
}

static uint8_t *put_lan_delay(uint8_t *p, const struct pim_hello *hello)
{
	uint32_t delay = hello->propagation_delay |
			 (hello->tracking ? PIM_TRACKING_BIT : 0);

	p = put_option(p, PIM_OPTION_LAN_PRUNE_DELAY, 4);
	return put_word(p, delay << 16 | hello->override_interval);
}

size_t pim_encode_hello(uint8_t *to, const struct pim_hello *hello)
{
	uint8_t *p = put_header(to, PIM_HELLO);

	p = put_option(p, PIM_OPTION_HOLDTIME, 2);
	put16(p, hello->holdtime);
	p += 2;
	if (hello->has_lan_delay)
		p = put_lan_delay(p, hello);
	if (hello->has_dr_priority)
		p = put_word(put_option(p, PIM_OPTION_DR_PRIORITY, 4),
			     hello->dr_priority);
	p = put_word(put_option(p, PIM_OPTION_GENERATION_ID, 4),
		     hello->generation_id);
	if (hello->addresses_len)
		p = put_option(p, PIM_OPTION_ADDRESS_LIST,
			       hello->addresses_len * PIM_UNICAST_LEN);
	for (size_t i = 0; i < hello->addresses_len; i++)
		p = put_unicast(p, &hello->addresses[i]);
	return p - to;
}

static uint8_t *put_about(uint8_t *p, const struct pim_about *about)
{
	return put_unicast(put_masked(p, &about->group, 0), &about->source);
}

size_t pim_encode_assert(uint8_t *to, const struct pim_about *about)
{
	const struct pim_metric *metric = &about->metric;
	uint8_t *p = put_about(put_header(to, PIM_ASSERT), about);

	p = put_word(p, (uint32_t)metric->rpt << 31 | metric->preference);
	return put_word(p, metric->metric) - to;
}

size_t pim_encode_register_stop(uint8_t *to, const struct pim_about *about)
{
	return put_about(put_header(to, PIM_REGISTER_STOP), about) - to;
}

size_t pim_encode_register(uint8_t *to, const uint8_t *packet, size_t len)
{
	uint8_t *inner = put_word(put_header(to, PIM_REGISTER), 0);

	memcpy(inner, packet, len);
	inner[PIM_HOP_LIMIT_AT]--;
	return PIM_REGISTER_LEN + len;
}

size_t pim_encode_null_register(uint8_t *to, const struct ip6 *source,
				const struct ip6 *group)
{
	uint8_t *inner = put_word(put_header(to, PIM_REGISTER),
				  PIM_NULL_REGISTER_BIT << 24);

	packet_put_header(inner, source, group, PIM_PROTOCOL, 0,
			  PIM_HEADER_LEN);
	put32(inner + IP6_LEN, 0);
	pim_seal(source, group, inner + IP6_LEN, PIM_HEADER_LEN);
	return PIM_NULL_REGISTER_LEN;
}

void pim_writer_start(struct pim_writer *writer, const struct ip6 *upstream,
		      uint16_t holdtime)
{
	uint8_t *p = put_header(writer->data, PIM_JOIN_PRUNE);

	writer->len = put_word(put_unicast(p, upstream), holdtime) -
		      writer->data;
	writer->set_at = 0;
}

size_t pim_writer_room(const struct pim_writer *writer)
{
	size_t used = writer->len + PIM_GROUP_SET_LEN;

	if (used > writer->size || writer->data[GROUPS_AT] == MAX_GROUPS)
		return 0;
	return (writer->size - used) / PIM_MASKED_LEN;
}

/* In a group set the joins come first, and entries must keep their order. */
static bool extends_last_set(const struct pim_writer *writer,
			     const struct pim_entry *entry)
{
	const uint8_t *set = writer->data + writer->set_at;

	return writer->set_at && writer->len + PIM_MASKED_LEN <= writer->size &&
	       !memcmp(set + 4, &entry->group, sizeof(entry->group)) &&
	       !(entry->join && get16(set + PIM_MASKED_LEN + 2));
}

bool pim_writer_add(struct pim_writer *writer, const struct pim_entry *entry)
{
	static const uint8_t flags[] = {
		[PIM_KIND_STAR] = PIM_SPARSE_BIT | PIM_WC_BIT | PIM_RPT_BIT,
		[PIM_KIND_SOURCE] = PIM_SPARSE_BIT,
		[PIM_KIND_RPT] = PIM_SPARSE_BIT | PIM_RPT_BIT,
	};
	uint8_t *p = writer->data + writer->len, *count;

	if (!extends_last_set(writer, entry)) {
		if (!pim_writer_room(writer))
			return false;
		writer->data[GROUPS_AT]++;
		writer->set_at = writer->len;
		p = put_word(put_masked(p, &entry->group, 0), 0);
	}
	count = writer->data + writer->set_at + PIM_MASKED_LEN +
		(entry->join ? 0 : 2);
	put16(count, get16(count) + 1);
	p = put_masked(p, &entry->address, flags[entry->kind]);
	writer->len = p - writer->data;
	return true;
}

void pim_seal(const struct ip6 *src, const struct ip6 *dst, uint8_t *message,
	      size_t len)
{
	if ((message[0] & 0x0f) == PIM_REGISTER)
		len = PIM_REGISTER_LEN;
	put16(message + 2, 0);
	put16(message + 2,
	      packet_checksum(src, dst, PIM_PROTOCOL, message, len));
}
