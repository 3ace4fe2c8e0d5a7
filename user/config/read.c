/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "config/read.h"

#include <string.h>

#include "config/decode.h"
#include "config/foreign.h"
#include "config/section.h"
#include "lib/alloc.h"
#include "lib/text.h"

struct reader {
	struct config *config;
	struct error *error;
	const char *current; /* the whole line */
	int line;
	struct config_section *section;
	size_t headers;
};

#define REFUSE(r, ...) \
	config_fail((r)->config, (r)->line, (r)->error, __VA_ARGS__)

static bool check_name(struct reader *r, enum config_kind kind,
		       const char *name)
{
	const char *kind_name = config_schemas[kind].name;
	char escaped[CONFIG_MAX_NAME * TEXT_ESCAPE_GROWTH + 1];

	if (!config_schemas[kind].named && *name)
		return REFUSE(r, "[%s] takes no name", kind_name);
	text_escape(escaped, sizeof(escaped), name);
	if (strlen(name) > CONFIG_MAX_NAME || strcmp(escaped, name) != 0)
		return REFUSE(
			r,
			"[%s %s]: a name has at most %d printable characters",
			kind_name, name, CONFIG_MAX_NAME);
	if (*name && !config_is_bare(name))
		return REFUSE(r, "[%s %s]: write the name without quotes or #",
			      kind_name, name);
	return true;
}

static bool open_section(struct reader *r, enum config_kind kind,
			 const char *name)
{
	struct config_name interface;
	struct error why;

	if (kind == SECTION_INTERFACE) {
		if (!config_name.parse(
			    &(struct config_input){ .text = name, .why = &why },
			    &interface))
			return REFUSE(r, "[interface %.80s]: %s", name,
				      why.text);
		name = interface.text;
	}
	if (!check_name(r, kind, name))
		return false;
	if (config_schemas[kind].named && !*name)
		name = "default";
	r->section = config_section(r->config, kind, name, r->line);
	return true;
}

static bool read_header(struct reader *r, char *line)
{
	const char *kinds[SECTION_KINDS + 1] = { 0 }, *word, *name;
	char *close = strchr(line, ']');

	if (!close || close[1])
		return REFUSE(
			r,
			"\"%.80s\" is no section header; write it like [proxy home]",
			line);
	*close = '\0';
	line = config_trim(line + 1);
	word = strsep(&line, " \t");
	name = line ? config_unquote(config_trim(line)) : "";
	if (++r->headers > CONFIG_MAX_ITEMS)
		return REFUSE(r, "more than %d sections", CONFIG_MAX_ITEMS);
	for (enum config_kind kind = 0; kind < SECTION_KINDS; kind++) {
		kinds[kind] = config_schemas[kind].name;
		if (!strcasecmp(word, kinds[kind]))
			return open_section(r, kind, name);
	}
	if (text_is_like(word, text_nearest(word, kinds)))
		return REFUSE(r, "unknown section [%.80s]; did you mean [%s]?",
			      word, text_nearest(word, kinds));
	return REFUSE(r, "unknown section [%.80s]; write %s", word,
		      text_choices(kinds).s);
}

/* Lists the sections that have the key. False if none has. */
static bool find_homes(const char *name, char *homes, size_t size)
{
	int len = 0;

	for (enum config_kind kind = 0; kind < SECTION_KINDS; kind++)
		if (config_key(kind, name))
			len += snprintf(
				homes + len, size - len, "%s[%s%s]",
				len ? " or " : "", config_schemas[kind].name,
				config_schemas[kind].named ? " NAME" : "");
	return len;
}

/* NULL if that kind of section has no key like it. */
static const char *similar_key(enum config_kind kind, const char *name)
{
	const char *names[CONFIG_MAX_KEYS + 1] = { 0 };
	size_t count = 0;

	for (const struct config_key *key = config_schemas[kind].keys;
	     key->name; key++)
		if (text_is_like(name, key->name))
			names[count++] = key->name;
	return text_nearest(name, names);
}

