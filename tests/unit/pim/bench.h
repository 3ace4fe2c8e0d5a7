/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * One router whose outputs are written down as text.
 *
 * Ports UP, DOWN and LAN run PIM, and we are fe80::5 on each. HOSTS runs none.
 * UP leads by fe80::1 to everything but 2001:db8:4::/64, which is on HOSTS.
 * bench_start() brings fe80::1 and fe80::2 on UP, fe80::1 on DOWN and both on
 * LAN. In the text, G, S, RP and LOCAL stand for the addresses of those names.
 */
#pragma once

#include "proto/pim/message.h"
#include "proto/rp/rp.h"
#include "unit/support.h"

#define G "ff7e:140:2001:db8:beef:feed:0:1234"
#define RP "2001:db8:beef:feed::1"
#define S "2001:db8:9::9"
#define LOCAL "2001:db8:4::9"
#define ME "fe80::5"
#define MY_GLOBAL "2001:db8:1::5"

enum { UP = 1, DOWN, LAN, HOSTS };
enum { BENCH_HOP_LIMIT = 61 }; /* of the messages that come */

struct bench {
	struct pim *pim;
	struct timers timers;
	struct rng rng;
	struct rp_policy policy;
	struct prefix all_groups;
	struct ip6 own; /* an address besides MY_GLOBAL */
	struct pim_rpf route, source_route; /* the second is for S */
	struct pim_rpf other_route; /* of equal cost, if it has a port */
	uint64_t packets;
	bool with_hellos; /* in the text */
	char sent[1 << 16]; /* a line for each message and forwarded packet */
	char entry[64]; /* the last one that was set */
	uint8_t last[1500]; /* the last message */
	size_t last_len;
	struct pim_envelope last_envelope;
	unsigned counts[REASON_COUNT];
	unsigned events[PIM_EVENT_REFUSED + 1];
};

/* Criterion gives each test a process, and with it a bench of its own. */
extern struct bench bench;

void bench_start_alone(void);
void bench_start(void);
void bench_stop(void);
void bench_port(unsigned port, const struct pim_port_config *config);
void bench_wait(msec_t duration);

/* Seals and delivers a message. `dst` is NULL for ff02::d. */
void bench_receive(unsigned port, const char *src, const char *dst,
		   uint8_t *message, size_t len);
void bench_hello(unsigned port, const char *src, const struct pim_hello *hello);

/*
 * A Join/Prune for G. In `entries`, + joins and - prunes, and * is (*,G), s is
 * (S,G) and r is (S,G,rpt): "+*-r".
 */
void bench_join_prune(unsigned port, const char *src, const char *upstream,
		      const char *entries);
void bench_assert(unsigned port, const char *src, const char *source,
		  struct pim_metric metric);
void bench_data(enum pim_data why, unsigned port, const char *source,
		uint8_t number);
void bench_register(const char *dst, uint8_t number);
void bench_register_from(const char *src, const char *dst, uint8_t number);
void bench_register_stop(const char *from, const char *source);
void bench_listen(unsigned port, const char *source,
		  enum pim_listener listener);

/* The text since the last call, once messages have had time to be gathered. */
const char *bench_sent(void);

#define EXPECT_SENT(text)                                          \
	do {                                                       \
		const char *sent_ = bench_sent();                  \
		cr_assert_str_eq(sent_, text, "sent:\n%s", sent_); \
	} while (0)
#define EXPECT_ENTRY(text) \
	cr_assert_str_eq(bench.entry, text, "entry: %s", bench.entry)
