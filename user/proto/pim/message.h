/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * PIM messages on the wire (RFC 7761 4.9). Decoders allocate nothing and point
 * into the buffer. Encoders leave the checksum to pim_seal().
 */
#pragma once

#include "lib/packet.h"
#include "proto/pim/pim.h"

enum pim_type {
	PIM_HELLO = 0,
	PIM_REGISTER = 1,
	PIM_REGISTER_STOP = 2,
	PIM_JOIN_PRUNE = 3,
	PIM_BSR_BOOTSTRAP = 4,
	PIM_ASSERT = 5,
	PIM_BSR_CANDIDATE = 8,
};

enum pim_option {
	PIM_OPTION_HOLDTIME = 1,
	PIM_OPTION_LAN_PRUNE_DELAY = 2,
	PIM_OPTION_DR_PRIORITY = 19,
	PIM_OPTION_GENERATION_ID = 20,
	PIM_OPTION_ADDRESS_LIST = 24,
};

enum {
	PIM_VERSION = 2,
	PIM_FAMILY_IP6 = 2,
	PIM_HOLD_FOREVER = 0xffff,
	PIM_DEFAULT_HELLO_HOLDTIME = 105,

	PIM_TRACKING_BIT = 0x8000,
	PIM_NULL_REGISTER_BIT = 0x40,
	PIM_NO_FORWARD_BIT = 0x80,
	PIM_BIDIR_BIT = 0x80,
	PIM_ZONE_BIT = 1,
	PIM_SPARSE_BIT = 4,
	PIM_WC_BIT = 2,
	PIM_RPT_BIT = 1,

	PIM_HOP_LIMIT_AT = offsetof(struct ip6_header, hop_limit),

	PIM_HEADER_LEN = 4,
	PIM_UNICAST_LEN = 18, /* Encoded-Unicast */
	PIM_MASKED_LEN = 20, /* Encoded-Group and Encoded-Source */
	PIM_GROUP_SET_LEN = PIM_MASKED_LEN + 4,
	PIM_JOIN_PRUNE_LEN = PIM_HEADER_LEN + PIM_UNICAST_LEN + 4,
	PIM_REGISTER_LEN = 8,
	PIM_NULL_REGISTER_LEN = PIM_REGISTER_LEN + IP6_LEN + PIM_HEADER_LEN,
	PIM_REGISTER_STOP_LEN = PIM_HEADER_LEN + PIM_MASKED_LEN +
				PIM_UNICAST_LEN,
	PIM_ASSERT_LEN = PIM_REGISTER_STOP_LEN + 8,
	PIM_BOOTSTRAP_LEN = PIM_HEADER_LEN + 4 + PIM_UNICAST_LEN,
	PIM_RANGE_LEN = PIM_MASKED_LEN + 4,
	PIM_CANDIDATE_LEN = PIM_UNICAST_LEN + 4,
	PIM_MAX_HELLO_LEN = 38 + PIM_MAX_ADDRESSES * PIM_UNICAST_LEN,
	PIM_MAX_LEN = 0xffff,
};

#define PIM_INFINITE_PREFERENCE 0x7fffffffU
#define PIM_INFINITE_METRIC 0xffffffffU

struct pim_hello {
	uint16_t holdtime; /* seconds */
	bool has_lan_delay;
	bool tracking;
	uint16_t propagation_delay; /* milliseconds */
	uint16_t override_interval;
	bool has_dr_priority;
	uint32_t dr_priority;
	uint32_t generation_id; /* 0 if absent */
	bool addresses_cut; /* there were more than fit */
	size_t addresses_len;
	struct ip6 addresses[PIM_MAX_ADDRESSES];
};

struct pim_register {
	bool null;
	struct ip6 source;
	struct ip6 group;
	const uint8_t *packet;
	size_t len;
};

/* RFC 7761 4.6.3, without the sender's address. */
struct pim_metric {
	bool rpt;
	uint32_t preference;
	uint32_t metric;
};

