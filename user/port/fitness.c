/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "port/fitness.h"

#include <net/if_arp.h>

static bool is_known_type(unsigned type)
{
	return type == ARPHRD_ETHER || type == ARPHRD_NONE ||
	       type == ARPHRD_PPP || type == ARPHRD_RAWIP ||
	       type == ARPHRD_SIT || type == ARPHRD_TUNNEL6;
}

static bool iface_is_usable(const struct ifaces *ifaces,
			    const struct iface *iface, struct error *why)
{
	const struct rtnl_link *link = &iface->link;
	const struct iface *master = iface_find(ifaces, link->master);

	if (!is_known_type(link->type))
		return fail(
			why,
			"%s has link type %u; name an Ethernet, Wi-Fi, PPP, tun, sit, ip6tnl or raw-IP interface",
			link->name, link->type);
	if (master)
		return fail(why, "%s is a member of %s; name %s instead",
			    link->name, master->link.name, master->link.name);
	return true;
}

/* What is known of drivers, from their source. */
enum trait {
	/*
	 * Takes frames from XDP and gives them to it. Virtual devices hand over
	 * unfinished checksums, which breaks TCP.
	 */
	REDIRECTS = 1 << 0,
	/* Takes the link down for each new program, and so at each restart. */
	RESETS = 1 << 1,
	/* Its firmware answers solicitations, and drops those for others. */
	FILTERS_ND = 1 << 2,
};

static bool has_trait(struct iface *iface, enum trait trait)
{
	static const struct {
		const char *name;
		unsigned traits;
	} drivers[] = {
		{ "bnxt_en", REDIRECTS | RESETS },
		{ "brcmfmac", FILTERS_ND },
		{ "ena", REDIRECTS },
		{ "i40e", REDIRECTS },
		{ "ice", REDIRECTS },
		{ "igb", REDIRECTS },
		{ "igc", REDIRECTS | RESETS },
		{ "ixgbe", REDIRECTS },
		{ "mlx5_core", REDIRECTS },
		{ "mvneta", REDIRECTS },
		{ "mvpp2", REDIRECTS },
		{ "qede", REDIRECTS | RESETS },
		{ "sfc", REDIRECTS },
	};
	const char *name = iface_driver(iface);

	FOR_EACH(driver, drivers, ARRAY_LEN(drivers))
		if (!strcmp(driver->name, name))
			return driver->traits & trait;
	return false;
}

static const char *driver_against_xdp(struct iface *iface)
{
	if (has_trait(iface, RESETS))
		return "its driver resets the card whenever a program is set";
	if (has_trait(iface, REDIRECTS))
		return NULL;
	return iface->link.is_virtual ?
		       "it is a virtual device" :
		       "its driver is not known to redirect with XDP";
}

/* Unless it is `forced`, only what is known to break no traffic will do. */
static const char *iface_against_xdp(const struct ifaces *ifaces,
				     struct iface *iface, bool forced)
{
	if (iface_is_headerless(iface))
		return "it has no link-layer header";
	if (!forced && driver_against_xdp(iface))
		return driver_against_xdp(iface);
	if (!forced && iface->loses_xdp)
		return "its driver has lost frames that XDP sent to it";
	if (!forced && iface_has_shaper(iface))
		return "it has a shaper, which XDP would skip";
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
	if (!forced && config_is_proxied(port) && port->link->proxy.firewall)
		return "its packets have to pass the firewall";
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

/* Most drivers stop the card for a moment when a program comes or goes. */
bool fitness_keeps_idle_xdp(const struct config *config, struct iface *iface)
{
	return config->global->datapath == DATAPATH_AUTO &&
	       !driver_against_xdp(iface);
}

bool fitness_needs_promiscuous(const struct config_port *port,
			       struct iface *iface)
{
	return (config_is_proxied(port) || port->own.answer.len) &&
	       has_trait(iface, FILTERS_ND);
}
