/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The rules between sections, and the list of ports that follows from them. */
#include <string.h>
#include <utlist.h>

#include "config/schema.h"
#include "lib/alloc.h"
#include "maps.h"

static struct config_port *find_port(const struct config *config,
				     const char *name)
{
	FOR_EACH(port, config->ports, config->port_count)
		if (!strcmp(port->name.text, name))
			return port;
	return NULL;
}

static bool add_port(struct config *config, const struct config_port *port,
		     struct error *error)
{
	const struct config_name *name = &port->name;
	const struct config_port *other = find_port(config, name->text);

	if (other && !config->path)
		return fail(error, "%s is named twice; a port has one role",
			    name->text);
	if (other)
		return config_fail(
			config, name->line, error,
			"%s is also a port of [%s %s] on line %d; an interface has one role on one link",
			name->text, config_schemas[other->link->kind].name,
			other->link->name, other->name.line);
	if (config->port_count == DP_MAX_PORTS)
		return config_fail(config, name->line, error,
				   "%s is one port too many; the limit is %d",
				   name->text, DP_MAX_PORTS);
	config->ports = xreallocarray(config->ports, config->port_count + 1,
				      sizeof(*port));
	config->ports[config->port_count++] = *port;
	return true;
}

static bool add_link(struct config *config, const struct config_section *link,
		     struct error *error)
{
	const struct config_proxy *proxy = &link->proxy;
	struct config_port port = { proxy->upstream, ROLE_UPSTREAM, link,
				    NULL };
	const int none[CONFIG_MAX_KEYS] = { 0 };

	if (config->path && !memcmp(link->key_lines, none, sizeof(none)))
		return true;
	if (!*proxy->upstream.text || !proxy->downstream.len)
		return config_fail(config, link->line, error,
				   "[%s %s] needs a line \"%s = INTERFACE\"",
				   config_schemas[link->kind].name, link->name,
				   *proxy->upstream.text ? "downstream" :
							   "upstream");
	if (!add_port(config, &port, error))
		return false;
	port.role = ROLE_DOWNSTREAM;
	FOR_EACH(name, proxy->downstream.items, proxy->downstream.len) {
		port.name = *name;
		if (!add_port(config, &port, error))
			return false;
	}
	return true;
}

/* The key that gives the interface a job which rules out a place on `link`. */
static const char *conflict(const struct config_interface *interface,
			    const struct config_section *link)
{
	if (link->kind == SECTION_PROXY && interface->answer.len)
		return "answer";
	return NULL;
}

static bool has_job(const struct config_interface *interface)
{
	return interface->answer.len;
}

static bool add_interface(struct config *config,
			  const struct config_section *section,
			  struct error *error)
{
	struct config_port *port = find_port(config, section->name);
	struct config_port own = { .name.line = section->line, .own = section };
	const char *key;

	if (!has_job(&section->interface))
		return true;
	if (!port) {
		memcpy(own.name.text, section->name, sizeof(own.name.text));
		return add_port(config, &own, error);
	}
	port->own = section;
	key = conflict(&section->interface, port->link);
	return !key ||
	       config_fail(
		       config, config_key_line(section, key), error,
		       "%s takes no \"%s\", since line %d makes it a port of [%s %s]",
		       section->name, key, port->name.line,
		       config_schemas[port->link->kind].name, port->link->name);
}

bool config_finish(struct config *config, struct error *error)
{
	const struct config_section *section;
	size_t answers = 0;

	DL_FOREACH(config->sections, section) {
		if (section->kind == SECTION_PROXY &&
		    !add_link(config, section, error))
			return false;
		if (section->kind != SECTION_INTERFACE)
			continue;
		if (!add_interface(config, section, error))
			return false;
		answers += section->interface.answer.len;
		if (answers > DP_MAX_ANSWERS)
			return config_fail(
				config, section->line, error,
				"more than %d prefixes to answer for",
				DP_MAX_ANSWERS);
	}
	return true;
}
