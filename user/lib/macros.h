/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* What C lacks for arrays and structures. */
#pragma once

#include <stddef.h>

#define ARRAY_LEN(a) (sizeof(a) / sizeof((a)[0]))
#define CONTAINER_OF(ptr, type, member) \
	((type *)(void *)((char *)(ptr)-offsetof(type, member)))

/* Visits each of the `len` elements of `array` through the pointer `p`. */
#define FOR_EACH(p, array, len)                   \
	for (__typeof__(*(array)) *(p) = (array); \
	     (len) && (p) < (array) + (len); (p)++)
