/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "daemon/configure.h"

#include "daemon/advice.h"
#include "port/fitness.h"
#include "port/kernel.h"
#include "port/patterns.h"
#include "port/roster.h"
#include "port/sync.h"

enum { PATTERN_PORTS = 32 }; /* to make room for, on a kernel without BTF */

struct datapath_limits daemon_limits(const struct config *config)
{
	return (struct datapath_limits){
		.neighbors = config->global->max_neighbors,
		.members = config->global->max_groups,
		/* As many sources as groups. */
		.groups = 2 * config->global->max_groups +
			  config->pim->params.max_routes,
		.ports = config->port_count +
			 (patterns_exist(config) ? PATTERN_PORTS : 0),
	};
}

static bool prepare(struct daemon *d, const struct config *config,
		    struct error *error)
{
	struct datapath_limits wanted = daemon_limits(config),
			       *loaded = &d->box.datapath.limits;

	if (wanted.neighbors > loaded->neighbors ||
	    wanted.members > loaded->members || wanted.groups > loaded->groups)
		return fail(
			error,
			"raising max-neighbors, max-groups or max-routes takes a restart; with \"keep-forwarding = yes\" that loses nothing");
	if (config->port_count > loaded->ports)
		return fail(
			error,
			"more than %u ports take a restart, since the kernel lacks CONFIG_DEBUG_INFO_BTF",
			loaded->ports);
	FOR_EACH(port, config->ports, config->port_count)
		if (!fitness_is_usable(config, port, &d->box.ifaces, error))
			return false;
	FOR_PORTS(port, &d->box)
		if (config->global->datapath == DATAPATH_XDP &&
		    config_port_named(config, port->name) &&
		    !port_try_xdp(port, error))
			return false;
	return adapters_prepare(d->adapters, config, error) &&
	       metrics_listen(d->metrics, &config->global->metrics, error);
}

static void log_taken(const struct daemon *d, const struct config *written,
		      const struct config *expanded)
{
	FOR_EACH(port, expanded->ports, expanded->port_count) {
		const char *name = port->name.text;
		const struct config_port *pattern = pattern_of(written, name);

		if (pattern &&
		    !(d->expanded && config_port_named(d->expanded, name)))
			log_info("%s: taken up by the pattern %s of link %s",
				 name, pattern->name.text, pattern->link->name);
	}
}

static void apply(struct daemon *d, const struct config *written,
		  struct config *expanded)
{
	log_taken(d, written, expanded);
	roster_configure(&d->box, expanded);
	adapters_configure(d->adapters);
	patterns_free(d->expanded);
	d->expanded = expanded;
}

bool daemon_configure(struct daemon *d, struct config *config,
		      struct error *error)
{
	struct config *expanded = patterns_expand(config, &d->box.ifaces,
						  d->box.datapath.limits.ports);

	if (!prepare(d, expanded, error)) {
		patterns_free(expanded);
		config_free(config);
		return false;
	}
	apply(d, config, expanded);
	config_free(d->config);
	d->config = config;
	return true;
}

static bool have_same_ports(const struct config *a, const struct config *b)
{
	if (a->port_count != b->port_count)
		return false;
	for (size_t i = 0; i < a->port_count; i++)
		if (strcmp(a->ports[i].name.text, b->ports[i].name.text) != 0)
			return false;
	return true;
}

void daemon_roll_call(void *daemon)
{
	struct daemon *d = daemon;
	struct config *expanded;

	if (!patterns_exist(d->config))
		return;
	expanded = patterns_expand(d->config, &d->box.ifaces,
				   d->box.datapath.limits.ports);
	if (have_same_ports(expanded, d->expanded))
		patterns_free(expanded);
	else
		apply(d, d->config, expanded);
}

bool daemon_reload(struct daemon *d, struct error *error)
{
	struct config *config = NULL;

	/* The file may name an interface that has just been made. */
	kernel_read(&d->box);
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
	kernel_read(&d->box); /* IPv4 may matter from now on */
	ports_sync(&d->box);
	advise(d->config, &d->box.ifaces);
	log_info("reloaded %s", d->config->path);
	server_announce(d->server, "reloaded", "{}");
	return true;
}
