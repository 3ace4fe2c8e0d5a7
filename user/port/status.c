/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "port/status.h"

#include "port/entry.h"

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

static struct port_status judge(const struct port *port)
{
	const struct iface *iface = port_iface(port);
	struct port_status status = { .state = PORT_DOWN };

	if (!iface && iface_named(&port->box->ifaces, port->name)) {
		status.reason = port->problem;
	} else if (!iface) {
		status.state = PORT_ABSENT;
		fail(&status.reason,
		     "there is no such interface; waiting for it");
	} else if (!iface_is_up(iface)) {
		explain_down(&iface->link, &status.reason);
	} else if (port->blocked) {
		status.state = PORT_LOOPED;
		fail(&status.reason, "%s", port->blocked);
	} else {
		status.state = PORT_FORWARDING;
		BOX_TELL(port->box, port_judge, port, &status);
	}
	return status;
}

static void report(struct port *port)
{
	enum port_state state = port->status.state;

	BOX_TELL(port->box, port_changed, port);
	if (state == PORT_STARTING || !box_may_log(port->box, &port->log_limit))
		return;
	if (state == PORT_FORWARDING)
		log_info("%s: forwarding (%s)", port->name,
			 port_uses_xdp(port) ? "xdp" : "tc");
	else
		log_warning("%s: %s: %s", port->name, port_state_name(state),
			    port->status.reason.text);
}

void port_publish(struct port *port)
{
	struct port_status status = judge(port);
	bool changed = status.state != port->status.state ||
		       strcmp(status.reason.text, port->status.reason.text) !=
			       0;

	port->status = status;
	port_write(port);
	if (changed && !port->removed)
		report(port);
	BOX_TELL(port->box, port_published, port);
}
