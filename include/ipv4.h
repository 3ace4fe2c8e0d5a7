/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * IPv4, ARP and DHCP as they are on the wire. Everywhere else an IPv4 address
 * is ::ffff:a.b.c.d, and 0.0.0.0 is ::, so that both families share the tables.
 */
#pragma once

#include "wire.h"

struct ip4 {
	__u8 b[4];
} __attribute__((aligned(2)));

struct ip4_header {
	__u8 version; /* and the header's length in words */
	__u8 tos;
	__be16 len;
	__be16 id;
	__be16 fragment;
	__u8 ttl;
	__u8 protocol;
	__u16 checksum;
	struct ip4 src;
	struct ip4 dst;
};

/* RFC 826, in its size for Ethernet and IPv4. */
struct arp_message {
	__be16 hardware;
	__be16 protocol;
	__u8 hardware_len;
	__u8 protocol_len;
	__be16 operation;
	struct mac sender_lladdr;
	struct ip4 sender;
	struct mac target_lladdr;
	struct ip4 target;
};

/* RFC 2131 2, as far as a client's Ethernet address. */
struct dhcp4_header {
	__u8 op;
	__u8 htype;
	__u8 hlen;
	__u8 hops;
	__be32 xid;
	__be16 secs;
	__be16 flags;
	struct ip4 ciaddr;
	struct ip4 yiaddr;
	struct ip4 siaddr;
	struct ip4 giaddr;
	struct mac chaddr;
};

enum {
	ETH_TYPE_IP4 = 0x0800,
	ETH_TYPE_ARP = 0x0806,
	ETH_TYPE_WAKE = 0x0842, /* Wake-on-LAN */

	IP4_LEN = sizeof(struct ip4_header),
	IP4_VERSION = 0x40,
	IP4_DONT_FRAGMENT = 0x4000,
	IP4_MORE_FRAGMENTS = 0x2000,
	IP4_FRAGMENT_OFFSET = 0x1fff,
	IP4_MAPPED_BITS = 96,
	NEXT_ICMP4 = 1,
	NEXT_IGMP = 2,

	ARP_ETHERNET = 1,
	ARP_IEEE802 = 6,
	ARP_REQUEST = 1,
	ARP_REPLY = 2,

	DHCP4_SERVER_PORT = 67,
	DHCP4_CLIENT_PORT = 68,
	DHCP4_REQUEST = 1,
	DHCP4_REPLY = 2,
	DHCP4_BROADCAST = 0x8000,
	DHCP4_CHADDR_LEN = 16,
	DHCP4_FIXED_LEN = 236, /* up to the options */
};

#define MAC_BROADCAST ((struct mac){ { 0xff, 0xff, 0xff, 0xff, 0xff, 0xff } })
#define IP4_BROADCAST \
	((struct ip6){ { [10] = 0xff, 0xff, 0xff, 0xff, 0xff, 0xff } })

WIRE_INLINE __u32 ip4_header_len(const struct ip4_header *ip)
{
	return (ip->version & 0x0fU) * 4;
}

WIRE_INLINE bool ip4_is_unspecified(const struct ip4 *a)
{
	return !(((const wire_u16 *)a)[0] | ((const wire_u16 *)a)[1]);
}

/* Without a branch, which the verifier would follow both ways. */
WIRE_INLINE struct ip6 ip4_mapped(const struct ip4 *a)
{
	union {
		struct ip4 address;
		__u32 word;
	} from = { *a };
	__u32 unless_zero = (__u32)((0 - (__u64)from.word) >> 32);
	struct ip6 mapped = { { 0 } };

	((wire_u32 *)&mapped)[2] = ip6_word(&IP4_BROADCAST, 2) & unless_zero;
	((wire_u32 *)&mapped)[3] = from.word;
	return mapped;
}

WIRE_INLINE struct ip4 ip4_of(const struct ip6 *a)
{
	return (struct ip4){ { a->b[12], a->b[13], a->b[14], a->b[15] } };
}

WIRE_INLINE bool ip_is_ip4(const struct ip6 *a)
{
	return !(ip6_word(a, 0) | ip6_word(a, 1) |
		 (ip6_word(a, 2) ^ ip6_word(&IP4_BROADCAST, 2)));
}

/* Of either family. RFC 3927 has IPv4's. */
WIRE_INLINE bool ip_is_link_local(const struct ip6 *a)
{
	return ip6_is_link_local(a) ||
	       (ip_is_ip4(a) && a->b[12] == 169 && a->b[13] == 254);
}

/* The rest take an address that is known to be IPv4. */

WIRE_INLINE bool ip4_is_multicast(const struct ip6 *a)
{
	return (a->b[12] & 0xf0) == 0xe0;
}

WIRE_INLINE bool ip4_is_broadcast(const struct ip6 *a)
{
	return ip6_word(a, 3) == 0xffffffff;
}

/* RFC 1122 3.2.1.3 */
WIRE_INLINE bool ip4_may_be_source(const struct ip6 *a)
{
	return !ip4_is_multicast(a) && !ip4_is_broadcast(a) && a->b[12] != 127;
}

/* RFC 1112 6.4. Anything but a group is taken for a broadcast address. */
WIRE_INLINE struct mac mac_of_ip4_group(const struct ip6 *a)
{
	if (!ip4_is_multicast(a))
		return MAC_BROADCAST;
	return (struct mac){ { 0x01, 0x00, 0x5e, a->b[13] & 0x7f, a->b[14],
			       a->b[15] } };
}
