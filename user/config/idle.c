/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "config/idle.h"

#include <string.h>

#include "config/section.h"

static bool is_used(const struct config *config, enum config_kind kind)
{
	bool mld = false, vlanhello = false;

	FOR_EACH(port, config->ports, config->port_count) {
		mld |= config_runs_mld(port);
		vlanhello |= port->own.vlanhello != HELLO_NO;
	}
	return (kind != SECTION_MLD || mld) &&
	       (kind != SECTION_PIM || config->runs_pim) &&
	       (kind != SECTION_VLANHELLO || vlanhello);
}

/* What the port would have to do for a key of its [interface] to matter. */
static const char *need_of(const struct config *config,
			   const struct config_port *port, const char *key)
{
	if (!port)
		return "has no job";
	if ((!strcmp(key, "dr-priority") || !strcmp(key, "bsr-border")) &&
	    !port->own.pim)
		return "runs no PIM";
	if (!strcmp(key, "scope-boundary") && !port->own.pim &&
	    !config_runs_mld(port))
		return "routes no multicast";
	if (!strcmp(key, "join") && !port->link && !config->runs_pim)
		return "gets no streams unless some interface runs PIM";
	if (!strcmp(key, "join") && port->link && !config_runs_mld(port))
		return "gets all streams without snooping";
	if (config_key(SECTION_MLD, key) && !config_runs_mld(port))
		return "runs no MLD";
	return NULL;
}

static const struct prefix *
without_embedded_rp(const struct config_prefixes *list)
{
	const struct prefix embedded = { { { 0xff, 0x70 } }, 12 };

	FOR_EACH(prefix, list->items, list->len)
		if (!prefix_contains(&embedded, &prefix->address) &&
		    !prefix_contains(prefix, &embedded.address))
			return prefix;
	return NULL;
}

bool config_takes_effect(const struct config *config,
			 const struct config_section *section,
			 struct error *why)
{
	const struct config_key *key = config_next_change(config, section,
							  NULL);
	const char *kind = config_schemas[section->kind].name, *need;
	const struct prefix *stray;

	if (key && !is_used(config, section->kind))
		return fail(why,
			    "[%s] has no effect, since no interface runs it",
			    kind);
	for (; key && section->kind == SECTION_INTERFACE;
	     key = config_next_change(config, section, key))
		if ((need = need_of(config,
				    config_port_named(config, section->name),
				    key->name)))
			return fail(why, "\"%s\" has no effect, since %s %s",
				    key->name, section->name, need);
	if (section->kind == SECTION_PIM &&
	    ((stray = without_embedded_rp(&section->pim.allow)) ||
	     (stray = without_embedded_rp(&section->pim.deny))))
		return fail(
			why,
			"%s matches no group with an embedded RP; those are in ff70::/12",
			prefix_text(stray).s);
	return true;
}
