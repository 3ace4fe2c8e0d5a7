/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Reading and writing IPv6 packets in buffers of any alignment. */
#pragma once

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "wire.h"

static inline uint16_t get16(const uint8_t *p)
{
	return (uint16_t)(p[0] << 8 | p[1]);
}

static inline uint32_t get32(const uint8_t *p)
{
	return (uint32_t)get16(p) << 16 | get16(p + 2);
}

static inline struct ip6 get_ip6(const uint8_t *p)
{
	struct ip6 address;

	memcpy(&address, p, sizeof(address));
	return address;
}

static inline void put16(uint8_t *p, uint16_t value)
{
	p[0] = value >> 8;
	p[1] = value & 0xff;
}

static inline void put32(uint8_t *p, uint32_t value)
{
	put16(p, value >> 16);
	put16(p + 2, value & 0xffff);
}

/* The low bits of the traffic class (RFC 3168 5). */
enum { ECN_MASK = 3, ECN_CONGESTED = 3 };

static inline uint8_t packet_traffic_class(const uint8_t *packet)
{
	return get16(packet) >> 4 & 0xff;
}

/* A sender that has not declared ECN would not understand the mark. */
static inline void packet_mark_congested(uint8_t *packet)
{
	if (packet_traffic_class(packet) & ECN_MASK)
		packet[1] |= ECN_CONGESTED << 4;
}

/* A packet, perhaps cut short, with its upper-layer message found. */
struct packet_view {
	struct ip6_header ip;
	uint8_t protocol; /* NEXT_NONE in a fragment other than the first */
	const uint8_t *payload;
	size_t len; /* of the payload, as far as the buffer has it */
};

/* False if the buffer ends within the headers. */
bool packet_parse(const uint8_t *packet, size_t len, struct packet_view *view);

/*
 * The upper-layer checksum (RFC 8200 8.1), for put16(). It is zero for a
 * message that already holds the right one.
 */
uint16_t packet_checksum(const struct ip6 *src, const struct ip6 *dst,
			 uint8_t protocol, const void *message, size_t len);

/* The same without a pseudo-header (RFC 1071). */
uint16_t checksum_of(const void *data, size_t len);

/* Writes an IPv6 header for `payload_len` octets to follow. */
void packet_put_header(uint8_t *packet, const struct ip6 *src,
		       const struct ip6 *dst, uint8_t next, uint8_t hop_limit,
		       size_t payload_len);

/* Completes a TCP or UDP checksum that the sender left to its hardware. */
void packet_finish_view(uint8_t *packet, const struct packet_view *view);

/* RFC 4443 2.4 (f): the pace of errors, for each port. */
enum { ICMP_ERROR_INTERVAL = 20, ICMP_ERROR_BURST = 20 };

/* Whether an ICMPv6 error may be sent about the packet (RFC 4443 2.4 e). */
bool packet_deserves_error(const struct packet_view *view);

/* Writes a whole Packet Too Big about `packet`, and returns its length. */
size_t packet_put_too_big(uint8_t error[IP6_MIN_MTU], const struct ip6 *src,
			  uint32_t mtu, const uint8_t *packet, size_t len);
