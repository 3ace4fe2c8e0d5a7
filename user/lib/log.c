/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "lib/log.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <syslog.h>
#include <unistd.h>

#include "lib/text.h"

enum { LINE_MAX_LEN = 1024 };

/* See JOURNAL_STREAM in systemd.exec(5). */
static bool goes_to_journal(void)
{
	const char *journal = getenv("JOURNAL_STREAM");
	struct stat stream;
	char identity[48];

	if (!journal || fstat(STDERR_FILENO, &stream))
		return false;
	snprintf(identity, sizeof(identity), "%ju:%ju",
		 (uintmax_t)stream.st_dev, (uintmax_t)stream.st_ino);
	return !strcmp(journal, identity);
}

__attribute__((format(printf, 3, 0))) static void
log_line(int priority, const char *level, const char *format, va_list args)
{
	char raw[LINE_MAX_LEN], line[LINE_MAX_LEN * TEXT_ESCAPE_GROWTH];

	vsnprintf(raw, sizeof(raw), format, args);
	text_escape(line, sizeof(line), raw);
	if (goes_to_journal())
		fprintf(stderr, "<%d>%s\n", priority, line);
	else
		fprintf(stderr, "seam6: %s%s\n", level, line);
}

void log_info(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	log_line(LOG_INFO, "", format, args);
	va_end(args);
}

void log_warning(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	log_line(LOG_WARNING, "warning: ", format, args);
	va_end(args);
}

void log_error(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	log_line(LOG_ERR, "error: ", format, args);
	va_end(args);
}

void log_fatal(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	log_line(LOG_CRIT, "fatal: ", format, args);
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
