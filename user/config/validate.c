/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "config/validate.h"

#include <string.h>
#include <utlist.h>

#include "config/section.h"
#include "config/timing.h"
#include "lib/alloc.h"
#include "maps.h"

static bool add_port(struct config *config, const struct config_port *port,
		     struct error *error)
{
	const struct config_name *name = &port->name;
	const struct config_port *other = config_port_named(config, name->text);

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
				    .own = config_unset_interface(config) };

	if (config->path && !config_sets_keys(link))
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

/* The key whose value does not go with the port's place on its link. */
static const char *conflict(const struct config_port *port)
{
	const struct config_interface *own = &port->own;
	bool proxied = config_is_proxied(port);

	if (own->pim)
		return "pim";
	if (own->mld && (proxied || port->role == ROLE_UPSTREAM))
		return "mld";
	if (own->join.len && port->role == ROLE_UPSTREAM)
		return "join";
	if (own->answer.len && proxied)
		return "answer";
	if (own->scope_boundary != IP6_SCOPE_LINK && proxied)
		return "scope-boundary";
	return NULL;
}

static bool add_interface(struct config *config,
			  const struct config_section *section,
			  struct error *error)
{
	const struct config_interface *own = &section->interface;
	struct config_port *port = config_port_named(config, section->name);
	struct config_port alone = { .name.line = section->line,
				     .own = *own,
				     .own_section = section };
	const char *key;

	config->runs_pim |= own->pim;
	if (!port) {
		memcpy(alone.name.text, section->name, sizeof(alone.name.text));
		return !(own->mld || own->pim || own->vlanhello ||
			 own->answer.len || own->join.len) ||
		       add_port(config, &alone, error);
	}
	port->own = *own;
	if (config_next_change(config, section, NULL))
		port->own_section = section;
	key = conflict(port);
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

	if (!config_check_timers(config, error))
		return false;
	DL_FOREACH(config->sections, section) {
		if ((section->kind == SECTION_PROXY ||
		     section->kind == SECTION_MLD_PROXY) &&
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
