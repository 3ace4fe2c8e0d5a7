/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "adapter/vlanhello/show.h"

#include <arpa/inet.h>

#include "control/json.h"

static json_t *json_ip4(struct in_addr address)
{
	char text[INET_ADDRSTRLEN];

	return json_string(inet_ntop(AF_INET, &address, text, sizeof(text)));
}

static json_t *show_switch(const struct ismp_switch *s)
{
	return json_pack(
		"{ss sI so ss so si sI sI}", "switch", mac_text(&s->mac).s,
		"port", (json_int_t)s->port_number, "ip", json_ip4(s->ip),
		"chassis", mac_text(&s->chassis_mac).s, "chassis_ip",
		json_ip4(s->chassis_ip), "type", s->type, "level",
		(json_int_t)s->level, "options", (json_int_t)s->options);
}

/* The fields of the relay structure (RFC 2641 2.3). */
void vlanhello_show_event(void *ctx, const struct vlanhello_event *event)
{
	const struct vlanhello_adapter *a = ctx;
	const char *name = vlanhello_event_name(event->type);
	const struct ismp_switch *neighbor = event->neighbor;
	struct port *port = port_of_id(a->box, event->port);

	server_announce(a->server, "topology", "{ss si ss sI si sI so}",
			"interface", port->name, "number", event->type, "name",
			name, "port", (json_int_t)event->port_number, "agent",
			event->agent, "delta_options",
			(json_int_t)event->delta_options, "neighbor",
			neighbor ? show_switch(neighbor) : json_null());
	if (!box_may_log(a->box, &port->log_limit))
		return;
	if (neighbor)
		log_info(
			"%s: topology event %d, %s: switch %s port %u, level %u, options 0x%x (0x%x changed)",
			port->name, event->type, name,
			mac_text(&neighbor->mac).s, neighbor->port_number,
			neighbor->level, neighbor->options,
			event->delta_options);
	else
		log_info("%s: topology event %d, %s", port->name, event->type,
			 name);
}

static json_t *show_port(const struct vlanhello *vlanhello,
			 const struct port *port)
{
	struct vlanhello_port_status status = { 0 };
	struct vlanhello_neighbor_status n;
	json_t *neighbors = json_array();

	if (vlanhello)
		vlanhello_port_status(vlanhello, port->id, &status);
	for (size_t i = 0;
	     vlanhello && vlanhello_neighbor_status(vlanhello, port->id, i, &n);
	     i++) {
		json_t *neighbor = show_switch(&n.sender);

		json_object_update_new(
			neighbor,
			json_pack("{ss so so}", "relation",
				  vlanhello_relation_name(n.relation), "age",
				  json_seconds(n.age), "expires",
				  json_seconds(n.expires)));
		json_array_append_new(neighbors, neighbor);
	}
	return json_pack("{ss ss sb sb so}", "interface", port->name, "state",
			 vlanhello_state_name(status.state), "looped",
			 status.looped, "blocked", status.blocked, "neighbors",
			 neighbors);
}

static void list_ports(void *ctx, json_t *rows)
{
	const struct vlanhello_adapter *a = ctx;

	FOR_PORTS(port, a->box)
		if (port->config->own.vlanhello)
			json_array_append_new(rows,
					      show_port(a->vlanhello, port));
}

static const struct topic topics[] = {
	{ "switches", list_ports },
	{ 0 },
};

const struct show_source vlanhello_show = { topics, NULL };
