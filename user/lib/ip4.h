/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Reading and writing IPv4 packets and ARP, in buffers of any alignment. */
#pragma once

#include "ipv4.h"
#include "lib/packet.h"

enum {
	IP4_MAX_HEADER_LEN = 60,
	IP4_MIN_MTU = 68, /* RFC 791 3.2 */
	IP4_ERROR_LEN = 576, /* RFC 1812 4.3.2.3 */
};

static inline struct ip6 get_ip4(const uint8_t *p)
{
	struct ip4 address;

	memcpy(&address, p, sizeof(address));
	return ip4_mapped(&address);
}

static inline bool packet_is_ip4(const uint8_t *packet)
{
	return (*packet & 0xf0) == IP4_VERSION;
}

/* ARP begins with its hardware type, whose first octet is zero. */
static inline uint16_t packet_ether_type(const uint8_t *packet)
{
	if (!*packet)
		return ETH_TYPE_ARP;
	return packet_is_ip4(packet) ? ETH_TYPE_IP4 : ETH_TYPE_IP6;
}

/*
 * As packet_parse(). The view has the addresses, and as `next` the protocol or,
 * for any fragment, NEXT_FRAGMENT. Mapping them leaves their checksum as it is.
 */
bool ip4_parse(const uint8_t *packet, size_t len, struct packet_view *view);

/* For a packet of either family. */
bool ip_parse(const uint8_t *packet, size_t len, struct packet_view *view);
void ip_finish_checksum(uint8_t *packet, size_t len);

/* Takes a packet that ip4_parse() has accepted, as do the next two. */
bool ip4_may_fragment(const uint8_t *packet);

/* RFC 1812 4.3.2.7 */
bool ip4_deserves_error(const struct packet_view *view);

/* Writes a whole Fragmentation Needed (RFC 1191 4), and returns its length. */
size_t ip4_put_too_big(uint8_t error[IP4_ERROR_LEN], const struct ip6 *src,
		       uint32_t mtu, const uint8_t *packet, size_t len);

/*
 * Gives each fragment to `send` (RFC 791 3.2). False, with none sent, for a
 * packet that is damaged or cut short.
 */
bool ip4_fragment(const uint8_t *packet, size_t len, uint32_t mtu,
		  void (*send)(void *ctx, const uint8_t *fragment, size_t len),
		  void *ctx);

struct arp_message arp_request(const struct mac *lladdr,
			       const struct ip6 *sender,
			       const struct ip6 *target);
