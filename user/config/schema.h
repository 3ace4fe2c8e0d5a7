/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* What the files of config/ share. */
#pragma once

#include "config/config.h"

struct config_key;

/* One value, or one item of a list, on its way into a field. */
struct config_input {
	const struct config_key *key;
	const char *text;
	int line;
	struct error *why; /* what is wrong with it */
};

struct config_type {
	bool (*parse)(const struct config_input *input, void *field);
	/* Writes a space before each item, and nothing for no value. */
	void (*print)(const struct config_key *key, const void *field,
		      FILE *out);
	void (*free)(void *field); /* only lists have one */
	bool by_item; /* `parse` gets one item, not the whole value */
};

extern const struct config_type config_bool, config_choice, config_number,
	config_duration, config_name, config_names, config_prefixes,
	config_groups, config_static_rps, config_ip4, config_endpoint;

struct config_key {
	const char *name;
	const struct config_type *type;
	size_t offset; /* into struct config_section */
	size_t size;
	uint64_t least, most; /* of a number or a duration */
	bool automatic; /* it may be "auto" instead, which is stored as 0 */
	const char *const *choices; /* ends with NULL */
};

struct config_schema {
	const char *name;
	bool named; /* [proxy NAME]; else there is exactly one */
	const struct config_key *keys; /* ends with a key without a name */
	void (*defaults)(struct config_section *section);
};

extern const struct config_schema config_schemas[SECTION_KINDS];

static inline void *config_field(const struct config_section *section,
				 const struct config_key *key)
{
	return (char *)section + key->offset;
}

struct config *config_new(const char *path);

/* Finds the section, or adds it with its defaults. */
struct config_section *config_section(struct config *config,
				      enum config_kind kind, const char *name,
				      int line);
const struct config_key *config_key(enum config_kind kind, const char *name);

/* The line that sets the key, or 0. */
int config_key_line(const struct config_section *section, const char *name);

static inline bool config_sets_keys(const struct config_section *section)
{
	for (size_t i = 0; i < CONFIG_MAX_KEYS; i++)
		if (section->key_lines[i])
			return true;
	return false;
}

/* Like fail(), with the place in front. */
bool config_fail(const struct config *config, int line, struct error *error,
		 const char *format, ...) PRINTF(4);

/* The next key after `last`, or the first, whose value is not its default. */
const struct config_key *
config_next_change(const struct config *config,
		   const struct config_section *section,
		   const struct config_key *last);

/* Checks the sections against each other, and lists the ports. */
bool config_finish(struct config *config, struct error *error);

/* timing.c. Also gives each [interface] what it inherits from [mld]. */
bool config_check_timers(struct config *config, struct error *error);
