/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "control/show.h"

#include <unistd.h>

#include "control/json.h"
#include "lib/alloc.h"
#include "port/port.h"

struct added {
	const struct show_source *source;
	void *ctx;
};

struct show {
	struct box *box;
	struct server *server;
	struct added *added;
	size_t added_count;
};

static json_t *hold_left(const struct port *port)
{
	struct box *box = port->box;
	struct dp_hold hold = datapath_hold_check(&box->datapath, port->id, 0);

	return hold.until > box->timers->now ?
		       json_seconds(hold.until - box->timers->now) :
		       json_null();
}

static json_t *show_port(const struct port *port)
{
	const struct config_section *link = port->config->link;
	const struct iface *iface = port_iface(port);
	bool has_lladdr = iface && !iface_is_headerless(iface);

	return json_pack(
		"{ss ss? ss ss ss so so ss? so so sI}", "name", port->name,
		"link", link ? link->name : NULL, "role", port_role_name(port),
		"datapath", port_uses_xdp(port) ? "xdp" : "tc", "state",
		port_state_name(port->status.state), "reason",
		json_text(port->status.reason.text), "hold_down_left",
		hold_left(port), "lladdr",
		has_lladdr ? mac_text(&iface->link.lladdr).s : NULL, "mtu",
		iface ? json_integer(iface->link.mtu) : json_null(),
		"datapath_reason",
		json_text(port->against_xdp ? port->against_xdp :
					      port->xdp_refusal.text),
		"xdp_lost", (json_int_t)port->xdp_lost);
}

static json_t *show_ports(const struct box *box)
{
	json_t *ports = json_array();

	FOR_PORTS(port, box)
		json_array_append_new(ports, show_port(port));
	return ports;
}

json_t *show_counters(const struct show *show)
{
	json_t *counters = json_object();
	uint64_t counts[REASON_COUNT];

	memcpy(counts, show->box->counts, sizeof(counts));
	datapath_add_counts(&show->box->datapath, counts);
	for (int reason = REASON_NONE + 1; reason < REASON_COUNT; reason++)
		json_object_set_new(counters, reason_name(reason),
				    json_integer((json_int_t)counts[reason]));
	return counters;
}

void show_table(json_t *tables, const char *name, size_t entries, size_t limit)
{
	json_object_set_new(tables, name,
			    json_pack("{sI sI}", "entries", (json_int_t)entries,
				      "limit", (json_int_t)limit));
}

json_t *show_tables(const struct show *show)
{
	const struct box *box = show->box;
	json_t *tables = json_object();

	FOR_EACH(added, show->added, show->added_count)
		if (added->source->tables)
			added->source->tables(added->ctx, tables);
	show_table(tables, "routes", datapath_group_count(&box->datapath),
		   box->datapath.limits.groups);
	show_table(tables, "ports", box->config->port_count,
		   box->datapath.limits.ports);
	return tables;
}

static json_t *entries(const json_t *tables, const char *name)
{
	return json_object_get(json_object_get(tables, name), "entries");
}

static json_t *show_summary(const struct show *show)
{
	const struct box *box = show->box;
	json_t *tables = show_tables(show);

	return json_pack("{ss si so so sO sO sO so so}", "version",
			 SEAM6_VERSION, "pid", getpid(), "uptime",
			 json_seconds(box->timers->now - box->started), "ports",
			 show_ports(box), "neighbors",
			 entries(tables, "neighbors"), "groups",
			 entries(tables, "groups"), "routes",
			 entries(tables, "routes"), "tables", tables,
			 "counters", show_counters(show));
}

/* NULL if no source has the topic. */
static json_t *show_rows(const struct show *show, const char *name)
{
	json_t *rows = NULL;

	FOR_EACH(added, show->added, show->added_count) {
		for (const struct topic *t = added->source->topics; t->name;
		     t++) {
			if (strcmp(t->name, name) != 0)
				continue;
			if (!rows)
				rows = json_array();
			t->list(added->ctx, rows);
		}
	}
	return rows;
}

static json_t *serve(void *ctx, const char *topic, struct error *error)
{
	const struct show *show = ctx;
	json_t *rows;

	if (!strcmp(topic, "summary"))
		return show_summary(show);
	if (!strcmp(topic, "ports"))
		return show_ports(show->box);
	if (!strcmp(topic, "counters"))
		return show_counters(show);
	rows = show_rows(show, topic);
	if (!rows)
		fail(error, SERVER_UNKNOWN_REQUEST);
	return rows;
}

static void announce_port(void *ctx, struct port *port)
{
	const struct show *show = ctx;

	server_announce(show->server, "port", "{ss ss so}", "interface",
			port->name, "state",
			port_state_name(port->status.state), "reason",
			json_text(port->status.reason.text));
}

struct show *show_open(struct box *box, struct server *server)
{
	static const struct request request = { "show", .has_argument = true,
						.serve = serve };
	static const struct box_hooks hooks = { .port_changed = announce_port };
	struct show *show = xcalloc(1, sizeof(*show));

	show->box = box;
	show->server = server;
	server_offer(server, &request, show);
	box_subscribe(box, &hooks, show);
	return show;
}

void show_close(struct show *show)
{
	if (show)
		free(show->added);
	free(show);
}

void show_add(struct show *show, const struct show_source *source, void *ctx)
{
	show->added = xreallocarray(show->added, show->added_count + 1,
				    sizeof(*show->added));
	show->added[show->added_count++] = (struct added){ source, ctx };
}
