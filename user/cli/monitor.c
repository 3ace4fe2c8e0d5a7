/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include <stdlib.h>
#include <string.h>

#include "cli/cli.h"

static void print_event(json_t *event)
{
	const char *key;
	json_t *value;

	output_time(event);
	json_object_del(event, "time");
	json_object_foreach(event, key, value) {
		char *text = output_text(value);

		if (!strcmp(key, "event"))
			printf(" %s", text);
		else if (!json_is_null(value))
			printf(strchr(text, ' ') ? " %s=(%s)" : " %s=%s", key,
			       text);
		free(text);
	}
	putchar('\n');
}

static enum status run(const struct command *self, int argc, char **argv)
{
	static const struct option options[] = {
		{ "json", no_argument, NULL, 'J' }, { 0 }
	};
	bool json = false;

	while (cli_option(self, argc, argv, options, 0) != -1)
		json = true;
	return client_follow("monitor", "events", json ? NULL : print_event);
}

const struct command command_monitor = {
	"monitor",
	"print events as they happen",
	"usage: seam6 monitor [--json]\n\n"
	"Prints one event a line until it is interrupted, or fails when the controller\n"
	"of this network namespace stops.\n",
	run,
};
