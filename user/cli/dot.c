/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The box, its ports and the switches beyond them, for Graphviz. */
#include <string.h>

#include "cli/cli.h"

/* Without the quotation marks around it. Graphviz reads entities in labels. */
static void put_text(const char *text)
{
	for (; text && *text; text++) {
		if (strchr("\"\\", *text))
			putchar('\\');
		if (*text == '&')
			fputs("&amp;", stdout);
		else
			putchar(*text);
	}
}

static void put_neighbor(size_t port, const json_t *neighbor)
{
	const char *id = string_at(neighbor, "switch");
	const char *relation = string_at(neighbor, "relation");

	printf("\t\"%s\" [label=\"%s\\n%s\"];\n", id, id,
	       string_at(neighbor, "ip"));
	printf("\tport%zu -- \"%s\" [label=\"port %lld\\n%s\"%s];\n", port, id,
	       json_integer_value(json_object_get(neighbor, "port")), relation,
	       strcmp(relation, "two-way") != 0 ? ", style=dashed" : "");
}

void output_dot(const json_t *ports)
{
	const json_t *port, *neighbor;
	size_t i, j;

	puts("graph seam6 {\n\tnode [shape=box];\n\tbox [label=\"this box\", style=bold];");
	json_array_foreach(ports, i, port) {
		printf("\tport%zu [shape=ellipse, label=\"", i);
		put_text(string_at(port, "interface"));
		printf("\\n%s%s\"];\n\tbox -- port%zu;\n",
		       string_at(port, "state"),
		       json_is_true(json_object_get(port, "blocked")) ?
			       ", blocked" :
			       "",
		       i);
		json_array_foreach(json_object_get(port, "neighbors"), j,
				   neighbor)
			put_neighbor(i, neighbor);
	}
	puts("}");
}
