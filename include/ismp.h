/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The InterSwitch Message Protocol on the wire (RFC 2641 3 and 4). */
#pragma once

#include "wire.h"

/* Follows the Ethernet header. The authentication code and the body follow. */
struct ismp_header {
	__be16 version;
	__be16 type;
	__be16 sequence;
	__u8 code_len;
} __attribute__((packed));

/* The body of an Interswitch Keepalive message, up to its entries. */
struct ismp_keepalive {
	__be16 version;
	__be32 switch_ip;
	struct mac switch_mac;
	__be32 switch_port;
	struct mac chassis_mac;
	__be32 chassis_ip;
	__be16 switch_type;
	__be32 level;
	__be32 options;
	__be16 count;
} __attribute__((packed, aligned(2)));

/* A Base MAC entry: a switch that the sender hears on this port. */
struct ismp_entry {
	struct mac mac;
	__be32 state;
} __attribute__((packed, aligned(2)));

enum {
	ETH_TYPE_ISMP = 0x81fd,

	ISMP_VERSION = 3,
	ISMP_TYPE_KEEPALIVE = 2,
	ISMP_VLANHELLO_VERSION = 4,
	ISMP_SWITCH_SFVLAN = 2,
	ISMP_LEVEL_1_8 = 2,
	ISMP_ASSIGNED_NETWORK = 3,

	ISMP_HEADER_LEN = sizeof(struct ismp_header),
	/* Without Ethernet header, authentication code and entries. */
	ISMP_KEEPALIVE_LEN = ISMP_HEADER_LEN + sizeof(struct ismp_keepalive),
	ISMP_ENTRY_LEN = sizeof(struct ismp_entry),
};

#define ISMP_GROUP ((struct mac){ { 0x01, 0x00, 0x1d } })
