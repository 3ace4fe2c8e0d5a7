/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include <stdlib.h>
#include <string.h>

#include "cli/cli.h"
#include "lib/addr.h"

/* The field, unless it is null. */
static void print_field(const json_t *line, const char *lead, const char *key)
{
	const json_t *value = json_object_get(line, key);
	char *text = output_text(value);

	if (!json_is_null(value))
		printf("%s%s", lead, text);
	free(text);
}

static void print_line(json_t *line)
{
	output_time(line);
	if (json_object_get(line, "left_out")) {
		print_field(line, " ", "left_out");
		puts(" packets left out");
		return;
	}
	print_field(line, " ", "source");
	print_field(line, " > ", "destination");
	print_field(line, " ", "protocol");
	print_field(line, " ", "source_port");
	print_field(line, ">", "destination_port");
	print_field(line, " ", "type");
	print_field(line, " for ", "target");
	print_field(line, " length=", "length");
	printf(" in=%s", string_at(line, "in") ? string_at(line, "in") : "-");
	print_field(line, " out=", "out");
	print_field(line, " ", "reason");
	putchar('\n');
}

static enum status run(const struct command *self, int argc, char **argv)
{
	static const struct option options[] = {
		{ "json", no_argument, NULL, 'J' }, { 0 }
	};
	char request[sizeof("trace ") + sizeof(struct addr_text)];
	struct prefix prefix = { 0 };
	bool json = false;

	while (cli_option(self, argc, argv, options, 1) != -1)
		json = true;
	if (optind < argc) /* a zone, as other tools want it, does no harm */
		argv[optind][strcspn(argv[optind], "%")] = '\0';
	if (optind < argc && !ip_prefix_parse(argv[optind], &prefix))
		return cli_misuse(self, "\"%s\" is no address or prefix",
				  argv[optind]);
	snprintf(request, sizeof(request), "trace %s", prefix_text(&prefix).s);
	return client_follow(request, "packets", json ? NULL : print_line);
}

const struct command command_trace = {
	"trace",
	"print what becomes of each packet",
	"usage: seam6 trace [ADDRESS | PREFIX] [--json]\n\n"
	"Prints a line for each packet from or to the address, and for Neighbor\n"
	"Discovery about it, until it is interrupted. A line has the ports by which the\n"
	"packet came and went, and the reason as \"seam6 show counters\" names it.\n"
	"Needs root.\n",
	run,
};
