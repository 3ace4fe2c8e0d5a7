/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * One proxied link on a simulated clock. The bench plays the data plane's maps,
 * and keeps all that the protocol sends and reports.
 */
#pragma once

#include "bpf/frame.h"
#include "lib/alloc.h"
#include "proto/ndproxy/ndproxy.h"
#include "unit/support.h"

/* PPP is headerless, and down at first. */
enum { UP, LAN1, LAN2, PPP, BENCH_PORTS };

/* A port's id in the maps is not its index in the link. */
#define PORT_ID(port) (10 + (port))

#define ROUTER "fe80::1"
#define HOST_A "2001:db8::a"
#define HOST_B "2001:db8::b"
#define FAR "2001:db8:ffff::1"
#define MAC_A "02:00:00:00:00:0a"
#define MAC_B "02:00:00:00:00:0b"
#define MAC_NONE "00:00:00:00:00:00"

extern const char *const bench_address[BENCH_PORTS];
extern const char *const bench_lladdr[BENCH_PORTS];

struct bench_sent {
	msec_t at;
	unsigned port, tag;
	struct mac to;
	struct frame packet;
};

struct bench_entry {
	struct ip6 address;
	struct dp_neighbor value;
	bool present;
};

struct bench {
	struct ndproxy link;
	struct timers timers;
	struct rng rng;

	const char *global_address; /* of the box, or NULL */
	struct dp_hold holds[BENCH_PORTS];
	struct bench_entry entries[8];

	struct bench_sent *sent;
	size_t sent_count;
	unsigned counts[REASON_COUNT];
	unsigned changes[NEIGHBOR_FORGOTTEN + 1];
	enum ndproxy_state states[BENCH_PORTS]; /* as last reported */
	struct ndproxy_route routes[300];
	size_t route_count;
};

struct bench *bench_new(void); /* with every port down */
struct bench *bench_running(void); /* with the Ethernet ports forwarding */
void bench_free(struct bench *b);

void bench_set_up(struct bench *b, unsigned port, bool up);
void bench_start(struct bench *b, unsigned port); /* until it forwards */
void bench_wait(struct bench *b, msec_t duration);

/* The data plane's part. An event's frame is from MAC_A. */
void bench_event(struct bench *b, struct dp_event event, const char *address,
		 struct frame packet);
void bench_miss(struct bench *b, unsigned port, const char *target,
		struct frame packet);
void bench_hold(struct bench *b, unsigned port, msec_t duration);
void bench_advertise(struct bench *b, const char *router, struct frame message);
void bench_learn(struct bench *b, const char *address, unsigned port,
		 const char *lladdr, bool confirmed);
void bench_use(struct bench *b, const char *address);
struct bench_entry *bench_entry(struct bench *b, const char *address);

/* Removes the first packet sent on the port, which must be this one. */
msec_t bench_take(struct bench *b, unsigned port, const char *lladdr,
		  struct frame packet, unsigned tag);

/* The same for ND from the port's address, with its option if it has one. */
msec_t bench_take_nd(struct bench *b, unsigned port, const char *lladdr,
		     const char *dst, struct frame message);
#define TAKE_RS(b, port) \
	bench_take_nd(b, port, NULL, "ff02::2", msg_rs(NOTHING))
#define TAKE_RA(b, port, flags) \
	bench_take_nd(b, port, NULL, "ff02::1", msg_ra(flags, 0, NOTHING))

/* How many ICMPv6 messages of the type have been sent there and not taken. */
size_t bench_count(const struct bench *b, unsigned port, uint8_t type);
