/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include <net/if.h>
#include <string.h>

#include "cli/cli.h"

static enum status run(const struct command *self, int argc, char **argv)
{
	char request[sizeof("clear ") + IF_NAMESIZE];
	struct error error;
	const char *name;
	json_t *reply;

	cli_option(self, argc, argv, &(struct option){ 0 }, 1);
	name = optind < argc ? argv[optind] : "";
	if (!*name || strlen(name) >= IF_NAMESIZE || strchr(name, '\n'))
		return cli_misuse(self, "give the name of one interface");
	snprintf(request, sizeof(request), "clear %s", name);
	reply = client_call(request, &error);
	if (!reply)
		return cli_failure(&error);
	if (!json_is_true(json_object_get(reply, "result")))
		log_info("%s is not held down", name);
	json_decref(reply);
	return STATUS_DONE;
}

const struct command command_clear = {
	"clear",
	"end the hold-down of a port",
	"usage: seam6 clear IFACE\n\n"
	"Starts the port again at once. If the cause is still there, so is the hold-down\n"
	"a moment later. Needs root.\n",
	run,
};
