/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "port/fitness.h"

#include <net/if_arp.h>

#include "os/device.h"

static bool iface_is_usable(const struct ifaces *ifaces,
			    const struct iface *iface, struct error *why)
{
	const struct rtnl_link *link = &iface->link;
	const struct iface *master = iface_find(ifaces, link->master);

	if (link->type != ARPHRD_ETHER && link->type != ARPHRD_NONE &&
	    link->type != ARPHRD_PPP && link->type != ARPHRD_RAWIP)
		return fail(
			why,
			"%s has link type %u; name an Ethernet, Wi-Fi, PPP, tun or raw-IP interface",
			link->name, link->type);
	if (master)
		return fail(why, "%s is a member of %s; name %s instead",
			    link->name, master->link.name, master->link.name);
	return true;
}

/*
 * Drivers that take frames from XDP and give them to it. Those of virtual
 * devices hand over unfinished checksums, which breaks TCP.
 */
static bool has_native_xdp(struct iface *iface)
{
	static const char *const drivers[] = {
		"bnxt_en", "ena",	"i40e",	  "ice",   "igb",  "igc",
		"ixgbe",   "mlx5_core", "mvneta", "mvpp2", "qede", "sfc",
	};

	if (!iface->native_xdp) {
		struct device_driver driver =
			device_driver(iface->link.ifindex);

		iface->native_xdp = -1;
		FOR_EACH(name, drivers, ARRAY_LEN(drivers))
			if (!strcmp(*name, driver.name))
				iface->native_xdp = 1;
	}
	return iface->native_xdp > 0;
}

/* Unless it is `forced`, only what is known to break no traffic will do. */
static const char *iface_against_xdp(const struct ifaces *ifaces,
				     struct iface *iface, bool forced)
{
	if (iface_is_headerless(iface))
		return "it has no link-layer header";
	if (!forced && iface->link.is_virtual)
		return "it is a virtual device";
	if (!forced && !has_native_xdp(iface))
		return "its driver is not known to redirect with XDP";
	for (const struct iface *i = ifaces->table; i; i = i->hh.next)
		if (i->link.vlan_parent == iface->link.ifindex)
			return "it carries VLANs, whose tags XDP may not see";
	return NULL;
}

static bool has_partner_for_xdp(const struct config *config,
				const struct config_port *port,
				const struct ifaces *ifaces)
{
	FOR_EACH(other, config->ports, config->port_count) {
		struct iface *iface;

		if (other == port || other->link != port->link ||
		    (!port->link && !(port->own.pim && other->own.pim)))
			continue;
		iface = iface_named(ifaces, other->name.text);
		if (iface && !iface_against_xdp(ifaces, iface, false))
			return true;
	}
	return false;
}

const char *fitness_against_xdp(const struct config *config,
				const struct config_port *port,
				const struct ifaces *ifaces)
{
	bool forced = config->global->datapath == DATAPATH_XDP;
	struct iface *iface = iface_named(ifaces, port->name.text);
	const char *against;

	if (config->global->datapath == DATAPATH_TC)
		return "the configuration says so";
	if (!iface)
		return "it is absent";
	against = iface_against_xdp(ifaces, iface, forced);
	if (!against && !forced && !has_partner_for_xdp(config, port, ifaces))
		return "no port that it forwards to can use XDP";
	return against;
}

bool fitness_is_usable(const struct config *config,
		       const struct config_port *port,
		       const struct ifaces *ifaces, struct error *why)
{
	const struct iface *iface = iface_named(ifaces, port->name.text);
	const char *against = fitness_against_xdp(config, port, ifaces);

	if (!iface)
		return true;
	if (!iface_is_usable(ifaces, iface, why))
		return false;
	return !against || config->global->datapath != DATAPATH_XDP ||
	       fail(why, "%s cannot use XDP: %s; set datapath = auto",
		    port->name.text, against);
}
