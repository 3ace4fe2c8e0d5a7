/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* MLD for `show`, `monitor` and the log. */
#include "daemon/listeners.h"
#include "daemon/server.h"
#include "daemon/show.h"

static void warn(struct port *port, const struct mld_event *event)
{
	struct addr_text address = ip6_text(&event->address);

	if (!daemon_may_log(port->daemon, &port->log_limit))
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

void listeners_report(void *domain, const struct mld_event *event)
{
	struct daemon *d = ((struct listeners_domain *)domain)->daemon;
	struct port *port = &d->ports[event->port];

	if (event->type == MLD_EVENT_JOIN || event->type == MLD_EVENT_LEAVE)
		server_announce(d,
				event->type == MLD_EVENT_JOIN ? "group-joined" :
								"group-left",
				"{ss so}", "interface", port->name, "group",
				json_ip6(&event->address));
	else if (event->type == MLD_EVENT_QUERIER)
		server_announce(d, "querier", "{ss so sb}", "interface",
				port->name, "querier",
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
	json_array_append_new(listing->list,
			      json_pack("{so so si ss so so}", "interface",
					json_port(listing->daemon, group->port),
					"group", json_ip6(&group->group),
					"version", group->version, "mode",
					group->exclude ? "exclude" : "include",
					"sources", sources, "expires",
					json_seconds(group->expires)));
}

json_t *listeners_show_groups(struct daemon *d)
{
	struct listing listing = { d, json_array() };

	FOR_PORTS(port, d)
		if (port->mld)
			mld_router_groups(port->mld, show_group, &listing);
	return listing.list;
}

static json_t *show_querier(const struct port *port)
{
	static const char *const gets[] = {
		[MLD_CLOSED] = "nothing",
		[MLD_FILTERED] = "joined",
		[MLD_LEARNING] = "all-for-now",
		[MLD_ROUTER_PORT] = "all",
	};
	struct mld_querier_info info = mld_router_querier(port->mld);

	return json_pack("{ss so sb si so ss}", "interface", port->name,
			 "querier", json_ip6(&info.address), "self", info.self,
			 "version", info.version, "expires",
			 json_seconds(info.expires ? info.expires : NEVER),
			 "gets",
			 gets[port->nd && port->to_switch ? MLD_ROUTER_PORT :
							    info.standing]);
}

json_t *listeners_show_queriers(struct daemon *d)
{
	json_t *list = json_array();

	FOR_PORTS(port, d)
		if (port->mld)
			json_array_append_new(list, show_querier(port));
	return list;
}

/* The way in is a matter of course for an MLD proxy, and open on a link. */
static void show_route(void *ctx, const struct datapath_group *route)
{
	const struct listing *listing = ctx;
	struct daemon *d = listing->daemon;
	struct port_set oifs = *route->listeners;
	const struct port *upstream;

	if (route->key.domain == DP_ROUTED_DOMAIN)
		return;
	upstream = &d->ports[route->key.domain];
	FOR_EACH_PORT(id, &oifs)
		port_set_put(&oifs, id, d->ports[id].standing != MLD_CLOSED);
	json_array_append_new(
		listing->list,
		json_pack("{so so sn ss? so sI}", "source",
			  json_ip6(&route->key.source), "group",
			  json_ip6(&route->key.group), "rp", "iif",
			  upstream->nd ? NULL : upstream->name, "oifs",
			  json_ports(d, &oifs), "packets",
			  (json_int_t)datapath_group_packets(&d->datapath,
							     &route->key)));
}

void listeners_show_routes(struct daemon *d, json_t *routes)
{
	datapath_groups_visit(&d->datapath, show_route,
			      &(struct listing){ d, routes });
}
