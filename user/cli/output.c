/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The one writer behind tables and JSON. */
#include <ctype.h>
#include <string.h>
#include <time.h>

#include "cli/cli.h"
#include "lib/alloc.h"

enum {
	JSON_FLAGS = JSON_ENCODE_ANY | JSON_REAL_PRECISION(13),
	MAX_COLUMNS = 16
};

void output_json(const json_t *json, bool one_line)
{
	json_dumpf(json, stdout, JSON_FLAGS | (one_line ? 0 : JSON_INDENT(2)));
	putchar('\n');
}

void output_time(const json_t *message)
{
	double when = json_number_value(json_object_get(message, "time"));
	time_t seconds = (time_t)when;
	char clock[16] = "";
	struct tm local;

	if (localtime_r(&seconds, &local))
		strftime(clock, sizeof(clock), "%T", &local);
	printf("%s.%03d", clock, (int)((when - (double)seconds) * 1000));
}

/* An object in a list is known by its first field. */
static void write_scalar(const json_t *value, FILE *out)
{
	if (json_is_object(value))
		value = json_object_iter_value(
			json_object_iter((json_t *)value));
	if (json_is_string(value))
		fputs(json_string_value(value), out);
	else if (json_is_boolean(value))
		fputs(json_is_true(value) ? "yes" : "no", out);
	else if (json_is_number(value))
		json_dumpf(value, out, JSON_FLAGS);
	else
		fputc('-', out);
}

char *output_text(const json_t *value)
{
	char *text = NULL;
	size_t len, i;
	FILE *out = open_memstream(&text, &len);
	const json_t *item;

	if (!out)
		log_fatal("out of memory");
	if (!json_array_size(value))
		write_scalar(value, out);
	json_array_foreach(value, i, item) {
		fputs(i ? "," : "", out);
		write_scalar(item, out);
	}
	fclose(out);
	return text;
}

/* In characters of UTF-8. */
static size_t width_of(const char *text)
{
	size_t width = 0;

	for (; *text; text++)
		width += (*text & 0xc0) != 0x80;
	return width;
}

/* Row 0 is the heading. */
static char *cell(const json_t *rows, size_t row, const char *column)
{
	char *text;

	if (row)
		return output_text(
			json_object_get(json_array_get(rows, row - 1), column));
	text = xstrdup(column);
	for (char *c = text; *c; c++)
		*c = (char)(*c == '_' ? '-' : toupper(*c));
	return text;
}

void output_table(const json_t *rows, const char *const *columns)
{
	size_t widths[MAX_COLUMNS] = { 0 }, count = json_array_size(rows);

	for (size_t row = 0; row <= count; row++) {
		for (size_t i = 0; columns[i]; i++) {
			char *text = cell(rows, row, columns[i]);

			if (width_of(text) > widths[i])
				widths[i] = width_of(text);
			free(text);
		}
	}
	for (size_t row = 0; row <= count; row++) {
		for (size_t i = 0; columns[i]; i++) {
			char *text = cell(rows, row, columns[i]);
			int gap = (int)(widths[i] - width_of(text)) + 2;

			printf("%s%*s", text, columns[i + 1] ? gap : 0, "");
			free(text);
		}
		putchar('\n');
	}
}