/* An Assert or, without the metric, a Register-Stop. The source may be ::. */
struct pim_about {
	struct ip6 group;
	struct ip6 source;
	struct pim_metric metric;
};

enum pim_kind {
	PIM_KIND_STAR, /* (*,G): the address is that of the RP */
	PIM_KIND_SOURCE, /* (S,G) */
	PIM_KIND_RPT, /* (S,G,rpt) */
	PIM_KIND_OTHER, /* a range, a bidirectional group, or WC without RPT */
};

/* One joined or pruned source of a Join/Prune message. */
struct pim_entry {
	struct ip6 group;
	struct ip6 address;
	enum pim_kind kind;
	bool join;
};

/* The header, and a cursor for pim_next_entry(). A copy reads it again. */
struct pim_join_prune {
	struct ip6 upstream;
	uint16_t holdtime;
	unsigned groups; /* these three: still to come */
	unsigned joins;
	unsigned prunes;
	const uint8_t *group;
	const uint8_t *next;
};

/* One fragment of a Bootstrap message (RFC 5059 4.1). */
struct pim_bootstrap {
	bool no_forward;
	uint16_t tag;
	uint8_t hash_len;
	uint8_t priority; /* higher wins */
	struct ip6 bsr;
	uint8_t zone; /* a scope, or 0 for the whole domain */
	const uint8_t *data; /* all of it */
	size_t len;
};

/* A range of groups in it, and the cursor for pim_next_range(). */
struct pim_range {
	struct prefix groups;
	bool bidirectional;
	unsigned total; /* of its RPs, in all fragments */
	unsigned count; /* in this one */
	const uint8_t *candidates;
};

struct pim_candidate {
	struct ip6 rp;
	uint16_t holdtime;
	uint8_t priority;
};

struct pim_message {
	enum pim_type type;
	union {
		struct pim_hello hello;
		struct pim_register reg;
		struct pim_about about;
		struct pim_join_prune join_prune;
		struct pim_bootstrap bootstrap;
	};
};

/* Checks version and checksum, and all of the form if the type is ours. */
enum reason pim_decode(const struct ip6 *src, const struct ip6 *dst,
		       const uint8_t *data, size_t len,
		       struct pim_message *message);
bool pim_next_entry(struct pim_join_prune *message, struct pim_entry *entry);

/* `range` starts zeroed. */
bool pim_next_range(const struct pim_bootstrap *message,
		    struct pim_range *range);
struct pim_candidate pim_candidate_at(const struct pim_range *range,
				      size_t index);

/* The length of an IPv6 packet that is whole within `room`, or else 0. */
size_t pim_packet_len(const uint8_t *packet, size_t room);

/* Each returns the length. The enum above has the room that `to` needs. */
size_t pim_encode_hello(uint8_t *to, const struct pim_hello *hello);
size_t pim_encode_assert(uint8_t *to, const struct pim_about *about);
size_t pim_encode_register_stop(uint8_t *to, const struct pim_about *about);
size_t pim_encode_null_register(uint8_t *to, const struct ip6 *source,
				const struct ip6 *group);
/* Lowers the hop limit of the packet inside. */
size_t pim_encode_register(uint8_t *to, const uint8_t *packet, size_t len);

/* A Join/Prune message that grows. It is whole after every step. */
struct pim_writer {
	uint8_t *data;
	size_t size;
	size_t len;
};

void pim_writer_start(struct pim_writer *writer, const struct ip6 *upstream,
		      uint16_t holdtime);
/* How many entries of one group are sure to fit. */
size_t pim_writer_room(const struct pim_writer *writer);
/* False if it does not fit, or must not share a message with what is there. */
bool pim_writer_add(struct pim_writer *writer, const struct pim_entry *entry);

/* For the IPv6 header around a message of ours. */
uint8_t pim_traffic_class(const uint8_t *message);

void pim_seal(const struct ip6 *src, const struct ip6 *dst, uint8_t *message,
	      size_t len);
