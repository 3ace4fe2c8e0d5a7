/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Keys, and the types of single values. */
#pragma once

#include <stdint.h>
#include <stdio.h>

#include "config/model.h"
#include "lib/log.h"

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
	void (*free)(void *field); /* only lists can have one */
	bool by_item; /* `parse` gets one item, not the whole value */
};

extern const struct config_type config_bool, config_choice, config_number,
	config_duration, config_name, config_ip4, config_endpoint;

struct config_key {
	const char *name;
	const struct config_type *type;
	size_t offset; /* into struct config_section */
	size_t size;
	uint64_t least, most; /* of a number or a duration */
	bool automatic; /* it may be "auto" instead, which is stored as 0 */
	const char *const *choices; /* ends with NULL */
};
