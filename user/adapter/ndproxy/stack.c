/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "adapter/ndproxy/stack.h"

#include <libmnl/libmnl.h>

#include "os/device.h"
#include "os/firewall.h"
#include "os/sender.h"
#include "os/sysctl.h"

enum { REVIEW_DELAY = 10 }; /* rules change in bursts */

void ndproxy_stack_review(struct ndproxy_adapter *a)
{
	bool before = a->strict_path;

	a->strict_path = firewall_checks_path();
	if (a->strict_path != before)
		FOR_PORTS(port, a->box)
			port_write(port);
}

static void review(struct timer *timer)
{
	ndproxy_stack_review(
		CONTAINER_OF(timer, struct ndproxy_adapter, review));
}

static void on_rules(void *ctx)
{
	struct ndproxy_adapter *a = ctx;

	if (firewall_read(a->rules) && a->rib.link_count &&
	    !timer_is_running(&a->review))
		timer_start(a->box->timers, &a->review, REVIEW_DELAY);
}

void ndproxy_stack_open(struct ndproxy_adapter *a)
{
	a->review.fire = review;
	a->rules = firewall_subscribe();
	if (a->rules)
		a->rules_watch = loop_watch(
			a->box->loop, mnl_socket_get_fd(a->rules), on_rules, a);
}

void ndproxy_stack_close(struct ndproxy_adapter *a)
{
	timer_stop(a->box->timers, &a->review);
	if (!a->rules)
		return;
	loop_unwatch(a->rules_watch);
	mnl_socket_close(a->rules);
}

/* A host that has moved here goes on sending to its old segment's addresses. */
void ndproxy_stack_sync(struct ndproxy_adapter *a, const struct port *port)
{
	struct ndproxy_adapter_port *own = &a->ports[port->id];
	struct iface *iface = port_iface(port);
	uint32_t overheard =
		iface && port->id != port->link &&
				!own->nd->interface.point_to_point ?
			iface->link.ifindex :
			0;

	if (own->overheard && own->overheard != overheard)
		sender_overhear(a->box->sender, own->overheard, false);
	if (overheard && own->overheard != overheard)
		sender_overhear(a->box->sender, overheard, true);
	own->overheard = overheard;
	own->nd->link->firewall = port->config->link->proxy.firewall;
	own->no_ipv6 = iface && sysctl_read(port->name, "disable_ipv6");
	own->is_bridge = iface && iface->link.is_virtual &&
			 !strcmp(iface_driver(iface), "bridge");
}

void ndproxy_stack_describe(const struct ndproxy_adapter *a,
			    const struct port *port, struct port_entry *entry)
{
	const struct ndproxy_adapter_port *own = &a->ports[port->id];
	const struct iface *iface = port_iface(port);
	const struct ip6 *global = iface ? iface_source(iface, false) : NULL;
	bool routes_out = own->nd && port->id == port->link &&
			  own->nd->interface.routes;

	if (global && (routes_out || port->config->own.answer.len))
		entry->dp.address = *global;
	if (!own->nd)
		return;
	port_entry_flag(entry, PORT_NO_IPV6, own->no_ipv6);
	port_entry_flag(entry, PORT_STRICT_PATH, a->strict_path);
	port_entry_flag(entry, PORT_BRIDGE, own->is_bridge);
}
