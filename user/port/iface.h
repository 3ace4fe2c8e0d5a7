/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* A copy of the kernel's interfaces and their addresses. */
#pragma once

#include <uthash.h>

#include "os/device.h"
#include "os/rtnl.h"

struct iface_address {
	struct rtnl_address info;
	bool stale;
	UT_hash_handle hh;
};

struct iface {
	struct rtnl_link link;
	struct iface_address *addresses;
	struct iface_address *ip4_addresses; /* if some link carries IPv4 */
	struct device_driver driver; /* see iface_driver() */
	signed char shaped; /* see iface_has_shaper(); 0 to ask again */
	bool loses_xdp; /* it has refused frames that XDP sent to it */
	bool stale;
	UT_hash_handle hh;
};

struct ifaces {
	struct iface *table;
};

struct iface *iface_find(const struct ifaces *ifaces, uint32_t ifindex);
struct iface *iface_named(const struct ifaces *ifaces, const char *name);

void ifaces_take_link(struct ifaces *ifaces, const struct rtnl_link *link,
		      bool present);
void ifaces_take_address(struct ifaces *ifaces,
			 const struct rtnl_address *address, bool present);

/* What is not taken again between these two is removed. */
void ifaces_mark(struct ifaces *ifaces);
void ifaces_sweep(struct ifaces *ifaces);

/* For a command that looks once: the interfaces, without addresses. */
bool ifaces_load(struct ifaces *ifaces, struct error *error);
void ifaces_free(struct ifaces *ifaces);

bool iface_is_up(const struct iface *iface);
bool iface_is_headerless(const struct iface *iface);
bool iface_is_point_to_point(const struct iface *iface);

/* These two ask the kernel once, and remember. */
const char *iface_driver(struct iface *iface);
bool iface_has_shaper(struct iface *iface);

/* False for NULL too. */
bool iface_has(const struct iface *iface, const struct ip6 *address);

/* An address that is fit to be a source, or NULL. */
const struct ip6 *iface_source(const struct iface *iface, bool link_local);

/* Its IPv4 address in the subnet of `peer`, or NULL. */
const struct ip6 *iface_ip4_source(const struct iface *iface,
				   const struct ip6 *peer);
