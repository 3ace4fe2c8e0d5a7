/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Reading and writing the Interswitch Keepalive message (RFC 2641 4). */
#pragma once

#include <netinet/in.h>
#include <stddef.h>
#include <stdint.h>

#include "ismp.h"
#include "reasons.h"

/* What a keepalive says of its sender. */
struct ismp_switch {
	struct mac source; /* of the frame */
	uint16_t sequence;
	uint16_t version; /* of VlanHello */
	struct mac mac; /* with `port_number`, the switch ID */
	uint32_t port_number;
	struct in_addr ip;
	struct mac chassis_mac;
	struct in_addr chassis_ip;
	uint16_t type;
	uint32_t level;
	uint32_t options;
};

struct ismp_message {
	uint16_t version; /* of ISMP */
	struct ismp_switch sender;
	const uint8_t *entries; /* within the frame */
	size_t count;
};

/* What a keepalive says of another switch. */
enum ismp_listing { ISMP_UNLISTED, ISMP_LISTED, ISMP_LISTED_INCOMPATIBLE };

#define ISMP_FRAME_LEN(count) \
	(ETH_LEN + ISMP_KEEPALIVE_LEN + (count)*ISMP_ENTRY_LEN)

/*
 * Returns REASON_NONE, or what is wrong with the frame. The layout of another
 * ISMP or VlanHello version is not known: such a sender has only `source`,
 * `sequence`, the source again as `mac`, and `version` if it can be read.
 */
enum reason ismp_parse(const uint8_t *frame, size_t len,
		       struct ismp_message *message);

enum ismp_listing ismp_listing(const struct ismp_message *message,
			       const struct mac *mac);

/* Returns the length. `frame` has room for `count` entries, and at least 1. */
size_t ismp_build(uint8_t *frame, const struct ismp_switch *sender,
		  const struct mac *neighbors, size_t count);

/* How many entries fit a keepalive of ours. */
size_t ismp_entries_within(unsigned mtu);
