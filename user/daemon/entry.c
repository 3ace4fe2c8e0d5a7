/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* A port as the data plane is to see it. */
#include "daemon/daemon.h"

/* A switch that runs VlanHello may have listeners that it does not report. */
static enum datapath_mask mask_of(const struct port *port)
{
	if (port->domain == DP_ROUTED_DOMAIN)
		return MASK_LISTED;
	if (config_is_proxied(port->config) && (!port->mld || port->to_switch))
		return MASK_ALWAYS;
	if (port->standing == MLD_CLOSED)
		return MASK_NEVER;
	return port->standing == MLD_FILTERED ? MASK_LISTED : MASK_ALWAYS;
}

static uint16_t flag(bool holds, enum dp_port_flag value)
{
	return holds ? value : 0;
}

static uint16_t flags_of(const struct port *port, const struct iface *iface)
{
	const struct config_port *config = port->config;
	bool proxied = config_is_proxied(config);
	bool routes = config->link ? port->standing != MLD_CLOSED :
				     port->daemon->config->runs_pim;

	return flag(iface && iface_is_headerless(iface), PORT_HEADERLESS) |
	       flag(port->attachment.xdp, PORT_XDP) |
	       flag(config->role == ROLE_UPSTREAM, PORT_UPSTREAM) |
	       flag(config->own.answer.len, PORT_ANSWER) |
	       flag(proxied, PORT_PROXY) |
	       flag(proxied && config->link->proxy.ra_guard, PORT_RA_GUARD) |
	       flag(proxied && config->link->proxy.behind_proxy,
		    PORT_BEHIND_PROXY) |
	       flag(port->mld, PORT_MLD) |
	       flag(port->standing == MLD_ROUTER_PORT || port->to_switch,
		    PORT_MROUTER) |
	       flag(routes && !proxied, PORT_MULTICAST) |
	       flag(config->own.vlanhello, PORT_VLANHELLO) |
	       flag(config->own.vlanhello &&
			    config->own.vlanhello != HELLO_ACCESS,
		    PORT_KEEPALIVES) |
	       flag(port->blocked, PORT_BLOCKED);
}

void port_write(const struct port *port)
{
	const struct iface *iface = port_iface(port);
	struct datapath *dp = &port->daemon->datapath;
	struct dp_port entry;

	if (port->daemon->stopping)
		return;
	memset(&entry, 0, sizeof(entry)); /* it is compared with its padding */
	entry.id = port->id;
	entry.link = port->link;
	entry.next = port->next->id;
	entry.flags = flags_of(port, iface);
	entry.domain = port->domain;
	entry.forwarding = port->state == PORT_FORWARDING;
	entry.boundary = port->config->own.scope_boundary;
	if (port->config->link)
		entry.hold_down = port->config->link->proxy.hold_down;
	if (iface) {
		entry.ifindex = iface->link.ifindex;
		entry.mtu = iface->link.mtu;
		entry.lladdr = iface->link.lladdr;
	}
	datapath_port_write(dp, &entry);
	datapath_port_mask(dp, port->id, mask_of(port));
}
