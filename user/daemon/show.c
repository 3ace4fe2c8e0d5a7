/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The topics of `seam6 show`, as JSON. */
#include "daemon/show.h"

#include <unistd.h>

#include "daemon/listeners.h"
#include "daemon/proxy.h"
#include "daemon/router.h"

static json_t *hold_left(const struct port *port)
{
	struct daemon *d = port->daemon;
	struct dp_hold hold = datapath_hold_check(&d->datapath, port->id, 0);

	return hold.until > d->timers.now ?
		       json_seconds(hold.until - d->timers.now) :
		       json_null();
}

static json_t *show_port(const struct port *port)
{
	const struct config_section *link = port->config->link;
	const struct iface *iface = port_iface(port);
	bool has_lladdr = iface && !iface_is_headerless(iface);

	return json_pack(
		"{ss ss? ss ss ss so so ss? so}", "name", port->name, "link",
		link ? link->name : NULL, "role", port_role_name(port),
		"datapath", port->attachment.xdp ? "xdp" : "tc", "state",
		port_state_name(port->state), "reason",
		json_text(port->reason.text), "hold_down_left", hold_left(port),
		"lladdr", has_lladdr ? mac_text(&iface->link.lladdr).s : NULL,
		"mtu", iface ? json_integer(iface->link.mtu) : json_null());
}

static json_t *show_ports(struct daemon *d)
{
	json_t *ports = json_array();

	FOR_PORTS(port, d)
		json_array_append_new(ports, show_port(port));
	return ports;
}

json_t *show_counters(struct daemon *d)
{
	static const char *const names[REASON_COUNT] = {
#define X(id, name) [id] = (name),
		REASONS(X)
#undef X
	};
	json_t *counters = json_object();
	uint64_t counts[REASON_COUNT];

	memcpy(counts, d->counts, sizeof(counts));
	datapath_add_counts(&d->datapath, counts);
	for (int reason = REASON_NONE + 1; reason < REASON_COUNT; reason++)
		json_object_set_new(counters, names[reason],
				    json_integer((json_int_t)counts[reason]));
	return counters;
}

static json_t *show_routes(struct daemon *d)
{
	json_t *routes = json_array();

	listeners_show_routes(d, routes);
	router_show_routes(d, routes);
	return routes;
}

static json_t *fill(size_t entries, size_t limit)
{
	return json_pack("{sI sI}", "entries", (json_int_t)entries, "limit",
			 (json_int_t)limit);
}

json_t *show_tables(struct daemon *d)
{
	const struct pim_params *pim = &d->config->pim->params;
	const struct mld_env *mld = &d->listeners->env;
	struct pim_usage usage = { 0 };

	if (d->router)
		usage = pim_show_usage(d->router->pim);
	return json_pack(
		"{so so so so so so so so}", "neighbors",
		fill(datapath_neighbor_count(&d->datapath),
		     d->config->global->max_neighbors),
		"groups", fill(mld->groups.used, mld->groups.max), "sources",
		fill(mld->sources.used, mld->sources.max), "routes",
		fill(datapath_group_count(&d->datapath),
		     d->datapath.limits.groups),
		"pim-routes", fill(usage.routes, pim->max_routes), "pim-rps",
		fill(usage.rps, pim->max_rps), "unicast-routes",
		fill(d->proxies->rib.count, RIB_MAX_ROUTES), "ports",
		fill(d->config->port_count, DP_MAX_PORTS));
}

static json_t *entries(const json_t *tables, const char *name)
{
	return json_object_get(json_object_get(tables, name), "entries");
}

static json_t *show_summary(struct daemon *d)
{
	json_t *tables = show_tables(d);

	return json_pack(
		"{ss si so so sO sO sO so so}", "version", SEAM6_VERSION, "pid",
		getpid(), "uptime", json_seconds(d->timers.now - d->started),
		"ports", show_ports(d), "neighbors",
		entries(tables, "neighbors"), "groups",
		entries(tables, "groups"), "routes", entries(tables, "routes"),
		"tables", tables, "counters", show_counters(d));
}

json_t *show_topic(struct daemon *d, const char *topic)
{
	static const struct {
		const char *name;
		json_t *(*show)(struct daemon *d);
	} topics[] = {
		{ "summary", show_summary },
		{ "ports", show_ports },
		{ "neighbors", proxy_show_neighbors },
		{ "groups", listeners_show_groups },
		{ "queriers", listeners_show_queriers },
		{ "routes", show_routes },
		{ "pim", router_show_ports },
		{ "switches", switches_show },
		{ "counters", show_counters },
	};

	FOR_EACH(known, topics, ARRAY_LEN(topics))
		if (!strcmp(known->name, topic))
			return known->show(d);
	return NULL;
}
