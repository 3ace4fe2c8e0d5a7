/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "port/roster.h"

#include "port/entry.h"
#include "port/sync.h"

static bool is_routed(const struct config_port *config)
{
	return !config->link &&
	       (config->own.mld || config->own.pim || config->own.join.len);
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

static void remove_port(struct port *port, const struct config_port *successor)
{
	struct port *before = port, **listed = &port->box->first_port;

	port->removed = true;
	port->successor = successor;
	if (port->attachment.ifindex)
		port_release(port);
	BOX_TELL(port->box, port_remove, port);
	while (before->next != port)
		before = before->next;
	before->next = port->next;
	port_write(before);
	while (*listed != port)
		listed = &(*listed)->after;
	*listed = port->after;
	timer_stop(port->box->timers, &port->retry);
	log_info("%s: no longer a port", port->name);
	port->config = NULL;
}

/* All that goes makes room before anything comes. */
static void remove_ports(struct box *box, const struct config *config,
			 bool upstream)
{
	FOR_EACH(port, box->ports, DP_MAX_PORTS) {
		const struct config_port *wanted;

		if (!port->config ||
		    (port->config->role == ROLE_UPSTREAM) != upstream)
			continue;
		wanted = config_port_named(config, port->name);
		if (!wanted || !has_same_place(port->config, wanted))
			remove_port(port, wanted);
	}
}

/* Its entry is there before the ring of its link leads to it. */
static struct port *add_port(struct box *box, const struct config_port *config,
			     struct port *upstream)
{
	struct port *port = box->ports;
	uint16_t id;

	while (port->config)
		port++;
	id = port - box->ports;
	*port = (struct port){ .box = box,
			       .config = config,
			       .name = config->name.text,
			       .id = id,
			       .link = id,
			       .next = port };
	if (config->role == ROLE_DOWNSTREAM && upstream) {
		port->link = upstream->id;
		port->next = upstream->next;
		upstream->next = port;
	}
	port->domain = config->link	 ? port->link :
		       is_routed(config) ? DP_ROUTED_DOMAIN :
					   DP_ANY_PORT;
	port_write(port);
	return port;
}

static struct port *keep_port(const struct box *box,
			      const struct config_port *config)
{
	FOR_PORTS(port, box) {
		if (!has_same_place(port->config, config))
			continue;
		port->config = config;
		port->name = config->name.text;
		port->recheck = true;
		return port;
	}
	return NULL;
}

static void list_ports(struct box *box)
{
	struct port *ordered[DP_MAX_PORTS + 1] = { 0 }, *upstream = NULL;

	for (size_t i = 0; i < box->config->port_count; i++) {
		const struct config_port *config = &box->config->ports[i];

		ordered[i] = keep_port(box, config);
		if (!ordered[i])
			ordered[i] = add_port(box, config, upstream);
		if (config->role == ROLE_UPSTREAM)
			upstream = ordered[i];
	}
	box->first_port = ordered[0];
	for (size_t i = 0; ordered[i]; i++)
		ordered[i]->after = ordered[i + 1];
}

void roster_configure(struct box *box, const struct config *config)
{
	remove_ports(box, config, false);
	remove_ports(box, config, true);
	box->config = config;
	list_ports(box);
}
