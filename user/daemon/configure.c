/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "daemon/configure.h"

#include "daemon/advice.h"
#include "port/fitness.h"
#include "port/kernel.h"
#include "port/roster.h"
#include "port/sync.h"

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

bool daemon_configure(struct daemon *d, struct config *config,
		      struct error *error)
{
	if (!prepare(d, config, error)) {
		config_free(config);
		return false;
	}
	roster_configure(&d->box, config);
	adapters_configure(d->adapters);
	config_free(d->config);
	d->config = config;
	return true;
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
	ports_sync(&d->box);
	advise(d->config, &d->box.ifaces);
	log_info("reloaded %s", d->config->path);
	server_announce(d->server, "reloaded", "{}");
	return true;
}
