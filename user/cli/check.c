/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "cli/cli.h"
#include "daemon/advice.h"
#include "port/fitness.h"
#include "port/hook/bypass.h"
#include "port/patterns.h"

static void check_port(const struct config *config,
		       const struct config_port *port,
		       const struct ifaces *ifaces, bool quiet)
{
	const char *name = port->name.text;
	const char *against = fitness_against_xdp(config, port, ifaces);
	const struct iface *iface = iface_named(ifaces, name);
	struct error why;

	if (iface)
		bypass_warn(config, port, iface->link.ifindex, 0);
	if (!iface)
		log_warning("%s is absent; seam6 will wait for it", name);
	else if (!fitness_is_usable(config, port, ifaces, &why))
		log_warning("%s", why.text);
	else if (!quiet && against)
		printf("%s: tc, since %s\n", name, against);
	else if (!quiet)
		printf("%s: xdp, if its driver takes the program\n", name);
}

static void check_pattern(const struct config *written,
			  const struct config_port *pattern,
			  const struct ifaces *ifaces)
{
	const char *text = pattern->name.text;
	bool matches = false;
	struct error why;

	for (const struct iface *i = ifaces->table; i; i = i->hh.next) {
		if (pattern_of(written, i->link.name) != pattern)
			continue;
		matches = true;
		if (pattern_may_take(written, pattern, i->link.name, ifaces,
				     &why))
			printf("%s: takes %s\n", text, i->link.name);
		else
			log_warning("%s leaves out %s: %s", text, i->link.name,
				    why.text);
	}
	if (!matches)
		printf("%s: takes no interface at present\n", text);
}

static void check_ports(const struct config *written,
			const struct ifaces *ifaces, bool quiet)
{
	struct config *config = patterns_expand(written, ifaces, DP_MAX_PORTS);

	FOR_EACH(port, written->ports, written->port_count)
		if (pattern_is(port) && !quiet)
			check_pattern(written, port, ifaces);
	FOR_EACH(port, config->ports, config->port_count)
		check_port(config, port, ifaces, quiet);
	advise(written, ifaces);
	patterns_free(config);
}

static void check_machine(const struct config *config, bool quiet)
{
	struct ifaces ifaces = { 0 };
	struct error error;

	if (ifaces_load(&ifaces, &error))
		check_ports(config, &ifaces, quiet);
	else
		log_warning("%s", error.text);
	ifaces_free(&ifaces);
}

static enum status run(const struct command *self, int argc, char **argv)
{
	static const struct option options[] = {
		{ "config", required_argument, NULL, 'c' },
		{ "print", no_argument, NULL, 'P' },
		{ 0 },
	};
	const char *path = CONFIG_DEFAULT_PATH;
	struct config *config;
	struct error error;
	bool print = false;
	int letter;

	while ((letter = cli_option(self, argc, argv, options, 0)) != -1) {
		if (letter == 'c')
			path = optarg;
		else
			print = true;
	}
	config = config_read(path, &error);
	if (!config)
		return cli_failure(&error);
	check_machine(config, print);
	if (print)
		config_print(config, stdout);
	else
		puts("The configuration is valid.");
	config_free(config);
	return STATUS_DONE;
}

const struct command command_check = {
	"check",
	"validate a configuration file",
	"usage: seam6 check [-c FILE] [--print]\n\n"
	"Validates the file, and warns of what this machine cannot do. Needs no root,\n"
	"but only root is warned about the firewall.\n\n"
	"  -c, --config FILE  default: " CONFIG_DEFAULT_PATH "\n"
	"      --print        write the effective configuration\n",
	run,
};
