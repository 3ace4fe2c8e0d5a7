/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* PIM for `show`, `monitor` and the log. */
#include "daemon/router.h"
#include "daemon/server.h"
#include "daemon/show.h"

static const char *explain(enum reason reason)
{
	return pim_explain(reason) ? pim_explain(reason) : rp_explain(reason);
}

static void log_event(struct daemon *d, const struct pim_event *event,
		      const char *name)
{
	const struct ip6 *subject = event->group ? event->group :
						   event->address;
	const char *where = daemon_port(d, event->port) ?
				    d->ports[event->port].name :
				    "PIM";

	if (!subject || !daemon_may_log(d, &d->log_limit))
		return;
	if (event->type == PIM_EVENT_REFUSED)
		log_warning("%s: %s is refused: %s", where, ip6_text(subject).s,
			    explain(event->reason));
	else
		log_info("%s: %s %s", where, name, ip6_text(subject).s);
}

void router_report(void *daemon, const struct pim_event *event)
{
	static const char *const names[] = {
		[PIM_EVENT_NEIGHBOR_UP] = "pim-neighbor-up",
		[PIM_EVENT_NEIGHBOR_RESTART] = "pim-neighbor-restarted",
		[PIM_EVENT_NEIGHBOR_DOWN] = "pim-neighbor-down",
		[PIM_EVENT_DR] = "pim-dr",
		[PIM_EVENT_ASSERT_WON] = "pim-assert-won",
		[PIM_EVENT_ASSERT_LOST] = "pim-assert-lost",
		[PIM_EVENT_REFUSED] = "pim-refused",
	};
	bool refused = event->type == PIM_EVENT_REFUSED;
	struct daemon *d = daemon;

	server_announce(d, names[event->type], "{so so so so ss?}", "interface",
			json_port(d, event->port), "address",
			json_ip6(event->address), "source",
			json_ip6(event->source), "group",
			json_ip6(event->group), "reason",
			refused ? explain(event->reason) : NULL);
	if (refused || event->type < PIM_EVENT_DR)
		log_event(d, event, names[event->type]);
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

static json_t *show_port(const struct port *port)
{
	struct pim_port_info info = { 0 };
	json_t *neighbors = json_array();

	pim_show_port(port->daemon->router->pim, port->id, &info);
	FOR_EACH(neighbor, info.neighbors, info.neighbors_len)
		json_array_append_new(neighbors, show_neighbor(neighbor));
	return json_pack("{ss so so sb so}", "interface", port->name, "address",
			 json_ip6(&info.address), "dr", json_ip6(&info.dr),
			 "is_dr", info.is_dr, "neighbors", neighbors);
}

json_t *router_show_ports(struct daemon *d)
{
	json_t *list = json_array();

	FOR_PORTS(port, d)
		if (port->config->own.pim)
			json_array_append_new(list, show_port(port));
	return list;
}

static void show_route(void *ctx, const struct pim_route_info *route)
{
	const struct listing *listing = ctx;
	const struct daemon *d = listing->daemon;

	json_array_append_new(
		listing->list,
		json_pack("{so so so so so sI so sb sb}", "source",
			  json_ip6(route->source), "group",
			  json_ip6(route->group), "rp", json_ip6(route->rp),
			  "iif", json_port(d, route->iif), "oifs",
			  json_ports(d, &route->oifs), "packets",
			  (json_int_t)route->packets, "upstream",
			  json_ip6(route->upstream), "spt", route->spt,
			  "registering", route->registering));
}

void router_show_routes(struct daemon *d, json_t *routes)
{
	if (d->router)
		pim_show_routes(d->router->pim, show_route,
				&(struct listing){ d, routes });
}
