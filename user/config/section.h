/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The sections of a configuration, and where their values came from. */
#pragma once

#include "config/schema.h"

/* Finds the section, or adds it with its defaults. */
struct config_section *config_section(struct config *config,
				      enum config_kind kind, const char *name,
				      int line);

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

/* What an interface has without a section of its own. */
struct config_interface config_unset_interface(const struct config *config);
