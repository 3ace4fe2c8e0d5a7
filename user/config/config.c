/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The structure itself: its sections, and writing it out. */
#include <stdarg.h>
#include <string.h>
#include <utlist.h>

#include "config/schema.h"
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

const struct config_key *config_key(enum config_kind kind, const char *name)
{
	const struct config_key *key = config_schemas[kind].keys;

	while (key->name && strcasecmp(key->name, name) != 0)
		key++;
	return key->name ? key : NULL;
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

struct config *config_new(const char *path)
{
	struct config *config = xcalloc(1, sizeof(*config));

	config->path = path ? xstrdup(path) : NULL;
	config->global = &config_section(config, SECTION_GLOBAL, "", 0)->global;
	config->mld = &config_section(config, SECTION_MLD, "", 0)->mld;
	config->pim = &config_section(config, SECTION_PIM, "", 0)->pim;
	config->vlanhello =
		&config_section(config, SECTION_VLANHELLO, "", 0)->vlanhello;
	return config;
}

static bool set_from_argument(struct config_section *section, const char *key,
			      const char *text, struct error *error)
{
	struct error why;
	struct config_input input = { config_key(section->kind, key), text, 0,
				      &why };

	if (!input.key)
		log_fatal("no key is called %s", key);
	return input.key->type->parse(&input,
				      config_field(section, input.key)) ||
	       fail(error, "%s \"%s\": %s", key, text, why.text);
}

struct config *config_of_link(const char *upstream,
			      const char *const *downstream, size_t count,
			      struct error *error)
{
	struct config *config = config_new(NULL);
	struct config_section *proxy = config_section(config, SECTION_PROXY,
						      "default", 0);
	bool good = set_from_argument(proxy, "upstream", upstream, error);

	for (size_t i = 0; good && i < count; i++)
		good = set_from_argument(proxy, "downstream", downstream[i],
					 error);
	if (good && config_finish(config, error))
		return config;
	config_free(config);
	return NULL;
}

void config_free(struct config *config)
{
	struct config_section *section, *next;

	if (!config)
		return;
	DL_FOREACH_SAFE(config->sections, section, next) {
		const struct config_key *key =
			config_schemas[section->kind].keys;

		for (; key->name; key++)
			if (key->type->free)
				key->type->free(config_field(section, key));
		free(section);
	}
	free(config->ports);
	free(config->path);
	free(config);
}

static bool has_effect(const struct config *config,
		       const struct config_section *section)
{
	FOR_EACH(port, config->ports, config->port_count)
		if (port->link == section || port->own_section == section)
			return true;
	return !config_schemas[section->kind].named;
}

static void print_section(const struct config_section *section, FILE *out)
{
	const struct config_schema *schema = &config_schemas[section->kind];

	fprintf(out, "[%s%s%s]\n", schema->name, schema->named ? " " : "",
		section->name);
	for (const struct config_key *key = schema->keys; key->name; key++) {
		fprintf(out, "%s =", key->name);
		key->type->print(key, config_field(section, key), out);
		fputc('\n', out);
	}
}

void config_print(const struct config *config, FILE *out)
{
	const struct config_section *section;

	DL_FOREACH(config->sections, section) {
		if (!has_effect(config, section))
			continue;
		if (section != config->sections)
			fputc('\n', out);
		print_section(section, out);
	}
}
