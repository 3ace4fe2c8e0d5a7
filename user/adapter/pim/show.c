/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "adapter/pim/show.h"

#include "control/json.h"

struct listing {
	const struct box *box;
	json_t *rows;
};

static const char *explain(enum reason reason)
{
	return pim_explain(reason) ? pim_explain(reason) : rp_explain(reason);
}

static void log_event(struct box *box, const struct pim_event *event,
		      const char *name)
{
	const struct ip6 *subject = event->group ? event->group :
						   event->address;
	const char *where = port_of_id(box, event->port) ?
				    box->ports[event->port].name :
				    "PIM";

	if (!subject || !box_may_log(box, &box->log_limit))
		return;
	if (event->type == PIM_EVENT_REFUSED)
		log_warning("%s: %s is refused: %s", where, ip6_text(subject).s,
			    explain(event->reason));
	else
		log_info("%s: %s %s", where, name, ip6_text(subject).s);
}

void pim_show_event(void *ctx, const struct pim_event *event)
{
	static const char *const names[] = {
		[PIM_EVENT_NEIGHBOR_UP] = "pim-neighbor-up",
		[PIM_EVENT_NEIGHBOR_RESTART] = "pim-neighbor-restarted",
		[PIM_EVENT_NEIGHBOR_DOWN] = "pim-neighbor-down",
		[PIM_EVENT_BSR] = "pim-bsr",
		[PIM_EVENT_DR] = "pim-dr",
		[PIM_EVENT_ASSERT_WON] = "pim-assert-won",
		[PIM_EVENT_ASSERT_LOST] = "pim-assert-lost",
		[PIM_EVENT_REFUSED] = "pim-refused",
	};
	bool refused = event->type == PIM_EVENT_REFUSED;
	const struct pim_adapter *a = ctx;
	struct box *box = a->box;

	server_announce(
		a->host->server, names[event->type], "{so so so so ss?}",
		"interface", json_port(box, event->port), "address",
		json_ip6(event->address), "source", json_ip6(event->source),
		"group", json_ip6(event->group), "reason",
		refused ? explain(event->reason) : NULL);
	if (refused || event->type < PIM_EVENT_DR)
		log_event(box, event, names[event->type]);
}

static json_t *show_neighbor(const struct pim_neighbor_info *n)
{
	json_t *secondary = json_array();

	FOR_EACH(address, n->secondary, n->secondary_len)
		json_array_append_new(secondary, json_ip6(address));
	return json_pack("{so so so so so}", "address", json_ip6(&n->address),
			 "dr_priority",
			 n->has_dr_priority ? json_integer(n->dr_priority) :
					      json_null(),
			 "uptime", json_seconds(n->uptime), "expires",
			 json_seconds(n->expires), "secondary", secondary);
}

static json_t *show_port(const struct pim *pim, const struct port *port)
{
	struct pim_port_info info = { 0 };
	json_t *neighbors = json_array();

	pim_show_port(pim, port->id, &info);
	FOR_EACH(neighbor, info.neighbors, info.neighbors_len)
		json_array_append_new(neighbors, show_neighbor(neighbor));
	return json_pack("{ss so so sb so}", "interface", port->name, "address",
			 json_ip6(&info.address), "dr", json_ip6(&info.dr),
			 "is_dr", info.is_dr, "neighbors", neighbors);
}

static void list_ports(void *ctx, json_t *rows)
{
	const struct pim_adapter *a = ctx;

	FOR_PORTS(port, a->box)
		if (port->config->own.pim)
			json_array_append_new(rows, show_port(a->pim, port));
}

static void show_route(void *ctx, const struct pim_route_info *route)
{
	const struct listing *listing = ctx;
	const struct box *box = listing->box;

	json_array_append_new(
		listing->rows,
		json_pack("{so so so so so sI so sb sb}", "source",
			  json_ip6(route->source), "group",
			  json_ip6(route->group), "rp", json_ip6(route->rp),
			  "iif", json_port(box, route->iif), "oifs",
			  json_ports(box, &route->oifs), "packets",
			  (json_int_t)route->packets, "upstream",
			  json_ip6(route->upstream), "spt", route->spt,
			  "registering", route->registering));
}

static void list_routes(void *ctx, json_t *rows)
{
	const struct pim_adapter *a = ctx;

	if (a->pim)
		pim_show_routes(a->pim, show_route,
				&(struct listing){ a->box, rows });
}

static json_t *show_mapping(const struct box *box, const struct rp_mapping *m)
{
	return json_pack("{ss so so si sb so}", "groups",
			 prefix_text(&m->groups).s, "rp", json_ip6(&m->rp),
			 "bsr", json_ip6(&m->bsr), "priority", m->priority,
			 "bidirectional", m->bidirectional, "expires",
			 json_seconds(m->expires - box->timers->now));
}

static json_t *show_static(const struct rp_static *entry)
{
	return json_pack("{ss so sn sn sb sn}", "groups",
			 prefix_text(&entry->groups).s, "rp",
			 json_ip6(&entry->rp), "bsr", "priority",
			 "bidirectional", false, "expires");
}

static void list_rps(void *ctx, json_t *rows)
{
	const struct pim_adapter *a = ctx;
	const struct rp_set *learnt;

	if (!a->pim)
		return;
	FOR_EACH(entry, a->policy.statics, a->policy.statics_len)
		json_array_append_new(rows, show_static(entry));
	learnt = pim_show_rp_set(a->pim);
	FOR_EACH(mapping, learnt->items, learnt->len)
		json_array_append_new(rows, show_mapping(a->box, mapping));
}

static void list_tables(void *ctx, json_t *tables)
{
	const struct pim_adapter *a = ctx;
	const struct pim_params *params = &a->box->config->pim->params;
	struct pim_usage usage = { 0 };

	if (a->pim)
		usage = pim_show_usage(a->pim);
	show_table(tables, "pim-routes", usage.routes, params->max_routes);
	show_table(tables, "pim-rps", usage.rps, params->max_rps);
	if (a->pim && params->bsr)
		show_table(tables, "pim-rp-set", pim_show_rp_set(a->pim)->len,
			   RP_MAX_MAPPINGS);
}

static const struct topic topics[] = {
	{ "pim", list_ports },
	{ "routes", list_routes },
	{ "rps", list_rps },
	{ 0 },
};

const struct show_source pim_show = { topics, list_tables };
