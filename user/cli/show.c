/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include <string.h>

#include "cli/cli.h"
#include "lib/alloc.h"
#include "lib/text.h"

#define COLUMNS(...) ((const char *const[]){ __VA_ARGS__, NULL })

/* Of the ports that are well, and of those that are not. */
enum { SUMMARY_PORTS = 10 };

struct topic {
	const char *name;
	const char *const *columns;
	void (*print)(json_t *result); /* in place of a table */
};

static void print_counters(json_t *counters)
{
	json_t *rows = json_array(), *count;
	const char *name;

	json_object_foreach(counters, name, count)
		json_array_append_new(rows, json_pack("{ss sO}", "reason", name,
						      "count", count));
	output_table(rows, COLUMNS("reason", "count"));
	json_decref(rows);
}

static json_int_t sum_of(json_t *counters, const char *kind)
{
	json_int_t sum = 0;
	const char *name;
	json_t *count;

	json_object_foreach(counters, name, count)
		if (!strncmp(name, kind, strlen(kind)))
			sum += json_integer_value(count);
	return sum;
}

static json_int_t number_at(const json_t *object, const char *key)
{
	return json_integer_value(json_object_get(object, key));
}

static void print_some_ports(const json_t *ports)
{
	json_t *shown = json_array(), *port;
	size_t i, well = 0, unwell = 0;

	json_array_foreach(ports, i, port)
		if ((string_at(port, "reason") ? unwell++ : well++) <
		    SUMMARY_PORTS)
			json_array_append(shown, port);
	output_table(shown,
		     COLUMNS("name", "link", "role", "datapath", "state"));
	if (json_array_size(shown) < json_array_size(ports))
		printf("and %zu more: see \"seam6 show ports\"\n",
		       json_array_size(ports) - json_array_size(shown));
	putchar('\n');
	json_array_foreach(shown, i, port)
		if (string_at(port, "reason"))
			printf("%s is not forwarding: %s\n",
			       string_at(port, "name"),
			       string_at(port, "reason"));
	json_decref(shown);
}

static void print_summary(json_t *summary)
{
	json_t *counters = json_object_get(summary, "counters");
	json_int_t up = number_at(summary, "uptime");

	printf("seam6 %s, pid %lld, up %lld:%02lld:%02lld\n\n",
	       string_at(summary, "version"), number_at(summary, "pid"),
	       up / 3600, up / 60 % 60, up % 60);
	print_some_ports(json_object_get(summary, "ports"));
	printf("%lld neighbors, %lld group memberships, %lld multicast routes\n%lld packets forwarded, %lld dropped\n",
	       number_at(summary, "neighbors"), number_at(summary, "groups"),
	       number_at(summary, "routes"), sum_of(counters, "forward-"),
	       sum_of(counters, "drop-"));
}

static const struct topic topics[] = {
	{ "summary", NULL, print_summary },
	{ "ports",
	  COLUMNS("name", "link", "role", "datapath", "state", "reason"),
	  NULL },
	{ "neighbors", COLUMNS("address", "interface", "lladdr", "state"),
	  NULL },
	{ "groups",
	  COLUMNS("interface", "group", "version", "mode", "expires",
		  "sources"),
	  NULL },
	{ "queriers",
	  COLUMNS("interface", "querier", "self", "version", "gets"), NULL },
	{ "routes", COLUMNS("source", "group", "rp", "iif", "packets", "oifs"),
	  NULL },
	{ "pim", COLUMNS("interface", "address", "dr", "neighbors"), NULL },
	{ "rps", COLUMNS("groups", "rp", "bsr", "priority", "expires"), NULL },
	{ "switches", COLUMNS("interface", "state", "blocked", "neighbors"),
	  NULL },
	{ "counters", NULL, print_counters },
};

static enum status show(const struct topic *topic, int format)
{
	json_t *reply, *result;
	struct error error;
	char request[64];

	snprintf(request, sizeof(request), "show %s", topic->name);
	reply = client_call(request, &error);
	if (!reply)
		return cli_failure(&error);
	result = json_object_get(reply, "result");
	if (format == 'J')
		output_json(result, false);
	else if (format == 'D')
		output_dot(result);
	else if (topic->print)
		topic->print(result);
	else
		output_table(result, topic->columns);
	json_decref(reply);
	return STATUS_DONE;
}

static enum status run(const struct command *self, int argc, char **argv)
{
	static const struct option options[] = {
		{ "json", no_argument, NULL, 'J' },
		{ "dot", no_argument, NULL, 'D' },
		{ 0 }
	};
	const char *names[ARRAY_LEN(topics) + 1] = { 0 }, *name;
	int format = 0, letter;

	while ((letter = cli_option(self, argc, argv, options, 1)) != -1) {
		if (format && format != letter)
			return cli_misuse(self,
					  "give --json or --dot, not both");
		format = letter;
	}
	name = optind < argc ? argv[optind] : topics->name;
	if (format == 'D' && strcmp(name, "switches") != 0)
		return cli_misuse(self,
				  "only switches can be shown with --dot");
	for (size_t i = 0; i < ARRAY_LEN(topics); i++) {
		names[i] = topics[i].name;
		if (!strcmp(name, names[i]))
			return show(&topics[i], format);
	}
	return cli_misuse(self, "unknown topic \"%s\" (\"%s\" is nearest)",
			  name, text_nearest(name, names));
}

const struct command command_show = {
	"show",
	"show the controller's state",
	"usage: seam6 show [TOPIC] [--json | --dot]\n\n"
	"Asks the controller of this network namespace. The topics:\n\n"
	"  summary    one screen; the default\n"
	"  ports      each port's state, and the reason for it\n"
	"  neighbors  the neighbour cache\n"
	"  groups     the multicast listeners on each port\n"
	"  queriers   each port's MLD querier\n"
	"  routes     the multicast routes\n"
	"  pim        PIM neighbours and designated routers\n"
	"  rps        the static RPs, and those from a Bootstrap Router\n"
	"  switches   VlanHello ports and neighbours; --dot writes them for Graphviz\n"
	"  counters   packets, by what became of them\n",
	run,
};
