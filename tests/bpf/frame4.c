/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "bpf/frame4.h"

static struct frame word(uint16_t value)
{
	return frame_number(value, 2);
}

static struct frame sealed(struct frame frame, size_t at, struct frame pseudo)
{
	struct frame all = JOIN(pseudo, frame);
	uint32_t sum = 0;

	for (size_t i = 0; i < all.len; i++)
		sum += all.b[i] << (i % 2 ? 0 : 8);
	sum = 0xffff - sum % 0xffff;
	return frame_poke(frame_poke(frame, at, sum >> 8), at + 1, sum & 0xff);
}

struct frame frame_ip4(const char *address)
{
	return frame_of(frame_address(address).b + 12, 4);
}

struct frame pkt_arp(uint8_t operation, const char *sender_lladdr,
		     const char *sender, const char *target_lladdr,
		     const char *target)
{
	return JOIN(frame_hex("0001 0800 06 04"), word(operation),
		    frame_hex(sender_lladdr), frame_ip4(sender),
		    frame_hex(target_lladdr), frame_ip4(target));
}

struct frame pkt_ip4(const char *src, const char *dst, uint8_t protocol,
		     uint16_t fragment, struct frame options,
		     struct frame payload)
{
	size_t len = 20 + options.len;
	struct frame header =
		JOIN(word(0x4000 | len / 4 << 8), word(len + payload.len),
		     word(0), word(fragment), word(64 << 8 | protocol), word(0),
		     frame_ip4(src), frame_ip4(dst), options);

	return JOIN(sealed(header, 10, NOTHING), payload);
}

static struct frame datagram(const char *src, const char *dst,
			     uint16_t fragment, struct frame ports,
			     struct frame data)
{
	struct frame len = word(8 + data.len);

	return pkt_ip4(
		src, dst, 17, fragment, NOTHING,
		sealed(JOIN(ports, len, word(0), data), 6,
		       JOIN(frame_ip4(src), frame_ip4(dst), word(17), len)));
}

struct frame pkt_udp4(const char *src, const char *dst, uint16_t fragment,
		      size_t total_len)
{
	struct frame data = { .len = total_len - 28 };

	for (size_t i = 0; i < data.len; i++)
		data.b[i] = i;
	return datagram(src, dst, fragment, frame_hex("c000 0009"), data);
}

struct frame msg_icmp4(struct frame message)
{
	return sealed(message, 2, NOTHING);
}

struct frame pkt_dhcp(const char *src, const char *dst, uint8_t op,
		      uint16_t flags, const char *chaddr, const char *options)
{
	struct frame fixed =
		JOIN(frame_number(op, 1), frame_hex("01 06 00 12345678 0000"),
		     word(flags), frame_ip4(NOBODY),
		     frame_ip4(op == 2 ? NEW4 : NOBODY), frame_ip4(NOBODY),
		     frame_ip4(NOBODY), frame_hex(chaddr));

	fixed.len = 236;
	return datagram(src, dst, 0,
			frame_hex(op == 2 ? "0043 0044" : "0044 0043"),
			JOIN(fixed, frame_hex("63825363"), frame_hex(options)));
}

struct frame frame_eth4(const char *src, const char *dst, struct frame packet)
{
	return JOIN(frame_hex(dst), frame_hex(src),
		    frame_hex(packet.b[0] ? "0800" : "0806"), packet);
}
