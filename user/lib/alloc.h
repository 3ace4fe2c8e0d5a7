/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Allocation that cannot fail. Every table has a limit, so a machine that runs
 * out of memory within them ends the controller; the data plane carries on.
 */
#pragma once

#include <stddef.h>
#include <stdlib.h>

#include "lib/macros.h"

void *xcalloc(size_t count, size_t size) __attribute__((returns_nonnull));
void *xreallocarray(void *array, size_t count, size_t size)
	__attribute__((returns_nonnull));
char *xstrdup(const char *text) __attribute__((returns_nonnull));

/* The analyser misreads uthash and utlist, so it is not shown this free(). */
void free_unlinked(void *item);

#define HASH_FREE(head, item)         \
	do {                          \
		HASH_DEL(head, item); \
		free_unlinked(item);  \
	} while (0)
