/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "adapter/ndproxy/show.h"

#include "adapter/ndproxy/neighbors.h"
#include "control/json.h"

static const struct ndproxy_adapter *
adapter_of(const struct ndproxy_neighbor *n)
{
	return ((const struct proxied_link *)n->link->ctx)->adapter;
}

static json_t *lladdr_of(const struct ndproxy_port *nd,
			 const struct mac *lladdr)
{
	return nd->interface.point_to_point ? json_null() :
					      json_string(mac_text(lladdr).s);
}

void ndproxy_show_change(void *ctx, const struct ndproxy_neighbor *n,
			 enum ndproxy_change change)
{
	static const char *const names[] = {
		[NEIGHBOR_LEARNT] = "neighbor-learnt",
		[NEIGHBOR_MOVED] = "neighbor-moved",
		[NEIGHBOR_UNREACHABLE] = "neighbor-unreachable",
		[NEIGHBOR_FORGOTTEN] = "neighbor-forgotten",
	};
	const struct ndproxy_adapter *a = adapter_of(n);
	const struct port *port = &a->box->ports[n->entry.port];

	(void)ctx;
	server_announce(a->server, names[change], "{ss ss so}", "interface",
			port->name, "address", ip_text(&n->address).s, "lladdr",
			lladdr_of(nd_of(a, port), &n->entry.lladdr));
}

void ndproxy_show_guarded(struct ndproxy_adapter *a, const struct port *port,
			  const struct dp_event *event)
{
	struct addr_text sender = ip_text(&event->address);
	bool dhcp = event->type == EVENT_DHCP_GUARDED;

	server_announce(a->server, dhcp ? "dhcp-dropped" : "ra-dropped",
			"{ss ss so}", "interface", port->name, "address",
			sender.s, "lladdr",
			lladdr_of(nd_of(a, port), &event->lladdr));
	if (ratelimit_allows(&a->ports[port->id].guard_limit,
			     a->box->timers->now, 10 * MINUTE, 2))
		log_info("%s: ra-guard dropped a %s from %s (%s)", port->name,
			 dhcp ? "DHCP reply" : "Router Advertisement", sender.s,
			 mac_text(&event->lladdr).s);
}

static json_t *show_neighbor(const struct ndproxy_neighbor *n)
{
	static const char *const states[] = {
		[NEIGHBOR_STALE] = "stale",
		[NEIGHBOR_DELAY] = "delay",
		[NEIGHBOR_PROBE] = "probe",
		[NEIGHBOR_REACHABLE] = "reachable",
	};
	const struct ndproxy_adapter *a = adapter_of(n);
	const struct port *port = &a->box->ports[n->entry.port];

	return json_pack("{ss ss so ss}", "address", ip_text(&n->address).s,
			 "interface", port->name, "lladdr",
			 lladdr_of(nd_of(a, port), &n->entry.lladdr), "state",
			 states[n->state]);
}

static void list_neighbors(void *ctx, json_t *rows)
{
	struct ndproxy_adapter *a = ctx;

	ndproxy_neighbors_resync(a); /* confirmations come without an event */
	FOR_PORTS(port, a->box) {
		const struct proxied_link *link = link_headed_by(a, port);

		for (const struct ndproxy_neighbor *n =
			     link ? link->nd.neighbors : NULL;
		     n; n = n->hh.next)
			json_array_append_new(rows, show_neighbor(n));
	}
}

static void list_tables(void *ctx, json_t *tables)
{
	const struct ndproxy_adapter *a = ctx;
	size_t returns = 0;

	show_table(tables, "neighbors",
		   datapath_neighbor_count(&a->box->datapath),
		   a->box->config->global->max_neighbors);
	show_table(tables, "unicast-routes", a->rib.count, RIB_MAX_ROUTES);
	FOR_PORTS(port, a->box)
		if (link_headed_by(a, port))
			returns += ndproxy_return_count(nd_of(a, port)->link);
	show_table(tables, "return-routes", returns, DP_MAX_RETURNS);
}

static const struct topic topics[] = {
	{ "neighbors", list_neighbors },
	{ 0 },
};

const struct show_source ndproxy_show = { topics, list_tables };
