/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "config/section.h"

#include <stdarg.h>
#include <string.h>
#include <utlist.h>

#include "lib/alloc.h"

static int section_order(const struct config_section *a,
			 const struct config_section *b)
{
	if (a->kind != b->kind)
		return (int)a->kind - (int)b->kind;
	return strverscmp(a->name, b->name);
}

struct config_section *config_section(struct config *config,
				      enum config_kind kind, const char *name,
				      int line)
{
	struct config_section wanted = { .kind = kind, .line = line }, *section;

	snprintf(wanted.name, sizeof(wanted.name), "%s", name);
	DL_SEARCH(config->sections, section, &wanted, section_order);
	if (section)
		return section;
	section = xcalloc(1, sizeof(*section));
	*section = wanted;
	if (config_schemas[kind].defaults)
		config_schemas[kind].defaults(section);
	DL_INSERT_INORDER(config->sections, section, section_order);
	return section;
}

int config_key_line(const struct config_section *section, const char *name)
{
	const struct config_key *key = config_key(section->kind, name);

	if (!key)
		log_fatal("no key is called %s", name);
	return section->key_lines[key - config_schemas[section->kind].keys];
}

bool config_fail(const struct config *config, int line, struct error *error,
		 const char *format, ...)
{
	char text[sizeof(error->text)];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	if (!config->path)
		return fail(error, "%s", text);
	if (!line)
		return fail(error, "%s: %s", config->path, text);
	return fail(error, "%s:%d: %s", config->path, line, text);
}

struct config_interface config_unset_interface(const struct config *config)
{
	struct config_section section = { 0 };

	config_schemas[SECTION_INTERFACE].defaults(&section);
	section.interface.mld_params = *config->mld;
	return section.interface;
}

const struct config_key *
config_next_change(const struct config *config,
		   const struct config_section *section,
		   const struct config_key *last)
{
	const struct config_schema *schema = &config_schemas[section->kind];
	struct config_section unset = { 0 };

	if (section->kind == SECTION_INTERFACE)
		unset.interface = config_unset_interface(config);
	else if (schema->defaults)
		schema->defaults(&unset);
	for (const struct config_key *key = last ? last + 1 : schema->keys;
	     key->name; key++)
		if (memcmp(config_field(section, key),
			   config_field(&unset, key), key->size) != 0)
			return key;
	return NULL;
}
