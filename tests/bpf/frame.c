/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "bpf/frame.h"

#include <arpa/inet.h>
#include <criterion/criterion.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A passing cr_assert() costs a message to the runner. */
static void need(bool condition, const char *what)
{
	if (!condition)
		cr_assert_fail("cannot build a frame: %s", what);
}

struct ip6 frame_address(const char *text)
{
	struct ip6 address;

	need(inet_pton(AF_INET6, text, &address) == 1, text);
	return address;
}

struct mac frame_lladdr(const char *text)
{
	struct frame octets = frame_hex(text);
	struct mac lladdr;

	need(octets.len == sizeof(lladdr), text);
	memcpy(&lladdr, octets.b, sizeof(lladdr));
	return lladdr;
}

struct frame frame_of(const void *octets, size_t len)
{
	struct frame frame = { .len = len };

	need(len <= FRAME_MAX, "too long");
	memcpy(frame.b, octets, len);
	return frame;
}

struct frame frame_hex(const char *hex)
{
	struct frame frame = { 0 };

	for (; *(hex += strspn(hex, " :")); hex += 2) {
		char digits[] = { hex[0], hex[1], 0 }, *end;

		frame.b[frame.len++] = strtoul(digits, &end, 16);
		need(end == digits + 2, hex);
	}
	return frame;
}

struct frame frame_number(uint32_t value, size_t octets)
{
	uint32_t big_endian = htonl(value);

	return frame_slice(frame_of(&big_endian, 4), 4 - octets, 4);
}

struct frame frame_slice(struct frame frame, size_t from, size_t to)
{
	need(from <= to && to <= frame.len, "slice out of range");
	return frame_of(frame.b + from, to - from);
}

struct frame frame_resize(struct frame frame, size_t len)
{
	return frame_of(frame.b, len);
}

struct frame frame_poke(struct frame frame, size_t at, uint8_t value)
{
	need(at < frame.len, "octet out of range");
	frame.b[at] = value;
	return frame;
}

bool frame_equal(const struct frame *a, const struct frame *b)
{
	return a->len == b->len && !memcmp(a->b, b->b, a->len);
}

struct frame frame_join(const struct frame *parts, size_t count)
{
	struct frame whole = { 0 };

	for (size_t i = 0; i < count; i++) {
		need(whole.len + parts[i].len <= FRAME_MAX, "too long");
		memcpy(whole.b + whole.len, parts[i].b, parts[i].len);
		whole.len += parts[i].len;
	}
	return whole;
}

struct frame_text frame_text(const struct frame *frame)
{
	struct frame_text text = { "" };

	for (size_t i = 0; i < frame->len; i++)
		snprintf(text.s + 2 * i, 3, "%02x", frame->b[i]);
	return text;
}

static struct frame address(const char *text)
{
	struct ip6 octets = frame_address(text);

	return frame_of(&octets, sizeof(octets));
}

struct frame opt_slla(const char *lladdr)
{
	return JOIN(frame_hex("0101"), frame_hex(lladdr));
}

struct frame opt_tlla(const char *lladdr)
{
	return JOIN(frame_hex("0201"), frame_hex(lladdr));
}

struct frame opt_prefix(const char *prefix, uint8_t len, uint8_t flags,
			uint32_t lifetime)
{
	return JOIN(frame_of((uint8_t[]){ 3, 4, len, flags }, 4),
		    frame_number(lifetime, 4), frame_number(lifetime / 2, 4),
		    frame_number(0, 4), address(prefix));
}

struct frame opt_route(const char *prefix, uint8_t len, uint8_t flags,
		       uint32_t lifetime)
{
	size_t units = (len + 63) / 64;

	return JOIN(frame_of((uint8_t[]){ 24, 1 + units, len, flags }, 4),
		    frame_number(lifetime, 4),
		    frame_resize(address(prefix), 8 * units));
}

struct frame msg_rs(struct frame options)
{
	return JOIN(frame_hex("8500 0000 00000000"), options);
}

