/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The ND proxy for `show`, `monitor` and the log. */
#include "daemon/proxy.h"
#include "daemon/server.h"
#include "daemon/show.h"

static const struct port *port_of(const struct ndproxy_neighbor *n)
{
	const struct proxy *proxy = n->link->ctx;

	return &proxy->upstream->daemon->ports[n->entry.port];
}

static json_t *lladdr_of(const struct port *port, const struct mac *lladdr)
{
	return port->nd->interface.headerless ? json_null() :
						json_string(mac_text(lladdr).s);
}

void proxy_report_neighbor(void *ctx, const struct ndproxy_neighbor *n,
			   enum ndproxy_change change)
{
	static const char *const names[] = {
		[NEIGHBOR_LEARNT] = "neighbor-learnt",
		[NEIGHBOR_MOVED] = "neighbor-moved",
		[NEIGHBOR_UNREACHABLE] = "neighbor-unreachable",
		[NEIGHBOR_FORGOTTEN] = "neighbor-forgotten",
	};
	const struct port *port = port_of(n);

	(void)ctx;
	server_announce(port->daemon, names[change], "{ss ss so}", "interface",
			port->name, "address", ip6_text(&n->address).s,
			"lladdr", lladdr_of(port, &n->entry.lladdr));
}

void proxy_report_guarded(struct port *port, const struct dp_event *event)
{
	struct addr_text sender = ip6_text(&event->address);

	server_announce(port->daemon, "ra-dropped", "{ss ss so}", "interface",
			port->name, "address", sender.s, "lladdr",
			lladdr_of(port, &event->lladdr));
	if (ratelimit_allows(&port->guard_limit, port->daemon->timers.now,
			     10 * MINUTE, 2))
		log_info(
			"%s: ra-guard dropped a Router Advertisement from %s (%s)",
			port->name, sender.s, mac_text(&event->lladdr).s);
}

static json_t *show_neighbor(const struct ndproxy_neighbor *n)
{
	static const char *const states[] = {
		[NEIGHBOR_STALE] = "stale",
		[NEIGHBOR_DELAY] = "delay",
		[NEIGHBOR_PROBE] = "probe",
		[NEIGHBOR_REACHABLE] = "reachable",
	};
	const struct port *port = port_of(n);

	return json_pack("{ss ss so ss}", "address", ip6_text(&n->address).s,
			 "interface", port->name, "lladdr",
			 lladdr_of(port, &n->entry.lladdr), "state",
			 states[n->state]);
}

json_t *proxy_show_neighbors(struct daemon *d)
{
	json_t *list = json_array();

	proxy_resync(d); /* confirmations come without an event */
	FOR_PORTS(port, d) {
		const struct proxy *proxy = proxy_headed_by(port);

		for (const struct ndproxy_neighbor *n =
			     proxy ? proxy->nd.neighbors : NULL;
		     n; n = n->hh.next)
			json_array_append_new(list, show_neighbor(n));
	}
	return list;
}
