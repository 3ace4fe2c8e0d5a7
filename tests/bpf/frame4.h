/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* As frame.h, for IPv4. Addresses are mapped text, such as ::ffff:192.0.2.1. */
#pragma once

#include "bpf/frame.h"

#define V4(address) "::ffff:" address
#define ROUTER4 V4("192.0.2.1")
#define BOX4 V4("192.0.2.2")
#define HOST_A4 V4("192.0.2.10")
#define HOST_B4 V4("192.0.2.11")
#define NEW4 V4("192.0.2.99")
#define SUBNET_ALL V4("192.0.2.255")
#define FAR4 V4("198.51.100.2")
#define EVERYONE V4("255.255.255.255")
#define NOBODY "::"
#define MAC_ALL "ff:ff:ff:ff:ff:ff"

enum { DONT_FRAGMENT = 0x4000, MORE_FRAGMENTS = 0x2000 };

struct frame frame_ip4(const char *address);

/* RFC 826 */
struct frame pkt_arp(uint8_t operation, const char *sender_lladdr,
		     const char *sender, const char *target_lladdr,
		     const char *target);

/* RFC 791, with a TTL of 64 and an identification of 0. */
struct frame pkt_ip4(const char *src, const char *dst, uint8_t protocol,
		     uint16_t fragment, struct frame options,
		     struct frame payload);
struct frame pkt_udp4(const char *src, const char *dst, uint16_t fragment,
		      size_t total_len);

/* With the checksum in its third and fourth octet. */
struct frame msg_icmp4(struct frame message);

/* RFC 2131 2. A reply offers NEW4. The options follow the magic cookie. */
struct frame pkt_dhcp(const char *src, const char *dst, uint8_t op,
		      uint16_t flags, const char *chaddr, const char *options);

/* The type follows from the packet. */
struct frame frame_eth4(const char *src, const char *dst, struct frame packet);
