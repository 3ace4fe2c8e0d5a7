/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * The configuration: text in, a validated structure out.
 *
 * A file is a list of sections. schema.c says which keys each kind has and
 * where their values go, and reading and printing both follow that table.
 */
#pragma once

#include <stdio.h>

#include "config/model.h"
#include "lib/log.h"

#define CONFIG_DEFAULT_PATH "/etc/seam6/seam6.conf"

/* The bytes of a file, for the caller to free, or NULL. */
char *config_load(const char *path, size_t *len, struct error *error);

/* Each returns NULL on failure. */
struct config *config_read(const char *path, struct error *error);
struct config *config_parse(const char *path, const void *bytes, size_t len,
			    struct error *error);
/* `switches` are keys of [proxy] to set to yes, and end with NULL. */
struct config *config_of_link(const char *upstream,
			      const char *const *downstream, size_t count,
			      const char *const *switches, struct error *error);
void config_free(struct config *config);

/* Writes the same text for all files that mean the same. */
void config_print(const struct config *config, FILE *out);
