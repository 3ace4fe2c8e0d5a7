/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "port/port.h"

struct port *port_of_id(const struct box *box, unsigned id)
{
	return id < DP_MAX_PORTS && box->ports[id].config ? &box->ports[id] :
							    NULL;
}

struct port *port_of_ifindex(const struct box *box, uint32_t ifindex)
{
	FOR_PORTS(port, box)
		if (ifindex && port->attachment.ifindex == ifindex)
			return port;
	return NULL;
}

struct iface *port_iface(const struct port *port)
{
	return iface_find(&port->box->ifaces, port->attachment.ifindex);
}

bool port_uses_xdp(const struct port *port)
{
	return port->attachment.xdp && !port->against_xdp;
}

const char *port_state_name(enum port_state state)
{
	static const char *const names[] = {
		[PORT_ABSENT] = "absent",
		[PORT_DOWN] = "down",
		[PORT_STARTING] = "starting",
		[PORT_FORWARDING] = "forwarding",
		[PORT_HELD_DOWN] = "held-down",
		[PORT_LOOPED] = "blocked",
	};

	return names[state];
}

const char *port_role_name(const struct port *port)
{
	static const char *const names[] = {
		[ROLE_INTERFACE] = "interface",
		[ROLE_UPSTREAM] = "upstream",
		[ROLE_DOWNSTREAM] = "downstream",
	};

	return names[port->config->role];
}

bool port_carries_ipv4(const struct port *port)
{
	const struct iface *own = port_iface(port);
	const struct iface *upstream =
		port_iface(&port->box->ports[port->link]);

	return config_wants_ipv4(port->config) && own &&
	       !iface_is_point_to_point(own) &&
	       !(upstream && iface_is_point_to_point(upstream));
}
