/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* inih splits the lines that decode.c has cleaned. */
#include "config/read.h"

#include <ini.h>
#include <string.h>

#include "config/decode.h"
#include "config/section.h"
#include "lib/alloc.h"
#include "lib/text.h"

/* inih cuts a section's header to this length without a word. */
enum { INIH_MAX_SECTION = 49 };

struct reader {
	struct config *config;
	struct error *error;
	char *rest; /* of the text */
	const char *current;
	int line;
	struct config_section *section;
	size_t headers;
	bool in_header;
	bool failed;
};

#define REFUSE(r, ...)       \
	((r)->failed = true, \
	 config_fail((r)->config, (r)->line, (r)->error, __VA_ARGS__))

static bool check_line(struct reader *r, size_t size)
{
	const char *line = r->current, *close = strchr(line, ']');

	if (strlen(line) >= size)
		return REFUSE(
			r,
			"the line is longer than %zu characters; repeat the key to go on with a list",
			size - 1);
	if (r->in_header &&
	    (!close || close[1] || close - line > INIH_MAX_SECTION))
		return REFUSE(
			r,
			"\"%.80s\" is no section header; write it like [proxy home]",
			line);
	return true;
}

/*
 * inih does not report a section until it has a key, so each header is followed
 * by a line with an empty one.
 */
static char *next_line(char *to, int size, void *data)
{
	struct reader *r = data;

	if (r->in_header)
		return memcpy(to, "=", 2);
	if (!r->rest)
		return NULL;
	r->current = config_trim(strsep(&r->rest, "\n"));
	r->line++;
	r->in_header = *r->current == '[';
	if (!check_line(r, size))
		return NULL;
	return memcpy(to, r->current, strlen(r->current) + 1);
}

static bool check_name(struct reader *r, enum config_kind kind,
		       const char *name)
{
	const char *kind_name = config_schemas[kind].name;
	char escaped[CONFIG_MAX_NAME * TEXT_ESCAPE_GROWTH + 1];
	struct config_name interface;
	struct error why;

	if (!config_schemas[kind].named && *name)
		return REFUSE(r, "[%s] takes no name", kind_name);
	if (kind == SECTION_INTERFACE &&
	    !config_name.parse(
		    &(struct config_input){ .text = name, .why = &why },
		    &interface))
		return REFUSE(r, "[interface %s]: %s", name, why.text);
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

static bool open_section(struct reader *r, char *header)
{
	const char *kinds[SECTION_KINDS + 1] = { 0 }, *word, *name;

	header = config_trim(header);
	word = strsep(&header, " \t");
	name = header ? config_unquote(config_trim(header)) : "";
	if (++r->headers > CONFIG_MAX_ITEMS)
		return REFUSE(r, "more than %d sections", CONFIG_MAX_ITEMS);
	for (enum config_kind kind = 0; kind < SECTION_KINDS; kind++) {
		kinds[kind] = config_schemas[kind].name;
		if (strcasecmp(word, kinds[kind]) != 0)
			continue;
		if (!check_name(r, kind, name))
			return false;
		if (config_schemas[kind].named && !*name)
			name = "default";
		r->section = config_section(r->config, kind, name, r->line);
		return true;
	}
	return REFUSE(r, "unknown section [%s]; did you mean [%s]?", word,
		      text_nearest(word, kinds));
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

static const char *nearest_key(enum config_kind kind, const char *name)
{
	const struct config_key *keys = config_schemas[kind].keys;
	const char *names[CONFIG_MAX_KEYS + 1] = { 0 };

	for (size_t i = 0; keys[i].name; i++)
		names[i] = keys[i].name;
	return text_nearest(name, names);
}

static bool refuse_key(struct reader *r, const char *name, const char *value)
{
	const char *names[SECTION_KINDS + 2] = { 0 }, *nearest;
	char homes[SECTION_KINDS * 24];

	if (find_homes(name, homes, sizeof(homes)))
		return REFUSE(r, "%s = %.80s: this key belongs in a section %s",
			      name, value, homes);
	if (!r->section)
		return REFUSE(r, "\"%.80s\" stands before the first section",
			      r->current);
	names[0] = nearest_key(r->section->kind, name); /* wins a tie */
	for (enum config_kind kind = 0; kind < SECTION_KINDS; kind++)
		names[kind + 1] = nearest_key(kind, name);
	nearest = text_nearest(name, names);
	if (nearest != names[0] && find_homes(nearest, homes, sizeof(homes)))
		return REFUSE(
			r,
			"%.80s = %.80s: unknown key; did you mean \"%s\", or \"%s\" in %s?",
			name, value, names[0], nearest, homes);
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
	if (*line && !key->type->free)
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

static int handle(void *data, const char *section, const char *name,
		  const char *value)
{
	struct reader *r = data;
	char *text = xstrdup(r->in_header ? section : value);
	bool good = r->in_header ? open_section(r, text) :
				   set_key(r, name, text);

	r->in_header = false;
	free(text);
	return good;
}

static bool read_text(struct reader *r)
{
	if (!r->rest)
		return REFUSE(r, "this is not a text file in UTF-8 or UTF-16");
	ini_max_line = CONFIG_MAX_LINE;
	ini_allow_multiline = false;
	ini_allow_inline_comments = false;
	ini_stop_on_first_error = true;
	if (ini_parse_stream(next_line, r, handle, r) && !r->failed)
		return REFUSE(
			r,
			"\"%.80s\" is neither \"key = value\" nor a [section]",
			r->current);
	return !r->failed;
}

bool config_read_sections(struct config *config, const void *bytes, size_t len,
			  struct error *error)
{
	char *text = config_decode(bytes, len);
	bool good = read_text(&(struct reader){ config, error, .rest = text });

	free(text);
	return good;
}
