/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Settings of one network device. Functions that change one return an errno. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

int device_set_allmulti(uint32_t ifindex, bool on);
int device_set_promiscuous(uint32_t ifindex, bool on);

/* Whether the hardware takes VLAN tags off received frames. */
bool device_strips_vlan(uint32_t ifindex);
int device_set_strips_vlan(uint32_t ifindex, bool on);

/* Whether it merges received packets, in a way that cannot be undone. */
bool device_has_lro(uint32_t ifindex);

/* Never turns it on where the kernel routes or bridges, and so wants it off. */
int device_set_lro(uint32_t ifindex, bool on);

/* Whether someone has set up a qdisc that may hold back what it sends. */
bool device_has_shaper(uint32_t ifindex);

struct device_driver {
	char name[32];
};

struct device_driver device_driver(uint32_t ifindex);

/* Whether the kernel acts as an IPv6 router there. */
bool device_routes(const char *name);

/* The TC filters on one side of a device. */
struct device_filters {
	uint32_t handle; /* of a BPF filter that matches, or 0 */
	uint32_t program; /* the id of its program */
	unsigned others;
	bool earlier; /* one of those has a lower priority than the match */
	bool shapes; /* one of them polices, or redirects as to an ifb */
};

struct device_filter_match {
	uint16_t priority;
	uint32_t handle;
	uint32_t mask;
};

struct device_filters device_filters(uint32_t ifindex, bool egress,
				     const struct device_filter_match *match);

/* Reports the references to each IPv6 group address in each device's filter. */
void device_visit_groups(void (*each)(void *ctx, uint32_t ifindex,
				      unsigned users),
			 void *ctx);
