/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The sections and keys that exist, with their ranges and defaults. */
#pragma once

#include "config/value.h"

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

/* NULL if that kind of section has no such key. */
const struct config_key *config_key(enum config_kind kind, const char *name);