static bool refuse_key(struct reader *r, const char *name, const char *value)
{
	const char *names[SECTION_KINDS + 2] = { 0 }, *own, *nearest;
	char homes[SECTION_KINDS * 24];
	size_t count = 0;

	if (find_homes(name, homes, sizeof(homes)))
		return REFUSE(r, "%s = %.80s: this key belongs in a section %s",
			      name, value, homes);
	if (!r->section)
		return REFUSE(r, "\"%.80s\" stands before the first section",
			      r->current);
	own = similar_key(r->section->kind, name);
	if (own)
		names[count++] = own; /* wins a tie */
	for (enum config_kind kind = 0; kind < SECTION_KINDS; kind++)
		if ((names[count] = similar_key(kind, name)))
			count++;
	nearest = text_nearest(name, names);
	if (!nearest)
		return REFUSE(
			r,
			"%.80s = %.80s: unknown key; \"man seam6.conf\" lists those of [%s]",
			name, value, config_schemas[r->section->kind].name);
	if (nearest != own && find_homes(nearest, homes, sizeof(homes)))
		return REFUSE(
			r,
			"%.80s = %.80s: unknown key; did you mean \"%s\" in %s?",
			name, value, nearest, homes);
	return REFUSE(r, "%.80s = %.80s: unknown key; did you mean \"%s\"?",
		      name, value, nearest);
}

static bool take(struct reader *r, const struct config_key *key,
		 const char *text)
{
	struct error why;
	struct config_input input = { key, text, r->line, &why };

	return key->type->parse(&input, config_field(r->section, key)) ||
	       REFUSE(r, "%s = %.80s: %s", key->name, input.text, why.text);
}

static bool set_key(struct reader *r, const char *name, char *value)
{
	const struct config_key *key =
		r->section ? config_key(r->section->kind, name) : NULL;
	char *item;
	int *line;

	if (!key)
		return refuse_key(r, name, value);
	line = &r->section->key_lines[key -
				      config_schemas[r->section->kind].keys];
	if (*line && !key->type->free && !key->type->by_item)
		return REFUSE(r, "%s = %.80s: line %d has set this key already",
			      key->name, value, *line);
	if (!*line)
		*line = r->line;
	value = config_unquote(value);
	if (!key->type->by_item)
		return take(r, key, value);
	while ((item = config_next_item(&value)))
		if (!take(r, key, item))
			return false;
	return true;
}

static bool read_setting(struct reader *r, char *line)
{
	const char *name = config_strip(strsep(&line, "=:"));

	if (!line)
		return REFUSE(
			r,
			"\"%.80s\" is neither \"key = value\" nor a [section]",
			r->current);
	return set_key(r, name, config_strip(line));
}

static bool read_line(struct reader *r)
{
	char *copy;
	bool good;

	if (strlen(r->current) >= CONFIG_MAX_LINE)
		return REFUSE(
			r,
			"the line is longer than %d characters; repeat the key to go on with a list",
			CONFIG_MAX_LINE - 1);
	copy = xstrdup(r->current);
	good = *copy == '[' ? read_header(r, copy) : read_setting(r, copy);
	free(copy);
	return good;
}

static bool is_ours(const struct reader *r, const char *text)
{
	enum config_foreign foreign = config_foreign(text);

	if (!text)
		return REFUSE(r, "this is not a text file in UTF-8 or UTF-16");
	return !foreign ||
	       REFUSE(r,
		      "this is a file for %s; \"seam6 import %s\" translates it",
		      foreign == FOREIGN_NDPPD ? "ndppd" : "odhcpd",
		      r->config->path);
}

bool config_read_sections(struct config *config, const void *bytes, size_t len,
			  struct error *error)
{
	struct reader r = { .config = config, .error = error };
	char *text = config_decode(bytes, len), *rest = text;
	bool good = is_ours(&r, text);

	while (good && rest) {
		r.current = config_trim(strsep(&rest, "\n"));
		r.line++;
		good = !*r.current || read_line(&r);
	}
	free(text);
	return good;
}
