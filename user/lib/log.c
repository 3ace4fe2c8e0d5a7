/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "lib/log.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "lib/text.h"

enum { LINE_MAX_LEN = 1024 };

__attribute__((format(printf, 2, 0))) static void
log_line(const char *level, const char *format, va_list args)
{
	char raw[LINE_MAX_LEN], line[LINE_MAX_LEN * TEXT_ESCAPE_GROWTH];

	vsnprintf(raw, sizeof(raw), format, args);
	text_escape(line, sizeof(line), raw);
	fprintf(stderr, "seam6: %s%s\n", level, line);
}

void log_info(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	log_line("", format, args);
	va_end(args);
}

void log_warning(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	log_line("warning: ", format, args);
	va_end(args);
}

void log_error(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	log_line("error: ", format, args);
	va_end(args);
}

void log_fatal(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	log_line("fatal: ", format, args);
	va_end(args);
	abort();
}

bool fail(struct error *error, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	vsnprintf(error->text, sizeof(error->text), format, args);
	va_end(args);
	return false;
}
