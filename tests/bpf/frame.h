/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Builders of test frames, from the inside out: opt_*() go into msg_*(), those
 * into pkt_*(), and those into frame_eth(). Addresses are text and results are
 * values, so calls nest. Layouts and checksums are written from the RFCs, and
 * share no code with the product.
 */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "wire.h"

enum { FRAME_MAX = 1600 };

/* Any run of octets: a frame, a packet, a message or options. */
struct frame {
	size_t len;
	uint8_t b[FRAME_MAX];
};

#define NOTHING ((struct frame){ 0 })

struct ip6 frame_address(const char *text);
struct mac frame_lladdr(const char *text);

struct frame frame_of(const void *octets, size_t len);
struct frame frame_hex(const char *hex); /* spaces and colons are skipped */
struct frame frame_number(uint32_t value, size_t octets);
struct frame frame_slice(struct frame frame, size_t from, size_t to);
struct frame frame_resize(struct frame frame, size_t len); /* pads with 0 */
struct frame frame_poke(struct frame frame, size_t at, uint8_t value);
bool frame_equal(const struct frame *a, const struct frame *b);

struct frame frame_join(const struct frame *parts, size_t count);
#define JOIN(...)                                            \
	frame_join((struct frame[]){ __VA_ARGS__ },          \
		   sizeof((struct frame[]){ __VA_ARGS__ }) / \
			   sizeof(struct frame))

struct frame_text {
	char s[2 * FRAME_MAX + 1];
};

struct frame_text frame_text(const struct frame *frame);

/* RFC 4861 4.6, RFC 4191 2.3, RFC 7527 4.1 */
struct frame opt_slla(const char *lladdr);
struct frame opt_tlla(const char *lladdr);
struct frame opt_prefix(const char *prefix, uint8_t len, uint8_t flags,
			uint32_t lifetime);
struct frame opt_route(const char *prefix, uint8_t len, uint8_t flags,
		       uint32_t lifetime);
#define OPT_NONCE frame_hex("0e01 112233445566")

/* Its second half would pass for a source link-layer address option. */
#define OPT_UNKNOWN frame_hex("fd02 a1a2a3a4a5a6 0101 02b2b3b4b5b6")

/* RFC 4861 4.1 to 4.5, with a checksum of zero. */
struct frame msg_rs(struct frame options);
struct frame msg_ra(uint8_t flags, uint16_t lifetime, struct frame options);
struct frame msg_ns(const char *target, struct frame options);
struct frame msg_na(uint8_t flags, const char *target, struct frame options);
struct frame msg_redirect(const char *target, const char *destination,
			  struct frame options);
struct frame msg_report(const char *group); /* RFC 3810 5.2: any source */
#define MSG_ECHO frame_hex("8000 0000 0001 0001 70696e67")

enum { PKT_NEXT_AT = 6, PKT_HOP_LIMIT_AT = 7, PKT_SRC_AT = 8, PKT_DST_AT = 24 };

/* The hop limit is 255. The last two fill in the checksum. */
struct frame pkt_ip6(const char *src, const char *dst, uint8_t next,
		     struct frame payload);
struct frame pkt_icmp(const char *src, const char *dst, struct frame message);
struct frame pkt_udp(const char *src, const char *dst, size_t total_len);

/* With a Router Alert and a hop limit of 1. */
struct frame pkt_mld(const char *src, const char *dst, struct frame message);

/* Puts an extension header first in the chain. `rest` lacks its first octet. */
struct frame pkt_extend(struct frame packet, uint8_t type, const char *rest);
#define EXT_PADDING "00 0104 00000000"
#define EXT_FIRST_FRAGMENT "00 0001 00000007"

/* Cuts or pads a packet, and makes its payload length agree. */
struct frame pkt_resize(struct frame packet, size_t len);

/* Zero if the message has the right checksum for the packet's addresses. */
uint16_t pkt_checksum(const struct frame *packet, uint8_t next,
		      const struct frame *message);

/* A `dst` of NULL is the address of the packet's group (RFC 2464 7). */
struct frame frame_eth(const char *src, const char *dst, struct frame packet);
struct frame frame_tag(struct frame frame, uint16_t tpid, uint16_t vlan);
