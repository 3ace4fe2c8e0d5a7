/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "adapter/mld/show.h"

#include "control/json.h"

struct listing {
	const struct mld_adapter *adapter;
	json_t *rows;
};

static void warn(struct port *port, const struct mld_event *event)
{
	struct addr_text address = ip6_text(&event->address);

	if (!box_may_log(port->box, &port->log_limit))
		return;
	if (event->type == MLD_EVENT_OTHER_VERSION)
		log_warning(
			"%s: the querier %s uses another MLD version; give all routers there the same",
			port->name, address.s);
	else if (event->type == MLD_EVENT_GROUPS_FULL)
		log_warning(
			"%s: the group table is full, so new groups such as %s are refused here; raise max-groups",
			port->name, address.s);
	else
		log_warning(
			"%s: the source table is full, so new sources of %s are refused here; the limits are %d for a group, and max-groups",
			port->name, address.s, MLD_MAX_SOURCES);
}

void mld_show_event(void *ctx, const struct mld_event *event)
{
	const struct mld_adapter_domain *domain = ctx;
	const struct adapter_host *host = domain->adapter->host;
	struct port *port = &host->box->ports[event->port];

	if (event->type == MLD_EVENT_JOIN || event->type == MLD_EVENT_LEAVE)
		server_announce(host->server,
				event->type == MLD_EVENT_JOIN ? "group-joined" :
								"group-left",
				"{ss so}", "interface", port->name, "group",
				json_ip6(&event->address));
	else if (event->type == MLD_EVENT_QUERIER)
		server_announce(host->server, "querier", "{ss so sb}",
				"interface", port->name, "querier",
				json_ip6(&event->address), "self", event->self);
	else
		warn(port, event);
}

static void show_group(void *ctx, const struct mld_group_info *group)
{
	const struct listing *listing = ctx;
	json_t *sources = json_array();

	FOR_EACH(source, group->sources, group->source_count)
		if (!group->exclude || !source->expires)
			json_array_append_new(sources,
					      json_ip6(&source->address));
	json_array_append_new(
		listing->rows,
		json_pack("{so so si ss so so}", "interface",
			  json_port(listing->adapter->box, group->port),
			  "group", json_ip6(&group->group), "version",
			  group->version, "mode",
			  group->exclude ? "exclude" : "include", "sources",
			  sources, "expires", json_seconds(group->expires)));
}

static void list_groups(void *ctx, json_t *rows)
{
	const struct mld_adapter *a = ctx;

	FOR_PORTS(port, a->box)
		if (router_of(a, port) && !is_proxy_upstream(port))
			mld_router_groups(router_of(a, port), show_group,
					  &(struct listing){ a, rows });
}

static json_t *show_querier(const struct port *port,
			    const struct mld_router *router)
{
	static const char *const gets[] = {
		[MLD_CLOSED] = "nothing",
		[MLD_FILTERED] = "joined",
		[MLD_LEARNING] = "all-for-now",
		[MLD_ROUTER_PORT] = "all",
	};
	struct mld_querier_info info = mld_router_querier(router);
	bool floods = config_is_proxied(port->config) && port->to_switch;

	return json_pack("{ss so sb si so ss}", "interface", port->name,
			 "querier", json_ip6(&info.address), "self", info.self,
			 "version", info.version, "expires",
			 json_seconds(info.expires ? info.expires : NEVER),
			 "gets",
			 gets[floods ? MLD_ROUTER_PORT : info.standing]);
}

static void list_queriers(void *ctx, json_t *rows)
{
	const struct mld_adapter *a = ctx;

	FOR_PORTS(port, a->box)
		if (router_of(a, port) && !a->ports[port->id].silent)
			json_array_append_new(
				rows, show_querier(port, router_of(a, port)));
}

/* The way in is a matter of course for an MLD proxy, and open on a link. */
static void show_route(void *ctx, const struct datapath_group *route)
{
	const struct listing *listing = ctx;
	const struct mld_adapter *a = listing->adapter;
	const struct box *box = a->box;
	struct port_set oifs = *route->listeners;
	const struct port *upstream;

	if (route->key.domain == DP_ROUTED_DOMAIN)
		return;
	upstream = &box->ports[route->key.domain];
	/* Upstream is listed only for what the box listens to there. */
	port_set_put(&oifs, upstream->id, false);
	if (port_set_is_empty(&oifs) && !port_set_is_empty(route->listeners))
		return;
	FOR_EACH_PORT(id, &oifs)
		port_set_put(&oifs, id, a->ports[id].standing != MLD_CLOSED);
	json_array_append_new(
		listing->rows,
		json_pack("{so so sn ss? so sI}", "source",
			  json_ip6(&route->key.source), "group",
			  json_ip6(&route->key.group), "rp", "iif",
			  config_is_proxied(upstream->config) ? NULL :
								upstream->name,
			  "oifs", json_ports(box, &oifs), "packets",
			  (json_int_t)datapath_group_packets(&box->datapath,
							     &route->key)));
}

static void list_routes(void *ctx, json_t *rows)
{
	const struct mld_adapter *a = ctx;

	datapath_groups_visit(&a->box->datapath, show_route,
			      &(struct listing){ a, rows });
}

static void list_tables(void *ctx, json_t *tables)
{
	const struct mld_env *env = &((const struct mld_adapter *)ctx)->env;

	show_table(tables, "groups", env->groups.used, env->groups.max);
	show_table(tables, "sources", env->sources.used, env->sources.max);
}

static const struct topic topics[] = {
	{ "groups", list_groups },
	{ "queriers", list_queriers },
	{ "routes", list_routes },
	{ 0 },
};

const struct show_source mld_show = { topics, list_tables };
