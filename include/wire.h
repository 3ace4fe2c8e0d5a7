/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Addresses and headers as they are on the wire. */
#pragma once

#include <linux/types.h>
#include <stdbool.h>

#define WIRE_INLINE static inline __attribute__((always_inline, unused))

struct mac {
	__u8 b[6];
} __attribute__((aligned(2)));

struct ip6 {
	__u8 b[16];
} __attribute__((aligned(4)));

struct eth_header {
	struct mac dst;
	struct mac src;
	__be16 type;
};

struct ip6_header {
	__u8 version; /* and the top of the traffic class */
	__u8 flow[3];
	__be16 payload_len;
	__u8 next;
	__u8 hop_limit;
	struct ip6 src;
	struct ip6 dst;
};

/* RFC 8200 4.5 */
struct ip6_fragment {
	__u8 next;
	__u8 reserved;
	__be16 offset; /* and IP6_MORE_FRAGMENTS */
	__be32 id;
};

struct udp_header {
	__be16 src_port;
	__be16 dst_port;
	__be16 len;
	__u16 checksum;
};

struct icmp_header {
	__u8 type;
	__u8 code;
	__u16 checksum;
	union {
		__u8 na_flags;
		__be32 mtu;
		struct {
			__u8 hop_limit;
			__u8 flags;
			__be16 lifetime;
		} ra;
	};
};

/* RFC 4861 4.6.1, in its size for Ethernet. */
struct nd_lladdr_option {
	__u8 type;
	__u8 units;
	struct mac lladdr;
};

enum {
	ETH_LEN = sizeof(struct eth_header),
	ETH_TYPE_IP6 = 0x86dd,
	ETH_TYPE_VLAN = 0x8100,
	ETH_TYPE_SERVICE_VLAN = 0x88a8,
	VLAN_ID = 0x0fff,
	IP6_LEN = sizeof(struct ip6_header),
	IP6_MIN_MTU = 1280,
	IP6_VERSION = 0x60,
	IP6_SCOPE_LINK = 2,
	IP6_FRAGMENT_OFFSET = 0xfff8,
	IP6_MORE_FRAGMENTS = 1,
};

/* RFC 8415 7.2 and 7.3 */
enum { DHCP6_CLIENT_PORT = 546, DHCP6_REPLY = 7 };

enum ip6_next {
	NEXT_HOP_BY_HOP = 0,
	NEXT_TCP = 6,
	NEXT_UDP = 17,
	NEXT_ROUTING = 43,
	NEXT_FRAGMENT = 44,
	NEXT_AUTH = 51,
	NEXT_ICMP = 58,
	NEXT_NONE = 59,
	NEXT_DEST_OPTIONS = 60,
};

enum icmp_type {
	ICMP_TOO_BIG = 2,
	ICMP_FIRST_INFO = 128, /* lower types are errors */
	ND_RS = 133,
	ND_RA = 134,
	ND_NS = 135,
	ND_NA = 136,
	ND_REDIRECT = 137,
};

enum nd_option_type {
	ND_OPT_SLLA = 1,
	ND_OPT_TLLA = 2,
	ND_OPT_PREFIX = 3,
	ND_OPT_MTU = 5,
	ND_OPT_ROUTE = 24,
	ND_OPT_RDNSS = 25, /* RFC 8106 */
	ND_OPT_ENCRYPTED_DNS = 144, /* RFC 9463 */
};

enum {
	ND_HOP_LIMIT = 255,
	ND_UNIT = 8, /* every message and option is a multiple of this */

	RA_MANAGED = 0x80,
	RA_OTHER = 0x40,
	RA_PROXY = 0x04, /* RFC 4389 4.1.3.3 */

	NA_ROUTER = 0x80,
	NA_SOLICITED = 0x40,
	NA_OVERRIDE = 0x20,
};

#define IP6_ALL_NODES ((struct ip6){ { 0xff, 0x02, [15] = 1 } })
#define IP6_ALL_ROUTERS ((struct ip6){ { 0xff, 0x02, [15] = 2 } })

/* BPF has no memcmp(), so addresses are compared a word at a time. */
typedef __u32 __attribute__((may_alias)) wire_u32;
typedef __u16 __attribute__((may_alias)) wire_u16;

