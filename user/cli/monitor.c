/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "cli/cli.h"

static void print_event(json_t *event)
{
	double when = json_number_value(json_object_get(event, "time"));
	time_t seconds = (time_t)when;
	char clock[16] = "";
	const char *key;
	struct tm local;
	json_t *value;

	if (localtime_r(&seconds, &local))
		strftime(clock, sizeof(clock), "%T", &local);
	printf("%s.%03d", clock, (int)((when - (double)seconds) * 1000));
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
	struct error error;
	bool json = false;
	json_t *event;
	FILE *stream;

	while (cli_option(self, argc, argv, options, 0) != -1)
		json = true;
	stream = client_ask("monitor", true, &error);
	if (!stream)
		return cli_failure(&error);
	while (!fflush(stdout) && (event = client_read(stream, &error))) {
		if (!json_object_get(event, "event"))
			log_info("waiting for events");
		else if (json)
			output_json(event, true);
		else
			print_event(event);
		json_decref(event);
	}
	fclose(stream);
	return ferror(stdout) ? STATUS_FAILED : cli_failure(&error);
}

const struct command command_monitor = {
	"monitor",
	"print events as they happen",
	"usage: seam6 monitor [--json]\n\n"
	"Prints one event a line until it is interrupted, or fails when the controller\n"
	"of this network namespace stops.\n",
	run,
};
