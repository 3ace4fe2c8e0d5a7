/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "port/patterns.h"

#include <fnmatch.h>

#include "lib/alloc.h"
#include "lib/text.h"
#include "maps.h"
#include "port/fitness.h"

bool pattern_is(const struct config_port *port)
{
	return port->role == ROLE_DOWNSTREAM && strpbrk(port->name.text, "*?");
}

static size_t count_patterns(const struct config *written)
{
	size_t count = 0;

	FOR_EACH(port, written->ports, written->port_count)
		count += pattern_is(port);
	return count;
}

bool patterns_exist(const struct config *written)
{
	return count_patterns(written);
}

const struct config_port *pattern_of(const struct config *written,
				     const char *name)
{
	const struct config_port *best = config_port_named(written, name);

	if (best)
		return pattern_is(best) ? best : NULL;
	for (const struct config_section *s = written->sections; s; s = s->next)
		if (s->kind == SECTION_INTERFACE && !strcmp(s->name, name))
			return NULL;
	FOR_EACH(port, written->ports, written->port_count)
		if (pattern_is(port) &&
		    !fnmatch(port->name.text, name, FNM_NOESCAPE) &&
		    (!best ||
		     strlen(port->name.text) > strlen(best->name.text)))
			best = port;
	return best;
}

static struct config_port port_for(const struct config_port *pattern,
				   const char *name)
{
	struct config_port port = *pattern;

	snprintf(port.name.text, sizeof(port.name.text), "%s", name);
	return port;
}

bool pattern_may_take(const struct config *written,
		      const struct config_port *pattern, const char *name,
		      const struct ifaces *ifaces, struct error *why)
{
	struct config_port port = port_for(pattern, name);
	char escaped[IF_NAMESIZE * TEXT_ESCAPE_GROWTH + 1];

	text_escape(escaped, sizeof(escaped), name);
	if (strcmp(escaped, name) != 0)
		return fail(why, "its name is not printable");
	return fitness_is_usable(written, &port, ifaces, why);
}

struct match {
	const struct config_port *pattern;
	const char *name;
};

/* The oldest interfaces come first, so a new one displaces none. */
static size_t find_matches(const struct config *written,
			   const struct ifaces *ifaces, struct match *matches,
			   size_t room)
{
	size_t count = 0;

	for (const struct iface *i = ifaces->table; i && count < room;
	     i = i->hh.next) {
		struct match match = { pattern_of(written, i->link.name),
				       i->link.name };

		if (match.pattern &&
		    pattern_may_take(written, match.pattern, match.name, ifaces,
				     &(struct error){ 0 }))
			matches[count++] = match;
	}
	return count;
}

struct config *patterns_expand(const struct config *written,
			       const struct ifaces *ifaces, size_t most)
{
	size_t named = written->port_count - count_patterns(written);
	struct config *config = xcalloc(1, sizeof(*config));
	struct match matches[DP_MAX_PORTS];
	size_t count = find_matches(written, ifaces, matches,
				    most > named ? most - named : 0);

	*config = *written;
	config->ports = xcalloc(named + count + 1, sizeof(*config->ports));
	config->port_count = 0;
	FOR_EACH(port, written->ports, written->port_count) {
		if (!pattern_is(port))
			config->ports[config->port_count++] = *port;
		FOR_EACH(match, matches, count)
			if (match->pattern == port)
				config->ports[config->port_count++] =
					port_for(port, match->name);
	}
	return config;
}

void patterns_free(struct config *expanded)
{
	if (expanded)
		free(expanded->ports);
	free(expanded);
}