WIRE_INLINE __u32 ip6_word(const struct ip6 *a, int i)
{
	return ((const wire_u32 *)a)[i];
}

WIRE_INLINE bool ip6_equal(const struct ip6 *a, const struct ip6 *b)
{
	return ip6_word(a, 3) == ip6_word(b, 3) &&
	       ip6_word(a, 2) == ip6_word(b, 2) &&
	       ip6_word(a, 1) == ip6_word(b, 1) &&
	       ip6_word(a, 0) == ip6_word(b, 0);
}

/* ::/64 holds the unspecified, loopback and IPv4-mapped addresses. */
WIRE_INLINE bool ip6_is_reserved(const struct ip6 *a)
{
	return !(ip6_word(a, 0) | ip6_word(a, 1));
}

WIRE_INLINE bool ip6_is_unspecified(const struct ip6 *a)
{
	return ip6_is_reserved(a) && !(ip6_word(a, 2) | ip6_word(a, 3));
}

WIRE_INLINE bool ip6_is_multicast(const struct ip6 *a)
{
	return a->b[0] == 0xff;
}

WIRE_INLINE bool ip6_is_link_local(const struct ip6 *a)
{
	return a->b[0] == 0xfe && (a->b[1] & 0xc0) == 0x80;
}

WIRE_INLINE __u8 ip6_multicast_scope(const struct ip6 *group)
{
	return group->b[1] & 0x0f;
}

WIRE_INLINE struct ip6 ip6_solicited_node(const struct ip6 *a)
{
	return (struct ip6){ { 0xff, 0x02, [11] = 0x01, 0xff, a->b[13],
			       a->b[14], a->b[15] } };
}

WIRE_INLINE bool ip6_is_solicited_node(const struct ip6 *a)
{
	struct ip6 group = ip6_solicited_node(a);

	return ip6_equal(a, &group);
}

WIRE_INLINE bool ip6_is_extension(__u8 next)
{
	return next == NEXT_HOP_BY_HOP || next == NEXT_ROUTING ||
	       next == NEXT_FRAGMENT || next == NEXT_AUTH ||
	       next == NEXT_DEST_OPTIONS;
}

/* The size of an extension header, from its type and second octet. */
WIRE_INLINE __u32 ip6_extension_len(__u8 next, __u8 len)
{
	if (next == NEXT_FRAGMENT)
		return 8;
	return next == NEXT_AUTH ? (len + 2U) * 4 : (len + 1U) * 8;
}

WIRE_INLINE bool mac_equal(const struct mac *a, const struct mac *b)
{
	const wire_u16 *x = (const wire_u16 *)a, *y = (const wire_u16 *)b;

	return x[2] == y[2] && x[1] == y[1] && x[0] == y[0];
}

WIRE_INLINE bool mac_is_multicast(const struct mac *a)
{
	return a->b[0] & 1;
}

/* RFC 2464 7 */
WIRE_INLINE struct mac mac_of_group(const struct ip6 *group)
{
	return (struct mac){ { 0x33, 0x33, group->b[12], group->b[13],
			       group->b[14], group->b[15] } };
}

WIRE_INLINE bool icmp_is_nd(__u8 type)
{
	return type >= ND_RS && type <= ND_REDIRECT;
}

/* The length of an ND message up to its options. */
WIRE_INLINE __u32 nd_fixed_len(__u8 type)
{
	switch (type) {
	case ND_RS:
		return 8;
	case ND_RA:
		return 16;
	case ND_REDIRECT:
		return 40;
	default:
		return 24;
	}
}

/* The link-layer option that belongs in a message of this type. */
WIRE_INLINE __u8 nd_lladdr_type(__u8 type)
{
	return type == ND_NA || type == ND_REDIRECT ? ND_OPT_TLLA : ND_OPT_SLLA;
}

/* Reduces a sum of words, each in network order, to 16 bits (RFC 1071). */
WIRE_INLINE __u16 checksum_fold(__u64 sum)
{
	sum = (sum & 0xffffffff) + (sum >> 32);
	sum = (sum & 0xffff) + (sum >> 16);
	sum = (sum & 0xffff) + (sum >> 16);
	return (__u16)((sum & 0xffff) + (sum >> 16));
}
