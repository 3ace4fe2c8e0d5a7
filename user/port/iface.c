/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "port/iface.h"

#include <errno.h>
#include <net/if_arp.h>

#include "ipv4.h"
#include "lib/alloc.h"

struct iface *iface_find(const struct ifaces *ifaces, uint32_t ifindex)
{
	struct iface *iface;

	HASH_FIND(hh, ifaces->table, &ifindex, sizeof(ifindex), iface);
	return iface;
}

struct iface *iface_named(const struct ifaces *ifaces, const char *name)
{
	struct iface *iface = ifaces->table;

	while (iface && strcmp(iface->link.name, name) != 0)
		iface = iface->hh.next;
	return iface;
}

static void mark_addresses(struct iface_address *table)
{
	for (struct iface_address *a = table; a; a = a->hh.next)
		a->stale = true;
}

static void sweep_addresses(struct iface_address **table, bool all)
{
	struct iface_address *address, *next;

	HASH_ITER(hh, *table, address, next)
		if (all || address->stale)
			HASH_FREE(*table, address);
}

static void remove_iface(struct ifaces *ifaces, struct iface *iface)
{
	sweep_addresses(&iface->addresses, true);
	sweep_addresses(&iface->ip4_addresses, true);
	HASH_FREE(ifaces->table, iface);
}

void ifaces_take_link(struct ifaces *ifaces, const struct rtnl_link *link,
		      bool present)
{
	struct iface *iface = iface_find(ifaces, link->ifindex);

	if (!present) {
		if (iface)
			remove_iface(ifaces, iface);
		return;
	}
	if (!iface) {
		iface = xcalloc(1, sizeof(*iface));
		iface->link = *link;
		HASH_ADD(hh, ifaces->table, link.ifindex, sizeof(link->ifindex),
			 iface);
	}
	iface->link = *link;
	iface->stale = false;
}

void ifaces_take_address(struct ifaces *ifaces, const struct rtnl_address *info,
			 bool present)
{
	struct iface *iface = iface_find(ifaces, info->ifindex);
	struct iface_address *address, **table;

	if (!iface)
		return;
	table = ip_is_ip4(&info->address) ? &iface->ip4_addresses :
					    &iface->addresses;
	HASH_FIND(hh, *table, &info->address, sizeof(info->address), address);
	if (!present) {
		if (address)
			HASH_FREE(*table, address);
		return;
	}
	if (!address) {
		address = xcalloc(1, sizeof(*address));
		address->info = *info;
		HASH_ADD(hh, *table, info.address, sizeof(info->address),
			 address);
	}
	address->info = *info;
	address->stale = false;
}

void ifaces_mark(struct ifaces *ifaces)
{
	for (struct iface *iface = ifaces->table; iface;
	     iface = iface->hh.next) {
		iface->stale = true;
		mark_addresses(iface->addresses);
		mark_addresses(iface->ip4_addresses);
	}
}

void ifaces_sweep(struct ifaces *ifaces)
{
	struct iface *iface, *next;

	HASH_ITER(hh, ifaces->table, iface, next) {
		sweep_addresses(&iface->addresses, false);
		sweep_addresses(&iface->ip4_addresses, false);
		if (iface->stale)
			remove_iface(ifaces, iface);
	}
}

static void load_link(void *ifaces, const struct rtnl_link *link, bool present)
{
	ifaces_take_link(ifaces, link, present);
}

bool ifaces_load(struct ifaces *ifaces, struct error *error)
{
	static const struct rtnl_ops ops = { .link = load_link };
	struct rtnl rtnl = { .ops = &ops, .ctx = ifaces };
	int err = EINTR;

	for (int i = 0; i < RTNL_DUMP_TRIES && err == EINTR; i++)
		err = rtnl_dump(&rtnl, RTNL_LINKS);
	return !err ||
	       fail(error, "cannot list the interfaces: %s", strerror(err));
}

void ifaces_free(struct ifaces *ifaces)
{
	ifaces_mark(ifaces);
	ifaces_sweep(ifaces);
}

bool iface_is_up(const struct iface *iface)
{
	return iface->link.flags & IFF_RUNNING &&
	       iface->link.mtu >= IP6_MIN_MTU;
}

bool iface_is_headerless(const struct iface *iface)
{
	return iface->link.type != ARPHRD_ETHER;
}

bool iface_is_point_to_point(const struct iface *iface)
{
	return iface_is_headerless(iface) || iface->link.flags & IFF_NOARP;
}

const char *iface_driver(struct iface *iface)
{
	if (!*iface->driver.name)
		iface->driver = device_driver(iface->link.ifindex);
	return iface->driver.name;
}

bool iface_has_shaper(struct iface *iface)
{
	if (!iface->shaped)
		iface->shaped = device_has_shaper(iface->link.ifindex) ? 1 : -1;
	return iface->shaped > 0;
}

bool iface_has(const struct iface *iface, const struct ip6 *address)
{
	const struct iface_address *found = NULL;

	if (iface)
		HASH_FIND(hh, iface->addresses, address, sizeof(*address),
			  found);
	return found;
}

const struct ip6 *iface_source(const struct iface *iface, bool link_local)
{
	const struct ip6 *deprecated = NULL;

	for (const struct iface_address *a = iface->addresses; a;
	     a = a->hh.next) {
		if (a->info.tentative ||
		    ip6_is_link_local(&a->info.address) != link_local)
			continue;
		if (!a->info.deprecated)
			return &a->info.address;
		deprecated = &a->info.address;
	}
	return deprecated;
}

const struct ip6 *iface_ip4_source(const struct iface *iface,
				   const struct ip6 *peer)
{
	for (const struct iface_address *a = iface->ip4_addresses; a;
	     a = a->hh.next) {
		struct prefix subnet = ip4_prefix(peer, a->info.prefix_len);

		if (prefix_contains(&subnet, &a->info.address))
			return &a->info.address;
	}
	return NULL;
}
