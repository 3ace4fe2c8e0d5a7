/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * The real programs on tap and tun devices, in a network namespace of the
 * test's own. The test is the wire of every port, and the box's stack too.
 *
 *                    UP  tap, upstream
 *                     |
 *     VPS  tap ---- [box] ---- PPP  tun, MTU 1280; blocked at first
 *     a link of     |   |
 *     its own    LAN1   LAN2  taps; the second has an MTU of 1400
 *
 * table.h runs rows on it, and world.h has the nodes and routes.
 */
#pragma once

#include <criterion/criterion.h>

#include "bpf/frame.h"
#include "datapath/datapath.h"
#include "lib/alloc.h"

/* A place is the wire of a port, or BOX(port): the stack above that port. */
enum { UP, LAN1, LAN2, PPP, VPS, RIG_PORTS };
#define BOX(port) (RIG_PORTS + (port))

#define MAC_UP "02:00:00:00:01:00"
#define MAC_LAN1 "02:00:00:00:01:01"
#define MAC_LAN2 "02:00:00:00:01:02"
#define MAC_VPS "02:00:00:00:01:04"
#define MAC_NONE "00:00:00:00:00:00" /* of all that is on PPP */

enum { RIG_NEIGHBORS = 16, RIG_GROUPS = 16, RIG_HOLD_DOWN = 3600 * 1000 };
enum { MAX_SIGHTINGS = 6, MAX_EFFECTS = 6 };

enum rig_hook { HOOK_TC, HOOK_XDP };

struct sighting {
	unsigned place;
	struct frame frame;
};

/* A change of state, an event or a count, in words. effect.h makes them. */
struct effect {
	char text[120];
};

/* All that one frame caused. Each list ends at its first empty element. */
struct outcome {
	enum reason reason;
	bool left_to_tc; /* by XDP */
	struct sighting out[MAX_SIGHTINGS];
	struct effect effects[MAX_EFFECTS];
};

struct rig {
	struct datapath dp;
	enum rig_hook hook;
	uint32_t ifindex[RIG_PORTS];
	int wire[RIG_PORTS];
	int stack[3]; /* packet sockets for IPv6, IPv4 and ARP */
	int fence;

	/* While a frame is on its way. */
	const struct sighting *in;
	struct outcome *outcome;
};

/* Takes about half a second. Starts on TC alone. */
struct rig *rig_open(void);
void rig_close(struct rig *rig);
void rig_use(struct rig *rig, enum rig_hook hook);

/* Empties all hashes, tries and plain arrays, and writes the ports anew. */
void rig_reset(struct rig *rig);

/* Changes one of the controller's fields: RIG_SET(rig, UP, mtu, 1280). */
#define RIG_SET(rig, id, field, value)                        \
	do {                                                  \
		struct dp_port changed = (rig)->dp.ports[id]; \
		changed.field = (value);                      \
		datapath_port_write(&(rig)->dp, &changed);    \
	} while (0)

void rig_add_flags(struct rig *rig, unsigned port, unsigned flags);

/* A frame comes from a wire, or from the box with a dp_tag or none. */
void rig_send(struct rig *rig, const struct sighting *in, unsigned tag,
	      struct outcome *outcome);

/* As the programs' clock has it. */
uint64_t rig_now(void);

const char *rig_place_name(unsigned place);
const char *rig_lladdr(unsigned port);

/* The frame without its Ethernet header, if the place has such. */
struct frame rig_packet(const struct sighting *sighting);

/* Ends the test with errno's text unless `good`. Costs nothing if it is. */
void rig_need(bool good, const char *what);
