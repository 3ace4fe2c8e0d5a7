/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "proto/pim/message.h"

enum { GROUPS_AT = PIM_JOIN_PRUNE_LEN - 3, MAX_GROUPS = 255 };

/* The counts in a group set. */
enum { JOINS_AT = PIM_MASKED_LEN, PRUNES_AT = JOINS_AT + 2 };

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

/* A Register travels as the packet in it would (4.4.1). */
uint8_t pim_traffic_class(const uint8_t *message)
{
	enum { NETWORK_CONTROL = 0xc0 }; /* RFC 4594 3.2 */

	if ((message[0] & 0x0f) != PIM_REGISTER ||
	    message[PIM_HEADER_LEN] & PIM_NULL_REGISTER_BIT)
		return NETWORK_CONTROL;
	return packet_traffic_class(message + PIM_REGISTER_LEN);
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
}

size_t pim_writer_room(const struct pim_writer *writer)
{
	size_t used = writer->len + PIM_GROUP_SET_LEN;

	if (used > writer->size || writer->data[GROUPS_AT] == MAX_GROUPS)
		return 0;
	return (writer->size - used) / PIM_MASKED_LEN;
}

/*
 * 4.9.5.1: whether an entry may share a set with an earlier one. A set has no
 * order, so none may undo another. A Join(*,G) also keeps away from all that
 * could part it from the (S,G,rpt) Prunes that follow.
 */
static bool may_follow(const struct pim_entry *old, const struct pim_entry *new)
{
	const struct pim_entry *source = old->kind == PIM_KIND_SOURCE ? old :
									new;

	if (new->kind == PIM_KIND_STAR)
		return old->kind == PIM_KIND_SOURCE &&
		       (old->join || !new->join);
	if (old->kind == PIM_KIND_STAR)
		return new->kind == PIM_KIND_SOURCE ||
		       (old->join && !new->join);
	return !ip6_equal(&old->address, &new->address) ||
	       (old->kind != new->kind && source->join);
}

static bool suits_set(const uint8_t *set, const struct pim_entry *entry)
{
	struct pim_join_prune cursor = { .groups = 1, .next = set };
	struct pim_entry old;

	while (pim_next_entry(&cursor, &old))
		if (!may_follow(&old, entry))
			return false;
	return true;
}

/* Where the list of joined or of pruned sources ends. */
static uint8_t *list_end(uint8_t *set, bool joined)
{
	size_t sources = get16(set + JOINS_AT);

	if (!joined)
		sources += get16(set + PRUNES_AT);
	return set + PIM_GROUP_SET_LEN + sources * PIM_MASKED_LEN;
}

/* 4.9.5.1: a group has one set in a message. NULL if it does not fit. */
static uint8_t *set_for(struct pim_writer *writer, const struct ip6 *group)
{
	uint8_t *set = writer->data + PIM_JOIN_PRUNE_LEN;

	for (; set < writer->data + writer->len; set = list_end(set, false))
		if (!memcmp(set + 4, group, sizeof(*group)))
			return set;
	if (!pim_writer_room(writer))
		return NULL;
	put_word(put_masked(set, group, 0), 0);
	writer->data[GROUPS_AT]++;
	writer->len += PIM_GROUP_SET_LEN;
	return set;
}

bool pim_writer_add(struct pim_writer *writer, const struct pim_entry *entry)
{
	static const uint8_t flags[] = {
		[PIM_KIND_STAR] = PIM_SPARSE_BIT | PIM_WC_BIT | PIM_RPT_BIT,
		[PIM_KIND_SOURCE] = PIM_SPARSE_BIT,
		[PIM_KIND_RPT] = PIM_SPARSE_BIT | PIM_RPT_BIT,
	};
	uint8_t *set = set_for(writer, &entry->group), *p, *count;

	if (!set || writer->len + PIM_MASKED_LEN > writer->size ||
	    !suits_set(set, entry))
		return false;
	p = list_end(set, entry->join);
	memmove(p + PIM_MASKED_LEN, p, writer->data + writer->len - p);
	put_masked(p, &entry->address, flags[entry->kind]);
	writer->len += PIM_MASKED_LEN;
	count = set + (entry->join ? JOINS_AT : PRUNES_AT);
	put16(count, get16(count) + 1);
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
