/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "import/plan.h"

#include <stdarg.h>
#include <utlist.h>

#include "config/schema.h"
#include "lib/alloc.h"
#include "maps.h"

void plan_note(const struct plan *plan, const struct node *node,
	       const char *format, ...)
{
	struct error what, note;
	va_list args;

	va_start(args, format);
	vsnprintf(what.text, sizeof(what.text), format, args);
	va_end(args);
	fail(&note, "%.40s%s%.80s: %s", node->key, *node->value ? " " : "",
	     node->value, what.text);
	plan->import->note(plan->import->ctx, node->line, note.text);
}

bool plan_add(const struct plan *plan, const struct node *node,
	      enum config_kind kind, const char *key, const char *text,
	      void *list)
{
	struct error why;
	struct config_input input = { config_key(kind, key), text, node->line,
				      &why };

	if (input.key->type->parse(&input, list))
		return true;
	plan_note(plan, node, "left out: %s", why.text);
	return false;
}

struct plan_port *plan_port(struct plan *plan, const struct node *node,
			    const char *name)
{
	struct config_name parsed = { 0 };
	struct plan_port *port;

	if (!plan_add(plan, node, SECTION_PROXY, "upstream", name, &parsed))
		return NULL;
	DL_FOREACH(plan->ports, port)
		if (!strcmp(port->name.text, parsed.text))
			return port;
	if (strpbrk(parsed.text, "*?")) {
		plan_note(plan, node,
			  "left out: seam6 would read the name as a pattern");
		return NULL;
	}
	if (plan->port_count == DP_MAX_PORTS) {
		plan_note(plan, node, "left out: seam6 has at most %d ports",
			  DP_MAX_PORTS);
		return NULL;
	}
	port = xcalloc(1, sizeof(*port));
	port->name = parsed;
	DL_APPEND(plan->ports, port);
	plan->port_count++;
	return port;
}

void plan_join(struct plan *plan, struct plan_port *near, struct plan_port *far)
{
	const struct plan_port *former = far->upstream;
	struct plan_port *port;

	if (!near->upstream)
		near->upstream = near;
	DL_FOREACH(plan->ports, port)
		if (port == far || (former && port->upstream == former))
			port->upstream = near->upstream;
}

static void print_list(enum config_kind kind, const char *name,
		       const void *list, FILE *out)
{
	const struct config_key *key = config_key(kind, name);

	fprintf(out, "%s =", name);
	key->type->print(key, list, out);
	fputc('\n', out);
}

static void print_link(const struct plan *plan,
		       const struct plan_port *upstream, FILE *out)
{
	const struct plan_port *port;

	fprintf(out, "\n[proxy %s]\nupstream = %s\ndownstream =",
		upstream->name.text, upstream->name.text);
	DL_FOREACH(plan->ports, port)
		if (port->upstream == upstream && port != upstream)
			fprintf(out, " %s", port->name.text);
	fputc('\n', out);
	if (upstream->dns.len)
		print_list(SECTION_PROXY, "dns", &upstream->dns, out);
}

char *plan_print(const struct plan *plan, const char *origin)
{
	const struct plan_port *port;
	bool has_job = false;
	char *text = NULL;
	size_t len;
	FILE *out = open_memstream(&text, &len);

	if (!out)
		log_fatal("out of memory");
	fprintf(out, "# Imported from the configuration of %s.\n", origin);
	DL_FOREACH(plan->ports, port) {
		has_job |= port->upstream || port->answer.len;
		if (port->upstream == port)
			print_link(plan, port, out);
		if (!port->answer.len)
			continue;
		fprintf(out, "\n[interface %s]\n", port->name.text);
		print_list(SECTION_INTERFACE, "answer", &port->answer, out);
	}
	if (!fclose(out) && has_job)
		return text;
	free(text);
	return NULL;
}

void plan_free(struct plan *plan)
{
	struct plan_port *port, *next;

	DL_FOREACH_SAFE(plan->ports, port, next) {
		free(port->answer.items);
		free(port);
	}
}
