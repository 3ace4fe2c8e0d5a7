/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Putting a configuration in force, at the start and on a reload. A port that
 * keeps its name and its place keeps its id, its programs and its state.
 */
#include "daemon/daemon.h"
#include "daemon/server.h"

struct datapath_limits daemon_limits(const struct config *config)
{
	return (struct datapath_limits){
		.neighbors = config->global->max_neighbors,
		.members = config->global->max_groups,
		/* As many sources as groups. */
		.groups = 2 * config->global->max_groups +
			  config->pim->params.max_routes,
	};
}

static bool is_routed(const struct config_port *config)
{
	return !config->link && (config->own.mld || config->own.pim);
}

/* A link is known by its upstream port, so its section may be renamed. */
static bool has_same_place(const struct config_port *a,
			   const struct config_port *b)
{
	if (strcmp(a->name.text, b->name.text) != 0 || a->role != b->role)
		return false;
	if (!a->link || !b->link)
		return is_routed(a) == is_routed(b);
	return a->link->kind == b->link->kind &&
	       !strcmp(a->link->proxy.upstream.text,
		       b->link->proxy.upstream.text);
}

static bool has_prefix(const struct config_prefixes *list,
		       const struct prefix *prefix)
{
	FOR_EACH(item, list->items, list->len)
		if (!prefix_compare(item, prefix))
			return true;
	return false;
}

/* Writes those of `list` that are not in `except`. */
static void write_answers(const struct port *port,
			  const struct config_prefixes *list,
			  const struct config_prefixes *except, bool answer)
{
	FOR_EACH(prefix, list->items, list->len)
		if (!has_prefix(except, prefix) &&
		    !datapath_answer_write(&port->daemon->datapath, port->id,
					   prefix, answer))
			log_warning("%s: no memory to answer for %s",
				    port->name, prefix_text(prefix).s);
}

static void remove_port(struct port *port, const struct config_port *successor)
{
	struct port *before = port, **listed = &port->daemon->first_port;

	port->removed = true;
	port->successor = successor;
	if (port->attachment.ifindex)
		port_release(port);
	EACH_PROTOCOL(port_remove, port);
	write_answers(port, &port->config->own.answer,
		      &(struct config_prefixes){ 0 }, false);
	while (before->next != port)
		before = before->next;
	before->next = port->next;
	port_write(before);
	while (*listed != port)
		listed = &(*listed)->after;
	*listed = port->after;
	timer_stop(&port->daemon->timers, &port->retry);
	log_info("%s: no longer a port", port->name);
	port->config = NULL;
}

/* All that goes makes room before anything comes. */
static void remove_ports(struct daemon *d, const struct config *config,
			 bool upstream)
{
	FOR_EACH(port, d->ports, DP_MAX_PORTS) {
		const struct config_port *wanted;

		if (!port->config ||
		    (port->config->role == ROLE_UPSTREAM) != upstream)
			continue;
		wanted = config_port_named(config, port->name);
		if (wanted && has_same_place(port->config, wanted))
			write_answers(port, &port->config->own.answer,
				      &wanted->own.answer, false);
		else
			remove_port(port, wanted);
	}
}

/* Its entry is there before the ring of its link leads to it. */
static struct port *add_port(struct daemon *d, const struct config_port *config,
			     struct port *upstream)
{
	struct port *port = d->ports;
	uint16_t id;

	while (port->config)
		port++;
	id = port - d->ports;
	*port = (struct port){ .daemon = d,
			       .config = config,
			       .name = config->name.text,
			       .id = id,
			       .link = id,
			       .next = port };
	port_init(port);
	if (config->role == ROLE_DOWNSTREAM && upstream) {
		port->link = upstream->id;
		port->next = upstream->next;
		upstream->next = port;
	}
	port->domain = config->link	 ? port->link :
		       is_routed(config) ? DP_ROUTED_DOMAIN :
					   DP_ANY_PORT;
	port_write(port);
	write_answers(port, &config->own.answer, &(struct config_prefixes){ 0 },
		      true);
	return port;
}

static struct port *keep_port(const struct daemon *d,
			      const struct config_port *config)
{
	FOR_PORTS(port, d) {
		if (!has_same_place(port->config, config))
			continue;
		write_answers(port, &config->own.answer,
			      &port->config->own.answer, true);
		port->config = config;
		port->name = config->name.text;
		return port;
	}
	return NULL;
}

static void list_ports(struct daemon *d)
{
	struct port *ordered[DP_MAX_PORTS + 1] = { 0 }, *upstream = NULL;

	for (size_t i = 0; i < d->config->port_count; i++) {
		const struct config_port *config = &d->config->ports[i];

		ordered[i] = keep_port(d, config);
		if (!ordered[i])
			ordered[i] = add_port(d, config, upstream);
		if (config->role == ROLE_UPSTREAM)
			upstream = ordered[i];
	}
	d->first_port = ordered[0];
	for (size_t i = 0; ordered[i]; i++)
		ordered[i]->after = ordered[i + 1];
}

static bool prepare(struct daemon *d, const struct config *config,
		    struct error *error)
{
	struct datapath_limits wanted = daemon_limits(config),
			       *loaded = &d->datapath.limits;

	if (wanted.neighbors > loaded->neighbors ||
	    wanted.members > loaded->members || wanted.groups > loaded->groups)
		return fail(
			error,
			"raising max-neighbors, max-groups or max-routes takes a restart; with \"keep-forwarding = yes\" that loses nothing");
	FOR_EACH(port, config->ports, config->port_count)
		if (!advise_is_usable(config, port, &d->ifaces, error))
			return false;
	FOR_PORTS(port, d)
		if (config->global->datapath == DATAPATH_XDP &&
		    config_port_named(config, port->name) &&
		    !port_try_xdp(port, error))
			return false;
	for (const struct protocol *const *p = daemon_protocols; *p; p++)
		if ((*p)->prepare && !(*p)->prepare(d, config, error))
			return false;
	return metrics_listen(d, config, error);
}

bool daemon_configure(struct daemon *d, struct config *config,
		      struct error *error)
{
	struct config *old = d->config;

	if (!prepare(d, config, error)) {
		config_free(config);
		return false;
	}
	remove_ports(d, config, false);
	remove_ports(d, config, true);
	d->config = config;
	datapath_neighbors_limit(&d->datapath, config->global->max_neighbors);
	list_ports(d);
	EACH_PROTOCOL(configure, d);
	FOR_PORTS(port, d)
		EACH_PROTOCOL(port_configure, port);
	config_free(old);
	return true;
}

bool daemon_reload(struct daemon *d, struct error *error)
{
	struct config *config = NULL;

	/* The file may name an interface that has just been made. */
	kernel_read(d);
	if (d->config->path)
		config = config_read(d->config->path, error);
	else
		fail(error,
		     "this controller was started with -u and -d, so it has no file to reload");
	if (!config || !daemon_configure(d, config, error)) {
		log_error("%s", error->text);
		log_warning("the configuration stays as it was");
		return false;
	}
	ports_sync(d);
	advise(d->config, &d->ifaces);
	log_info("reloaded %s", d->config->path);
	server_announce(d, "reloaded", "{}");
	return true;
}
