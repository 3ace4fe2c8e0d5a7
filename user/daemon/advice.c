/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "daemon/advice.h"

#include "config/idle.h"
#include "os/device.h"
#include "os/firewall.h"

static void advise_ipv4(const struct config_port *port,
			const struct ifaces *ifaces)
{
	const struct iface *iface = iface_named(ifaces, port->name.text);

	if (config_wants_ipv4(port) && iface && iface_is_point_to_point(iface))
		log_warning(
			"%s has no Ethernet addresses, so IPv4 needs NAT or routes there; only IPv6 crosses %s",
			port->name.text,
			port->role == ROLE_UPSTREAM ? "this link" :
						      "that port");
}

void advise(const struct config *config, const struct ifaces *ifaces)
{
	struct firewall_chain chain;
	bool unicast = false, multicast = false, ipv4 = false;
	struct error why;

	for (const struct config_section *s = config->sections; s; s = s->next)
		if (!config_takes_effect(config, s, &why))
			log_warning("%s", why.text);
	if (config->runs_pim && !device_routes("all"))
		log_warning(
			"PIM needs unicast routing for its Registers; set net.ipv6.conf.all.forwarding to 1");
	if (!config->port_count)
		log_warning("the configuration gives no interface a job");
	FOR_EACH(port, config->ports, config->port_count) {
		const char *name = port->name.text;

		if (port->role != ROLE_DOWNSTREAM && strpbrk(name, "*?") &&
		    !iface_named(ifaces, name))
			log_warning(
				"%s is taken as a name; only \"downstream\" takes patterns",
				name);
		unicast |= config_is_proxied(port) &&
			   !port->link->proxy.firewall;
		ipv4 |= config_wants_ipv4(port) && !port->link->proxy.firewall;
		multicast |= !config_is_proxied(port) &&
			     (port->link || port->own.pim);
		advise_ipv4(port, ifaces);
		if (port->own.answer.len && iface_named(ifaces, name) &&
		    !device_routes("all"))
			log_warning(
				"%s answers for prefixes, but the kernel does not route; set net.ipv6.conf.all.forwarding to 1",
				name);
	}
	if ((unicast || multicast) && firewall_drops_forwarded(ipv4, &chain))
		log_warning(
			"the netfilter forward chain \"%s\" of table \"%s\" drops packets, but %s",
			chain.name, chain.table,
			unicast ?
				"like a bridge seam6 forwards past it; set firewall = yes in [proxy]" :
				"seam6 forwards multicast past it; filter on the router or the hosts");
}
