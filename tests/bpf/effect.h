/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * The words for effects. Rows and the rig use the same, so comparing them is
 * comparing text. Addresses are in RFC 5952 form.
 */
#pragma once

#include "bpf/rig.h"

/* An entry of the neighbour cache is new, has changed, or has gone. */
struct effect stale(const char *address, unsigned port, const char *lladdr);
struct effect reachable(const char *address, unsigned port, const char *lladdr);
struct effect forgotten(const char *address);

struct effect held(unsigned port, enum dp_hold_cause cause, const char *sender,
		   const char *lladdr, unsigned minutes);

/* Beside the frame's own reason. */
struct effect counted(enum reason reason);

/* The rig checks that the `len` octets are the start of the packet. */
struct effect event_with(enum dp_event_type type, unsigned place,
			 const char *address, unsigned len, unsigned mtu);
#define EVENT(type, place, address) event_with(type, place, address, 0, 0)

/* A change together with the event that tells of it. */
#define LEARNT(state, address, port, lladdr) \
	state(address, port, lladdr), EVENT(EVENT_NEIGHBOR, port, address)
#define HELD(port, cause, sender, lladdr) \
	held(port, cause, sender, lladdr, 60), EVENT(EVENT_HELD, port, sender)

/* Prints what is in one outcome only. The order of effects does not count. */
bool outcome_matches(const struct outcome *got, const struct outcome *wanted);
