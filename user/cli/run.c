/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include <ctype.h>

#include "cli/cli.h"
#include "daemon/daemon.h"
#include "maps.h"

static void add_switch(const char **switches, const struct option *option,
		       int letter)
{
	while (option->val != letter)
		option++;
	while (*switches && *switches != option->name)
		switches++;
	*switches = option->name;
}

static enum status run(const struct command *self, int argc, char **argv)
{
	static const struct option options[] = {
		{ "config", required_argument, NULL, 'c' },
		{ "upstream", required_argument, NULL, 'u' },
		{ "downstream", required_argument, NULL, 'd' },
		/* Each of these sets the key of its name. */
		{ "advertise", no_argument, NULL, 'A' },
		{ "firewall", no_argument, NULL, 'F' },
		{ "ipv4", no_argument, NULL, 'I' },
		{ "ra-guard", no_argument, NULL, 'G' },
		{ 0 },
	};
	const char *path = NULL, *upstream = NULL, *downstream[DP_MAX_PORTS];
	const char *switches[ARRAY_LEN(options)] = { 0 };
	struct config *config;
	struct error error;
	size_t count = 0;
	int letter;

	while ((letter = cli_option(self, argc, argv, options, 0)) != -1) {
		const char **value = letter == 'c' ? &path : &upstream;

		if (isupper(letter))
			add_switch(switches, options, letter);
		else if (letter == 'd' && count < ARRAY_LEN(downstream))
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
	if (*switches && !upstream)
		return cli_misuse(
			self,
			"--%s goes with -u and -d; in a file, write \"%s = yes\" under [proxy]",
			*switches, *switches);

	if (upstream)
		config = config_of_link(upstream, downstream, count, switches,
					&error);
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
	"usage: seam6 run -u IFACE -d IFACE [-d IFACE ...] [OPTION...]\n"
	"       seam6 run [-c FILE]\n\n"
	"Runs until SIGTERM or SIGINT, reloads on SIGHUP, and logs to standard error.\n"
	"Needs root.\n\n"
	"  -u, --upstream IFACE    the interface towards the router\n"
	"  -d, --downstream IFACE  an interface towards hosts\n"
	"      --advertise         advertise the upstream prefixes if no router does\n"
	"      --firewall          pass unicast through netfilter's forward chain\n"
	"      --ipv4              carry IPv4 too, with ARP, DHCP and broadcast\n"
	"      --ra-guard          drop the advertisements of routers downstream\n"
	"  -c, --config FILE       default: " CONFIG_DEFAULT_PATH "\n",
	run,
};
