/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Messages for the operator: one line each, on standard error. */
#pragma once

#include <stdbool.h>

#define PRINTF(n) __attribute__((format(printf, n, (n) + 1)))

void log_info(const char *format, ...) PRINTF(1);
void log_warning(const char *format, ...) PRINTF(1);
void log_error(const char *format, ...) PRINTF(1);

/* For a broken invariant, never for bad input. */
_Noreturn void log_fatal(const char *format, ...) PRINTF(1);

/* A failure on its way up to whoever reports it: the cause, and the cure. */
struct error {
	char text[512];
};

/* Fills in the error and returns false. */
bool fail(struct error *error, const char *format, ...) PRINTF(2);
