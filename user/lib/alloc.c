/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "lib/alloc.h"

#include <string.h>

#include "lib/log.h"

static void *checked(void *memory)
{
	if (!memory)
		log_fatal("out of memory");
	return memory;
}

void *xcalloc(size_t count, size_t size)
{
	return checked(calloc(count ? count : 1, size));
}

void *xreallocarray(void *array, size_t count, size_t size)
{
	return checked(reallocarray(array, count ? count : 1, size));
}

char *xstrdup(const char *text)
{
	return checked(strdup(text));
}

void free_unlinked(void *item)
{
	free(item);
}
