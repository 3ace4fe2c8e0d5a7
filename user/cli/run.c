/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "cli/cli.h"
#include "daemon/daemon.h"
#include "maps.h"

static enum status run(const struct command *self, int argc, char **argv)
{
	static const struct option options[] = {
		{ "config", required_argument, NULL, 'c' },
		{ "upstream", required_argument, NULL, 'u' },
		{ "downstream", required_argument, NULL, 'd' },
		{ 0 },
	};
	const char *path = NULL, *upstream = NULL, *downstream[DP_MAX_PORTS];
	struct config *config;
	struct error error;
	size_t count = 0;
	int letter;

	while ((letter = cli_option(self, argc, argv, options, 0)) != -1) {
		const char **value = letter == 'c' ? &path : &upstream;

		if (letter == 'd' && count < ARRAY_LEN(downstream))
			downstream[count++] = optarg;
		else if (letter == 'd' || *value)
			return cli_misuse(self, "-%c is given too often",
					  letter);
		else
			*value = optarg;
	}
	if (!upstream != !count || (path && upstream))
		return cli_misuse(self,
				  "give -u together with -d, or else a file");

	if (upstream)
		config = config_of_link(upstream, downstream, count, &error);
	else
		config = config_read(path ? path : CONFIG_DEFAULT_PATH, &error);
	if (!config && upstream)
		return cli_misuse(self, "%s", error.text);
	return config && daemon_run(config, &error) ? STATUS_DONE :
						      cli_failure(&error);
}

const struct command command_run = {
	"run",
	"run the controller in the foreground",
	"usage: seam6 run -u IFACE -d IFACE [-d IFACE ...]\n"
	"       seam6 run [-c FILE]\n\n"
	"Runs until SIGTERM or SIGINT, reloads on SIGHUP, and logs to standard error.\n"
	"Needs root.\n\n"
	"  -u, --upstream IFACE    the interface towards the router\n"
	"  -d, --downstream IFACE  an interface towards hosts\n"
	"  -c, --config FILE       default: " CONFIG_DEFAULT_PATH "\n",
	run,
};
