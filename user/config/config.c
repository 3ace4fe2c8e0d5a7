/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "config/config.h"

#include <errno.h>
#include <fnmatch.h>
#include <string.h>
#include <utlist.h>

#include "config/read.h"
#include "config/section.h"
#include "config/validate.h"
#include "lib/alloc.h"

static struct config *config_new(const char *path)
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

struct config *config_parse(const char *path, const void *bytes, size_t len,
			    struct error *error)
{
	struct config *config = config_new(path);

	if (config_read_sections(config, bytes, len, error) &&
	    config_finish(config, error))
		return config;
	config_free(config);
	return NULL;
}

char *config_load(const char *path, size_t *len, struct error *error)
{
	char *bytes = xcalloc(CONFIG_MAX_BYTES + 1, 1);
	FILE *file = fopen(path, "re");
	bool good = true;

	*len = file ? fread(bytes, 1, CONFIG_MAX_BYTES + 1, file) : 0;
	if (!file || ferror(file))
		good = fail(error, "cannot read %s: %s", path, strerror(errno));
	else if (*len > CONFIG_MAX_BYTES)
		good = fail(
			error,
			"%s is larger than %d bytes, so it is no configuration file",
			path, CONFIG_MAX_BYTES);
	if (file)
		fclose(file);
	if (good)
		return bytes;
	free(bytes);
	return NULL;
}

struct config *config_read(const char *path, struct error *error)
{
	struct config *config;
	struct error why;
	size_t len;
	char *bytes = config_load(path, &len, &why);

	if (!bytes) {
		fail(error, "%s; name a file with -c", why.text);
		return NULL;
	}
	config = config_parse(path, bytes, len, error);
	free(bytes);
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
			      const char *const *switches, struct error *error)
{
	struct config *config = config_new(NULL);
	struct config_section *proxy = config_section(config, SECTION_PROXY,
						      "default", 0);
	bool good = set_from_argument(proxy, "upstream", upstream, error);

	for (size_t i = 0; good && i < count; i++)
		good = set_from_argument(proxy, "downstream", downstream[i],
					 error);
	for (; good && *switches; switches++)
		good = set_from_argument(proxy, *switches, "yes", error);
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

/* A pattern takes no interface that has a section, even an empty one. */
static bool keeps_from_pattern(const struct config_section *section,
			       const struct config_port *port)
{
	return section->kind == SECTION_INTERFACE &&
	       port->role == ROLE_DOWNSTREAM &&
	       strcmp(port->name.text, section->name) != 0 &&
	       !fnmatch(port->name.text, section->name, FNM_NOESCAPE);
}

static bool has_effect(const struct config *config,
		       const struct config_section *section)
{
	FOR_EACH(port, config->ports, config->port_count)
		if (port->link == section || port->own_section == section ||
		    keeps_from_pattern(section, port))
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
