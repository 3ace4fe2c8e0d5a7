/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * A box around MLD that writes down what comes out, as words.
 *
 * Groups are G unless named. Sources are letters: "ab" is 2001:db8::1 and ::2.
 * Our address is fe80::5. A word that is about a port other than 0 starts with
 * its number: "1:Q(G,ab)".
 */
#pragma once

#include "lib/alloc.h"
#include "proto/mld/domain.h"
#include "proto/mld/listener.h"
#include "unit/support.h"

#define G "ff0e::1"
#define OWN "fe80::5"
#define LOWER "fe80::2"
#define HIGHER "fe80::9"
#define NO_CANDIDATE "fe80::ffff:ffff:ffff:ffff"
#define HOST "fe80::100"

#define MALI (260 * SECOND)
#define OTHER_QUERIER (255 * SECOND)
#define LLQT (2 * SECOND)

enum { RIG_PORTS = 4, RIG_SOURCES = 8 };

struct words {
	char s[1024]; /* what does not fit is left out */
};

struct frame {
	size_t len;
	uint8_t data[MLD_MAX_PACKET];
};

/* What the data plane would hold for G. */
struct rig_route {
	bool present;
	uint64_t ports;
};

struct rig_plain {
	bool present;
	struct mld_heard heard;
	bool race; /* a Report lands just before the removal */
};

struct rig {
	struct timers timers;
	struct rng rng;
	struct mld_env env;
	struct mld_params params;
	struct mld_domain *domain;
	struct mld_router *routers[RIG_PORTS];
	struct mld_output out; /* of the listener */
	struct mld_listener *listener;

	struct words sent, events, routed, receivers, scratch;
	struct words discovery,
		presence; /* sent by RFC 4286, and for ff02::16 */
	struct frame last;
	size_t longest, records, sources;
	unsigned counts[REASON_COUNT];
	enum mld_standing standing[RIG_PORTS];
	struct rig_route routes[1 + RIG_SOURCES]; /* any source first */
	struct rig_plain plain[RIG_PORTS];

	/* Gets each packet that is sent. */
	void (*tap)(struct rig *rig, unsigned port, const struct frame *frame);
	void *tap_ctx;
};

struct rig *rig_new(void);

/* Asserts that nothing is left: no timer, quota, route or plain entry. */
void rig_free(struct rig *rig);

/* Brings the ports up. Port 3 is upstream, unless the domain is routed. */
void rig_add_domain(struct rig *rig, enum mld_domain_kind kind, unsigned ports);
void rig_add_listener(struct rig *rig);

/* A rig with that domain or listener, and nothing written down yet. */
struct rig *rig_domain(enum mld_domain_kind kind, unsigned version);
struct rig *rig_listener(unsigned version);

void rig_forget(struct rig *rig);
void rig_wait(struct rig *rig, msec_t duration);

/* "IN a260", "EX260 a2 b0" or "": G's mode and seconds left; "!" if pinned. */
const char *rig_state(struct rig *rig, unsigned port);
size_t rig_group_count(struct rig *rig, unsigned port);

/* Compares, then empties. */
#define EXPECT(words, text)                          \
	do {                                         \
		cr_assert_str_eq((words).s, (text)); \
		(words).s[0] = 0;                    \
	} while (0)

#define EXPECT_STATE(rig, port, text) \
	cr_assert_str_eq(rig_state(rig, port), text)

/* Messages from others. */
struct ip6 nth_source(unsigned n); /* "a" is 1 */
struct ip6 nth_group(unsigned n);
struct mld_list letters(const char *text, struct ip6 room[RIG_SOURCES]);
struct mld_output output_to(struct frame *frame, const char *sender);
void frame_seal(struct frame *frame); /* mends its length and checksum */

/* To the rig's listener if it has one, or else to the router of the port. */
void hear(struct rig *rig, unsigned port, const struct frame *frame);
void hear_record(struct rig *rig, unsigned port, struct mld_record record);
void hear_g(struct rig *rig, unsigned port, uint8_t type, const char *sources);
void hear_v1(struct rig *rig, unsigned port, enum mld_type type,
	     const char *group);
void hear_query(struct rig *rig, unsigned port, const char *sender,
		struct mld_query query);
void hear_general(struct rig *rig, unsigned port, const char *sender);

/* For G, with a second to answer. */
void hear_specific(struct rig *rig, unsigned port, unsigned version,
		   const char *sources);

void listen_g(struct rig *rig, bool exclude, const char *sources);
