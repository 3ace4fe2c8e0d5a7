/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Times and durations, in milliseconds. */
#pragma once

#include <stdint.h>

typedef uint64_t msec_t;

#define SECOND ((msec_t)1000)
#define MINUTE (60 * SECOND)
#define NEVER UINT64_MAX