struct frame msg_ra(uint8_t flags, uint16_t lifetime, struct frame options)
{
	return JOIN(frame_hex("8600 0000 00"), frame_number(flags, 1),
		    frame_number(lifetime, 2), frame_hex("00000000 00000000"),
		    options);
}

struct frame msg_ns(const char *target, struct frame options)
{
	return JOIN(frame_hex("8700 0000 00000000"), address(target), options);
}

struct frame msg_na(uint8_t flags, const char *target, struct frame options)
{
	return JOIN(frame_of((uint8_t[8]){ 136, [4] = flags }, 8),
		    address(target), options);
}

struct frame msg_redirect(const char *target, const char *destination,
			  struct frame options)
{
	return JOIN(frame_hex("8900 0000 00000000"), address(target),
		    address(destination), options);
}

struct frame msg_report(const char *group)
{
	return JOIN(frame_hex("8f00 0000 0000 0001 0200 0000"), address(group));
}

static void put_word(struct frame *frame, size_t at, uint16_t value)
{
	frame->b[at] = value >> 8;
	frame->b[at + 1] = value & 0xff;
}

struct frame pkt_resize(struct frame packet, size_t len)
{
	put_word(&packet, 4, len - 40);
	return frame_resize(packet, len);
}

struct frame pkt_ip6(const char *src, const char *dst, uint8_t next,
		     struct frame payload)
{
	return pkt_resize(
		JOIN(frame_of((uint8_t[8]){ 0x60, [6] = next, 255 }, 8),
		     address(src), address(dst), payload),
		40 + payload.len);
}

/* RFC 8200 8.1, RFC 1071 */
uint16_t pkt_checksum(const struct frame *packet, uint8_t next,
		      const struct frame *message)
{
	uint32_t sum = message->len + next;

	for (size_t i = PKT_SRC_AT; i < 40; i++)
		sum += packet->b[i] << (i % 2 ? 0 : 8);
	for (size_t i = 0; i < message->len; i++)
		sum += message->b[i] << (i % 2 ? 0 : 8);
	while (sum >> 16)
		sum = (sum & 0xffff) + (sum >> 16);
	return ~sum;
}

static struct frame sealed(const char *src, const char *dst, uint8_t next,
			   struct frame message, size_t checksum_at)
{
	struct frame packet = pkt_ip6(src, dst, next, message);

	put_word(&packet, 40 + checksum_at,
		 pkt_checksum(&packet, next, &message));
	return packet;
}

struct frame pkt_icmp(const char *src, const char *dst, struct frame message)
{
	return sealed(src, dst, 58, message, 2);
}

struct frame pkt_udp(const char *src, const char *dst, size_t total_len)
{
	struct frame datagram = frame_hex("c000 0009");

	datagram.len = total_len - 40;
	put_word(&datagram, 4, datagram.len);
	for (size_t i = 8; i < datagram.len; i++)
		datagram.b[i] = i;
	return sealed(src, dst, 17, datagram, 6);
}

struct frame pkt_extend(struct frame packet, uint8_t type, const char *rest)
{
	struct frame longer = JOIN(frame_resize(packet, 40),
				   frame_number(packet.b[PKT_NEXT_AT], 1),
				   frame_hex(rest),
				   frame_slice(packet, 40, packet.len));

	return pkt_resize(frame_poke(longer, PKT_NEXT_AT, type), longer.len);
}

struct frame pkt_mld(const char *src, const char *dst, struct frame message)
{
	return frame_poke(
		pkt_extend(pkt_icmp(src, dst, message), 0, "00 05020000 0100"),
		PKT_HOP_LIMIT_AT, 1);
}

struct frame frame_eth(const char *src, const char *dst, struct frame packet)
{
	return JOIN(dst ? frame_hex(dst) :
			  JOIN(frame_hex("3333"), frame_slice(packet, 36, 40)),
		    frame_hex(src), frame_hex("86dd"), packet);
}

struct frame frame_tag(struct frame frame, uint16_t tpid, uint16_t vlan)
{
	return JOIN(frame_resize(frame, 12), frame_number(tpid, 2),
		    frame_number(vlan, 2), frame_slice(frame, 12, frame.len));
}
