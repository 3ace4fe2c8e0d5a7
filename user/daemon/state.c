/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* A port's state, and the reason for it in the user's words. */
#include "daemon/daemon.h"
#include "daemon/server.h"
#include "daemon/show.h"
#include "proto/ndproxy/ndproxy.h"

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

static void explain_hold(const struct port *port, struct error *reason)
{
	const struct dp_hold *hold = &port->nd->hold;
	struct addr_text sender = ip6_text(&hold->sender);
	char from[128];

	if (port->nd->interface.headerless)
		snprintf(from, sizeof(from), "%s", sender.s);
	else
		snprintf(from, sizeof(from), "%s (%s)", sender.s,
			 mac_text(&hold->lladdr).s);

	if (hold->cause == HOLD_OWN_FRAME || hold->cause == HOLD_FOR_VLANHELLO)
		fail(reason,
		     "a frame of %s came back: two ports share a segment, so remove that connection",
		     from);
	else if (hold->cause == HOLD_ECHO)
		fail(reason,
		     "multicast from %s keeps coming back; pausing to look for a loop",
		     sender.s);
	else if (hold->cause == HOLD_DOWNSTREAM_RA)
		fail(reason,
		     "%s sent a Router Advertisement downstream; \"ra-guard = yes\" drops those and keeps the port up",
		     from);
	else if (port->config->role == ROLE_UPSTREAM)
		fail(reason,
		     "%s sent a Router Advertisement with the proxy bit; if that is no loop, \"behind-proxy = yes\" keeps the port up",
		     from);
	else
		fail(reason,
		     "%s sent a Router Advertisement with the proxy bit: another proxy serves this segment, or there is a loop",
		     from);
}

static void explain_down(const struct rtnl_link *link, struct error *reason)
{
	if (!(link->flags & IFF_UP))
		fail(reason, "the interface is down; set it up");
	else if (link->mtu < IP6_MIN_MTU)
		fail(reason, "its MTU is %u, and IPv6 needs %d", link->mtu,
		     IP6_MIN_MTU);
	else
		fail(reason, "no carrier");
}

static enum port_state judge(const struct port *port, struct error *reason)
{
	const struct iface *iface = port_iface(port);

	if (!iface && iface_named(&port->daemon->ifaces, port->name)) {
		*reason = port->problem;
		return PORT_DOWN;
	}
	if (!iface) {
		fail(reason, "there is no such interface; waiting for it");
		return PORT_ABSENT;
	}
	if (!iface_is_up(iface)) {
		explain_down(&iface->link, reason);
		return PORT_DOWN;
	}
	if (port->blocked) {
		fail(reason,
		     "VlanHello has found a loop; the port opens when it is gone");
		return PORT_LOOPED;
	}
	if (port->nd && port->nd->state == NDPROXY_HELD_DOWN) {
		explain_hold(port, reason);
		return PORT_HELD_DOWN;
	}
	if (port->nd && port->nd->state != NDPROXY_FORWARDING) {
		fail(reason, "checking the segment for routers and loops");
		return PORT_STARTING;
	}
	return PORT_FORWARDING;
}

static void report(struct port *port)
{
	const char *state = port_state_name(port->state);

	server_announce(port->daemon, "port", "{ss ss so}", "interface",
			port->name, "state", state, "reason",
			json_text(port->reason.text));
	if (port->state == PORT_STARTING ||
	    !daemon_may_log(port->daemon, &port->log_limit))
		return;
	if (port->state == PORT_FORWARDING)
		log_info("%s: forwarding (%s)", port->name,
			 port->attachment.xdp ? "xdp" : "tc");
	else
		log_warning("%s: %s: %s", port->name, state, port->reason.text);
}

void port_publish(struct port *port)
{
	struct error reason = { "" };
	enum port_state state = judge(port, &reason);
	bool changed = state != port->state ||
		       strcmp(reason.text, port->reason.text) != 0;

	port->state = state;
	port->reason = reason;
	port_write(port);
	if (changed && !port->removed)
		report(port);
	EACH_PROTOCOL(port_published, port);
}
