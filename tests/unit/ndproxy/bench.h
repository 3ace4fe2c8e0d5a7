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

extern const char *const nd_address[BENCH_PORTS];
extern const char *const nd_lladdr[BENCH_PORTS];

struct nd_sent {
	msec_t at;
	unsigned port, tag;
	struct mac to;
	struct frame packet;
};

struct nd_entry {
	struct ip6 address;
	struct dp_neighbor value;
	bool present;
};

struct nd_return {
	struct prefix prefix;
	struct dp_return route;
};

struct nd_bench {
	struct ndproxy link;
	struct timers timers;
	struct rng rng;

	const char *global_address; /* of the box, or NULL */
	const char *ip4_address; /* likewise */
	struct dp_hold holds[BENCH_PORTS];
	struct nd_entry entries[8];

	struct nd_sent *sent;
	size_t sent_count;
	unsigned counts[REASON_COUNT];
	unsigned changes[NEIGHBOR_FORGOTTEN + 1];
	enum ndproxy_state states[BENCH_PORTS]; /* as last reported */
	struct ndproxy_route routes[300];
	size_t route_count;
	struct nd_return returns[1024];
	size_t return_count;
};

struct nd_bench *nd_bench_new(void); /* with every port down */
struct nd_bench *
nd_bench_running(void); /* with the Ethernet ports forwarding */
void nd_bench_free(struct nd_bench *b);

void nd_set_up(struct nd_bench *b, unsigned port, bool up);
void nd_start(struct nd_bench *b, unsigned port); /* until it forwards */
void nd_wait(struct nd_bench *b, msec_t duration);

/* The data plane's part. An event's frame is from MAC_A. */
void nd_event(struct nd_bench *b, struct dp_event event, const char *address,
	      struct frame packet);
void nd_miss(struct nd_bench *b, unsigned port, const char *target,
	     struct frame packet);
void nd_hold(struct nd_bench *b, unsigned port, msec_t duration);
void nd_advertise(struct nd_bench *b, const char *router, struct frame message);
void nd_learn(struct nd_bench *b, const char *address, unsigned port,
	      const char *lladdr, bool confirmed);
void nd_use(struct nd_bench *b, const char *address);
struct nd_entry *nd_entry(struct nd_bench *b, const char *address);

/* Removes the first packet sent on the port, which must be this one. */
msec_t nd_take(struct nd_bench *b, unsigned port, const char *lladdr,
	       struct frame packet, unsigned tag);

/* The same for ND from the port's address, with its option if it has one. */
msec_t nd_take_own(struct nd_bench *b, unsigned port, const char *lladdr,
		   const char *dst, struct frame message);
#define TAKE_RS(b, port) nd_take_own(b, port, NULL, "ff02::2", msg_rs(NOTHING))
#define TAKE_RA(b, port, flags) \
	nd_take_own(b, port, NULL, "ff02::1", msg_ra(flags, 0, NOTHING))

/* Removes all ICMPv6 messages of the type from what has been sent. */
void nd_skip(struct nd_bench *b, uint8_t type);

/* How many ICMPv6 messages of the type have been sent there and not taken. */
size_t nd_count(const struct nd_bench *b, unsigned port, uint8_t type);
