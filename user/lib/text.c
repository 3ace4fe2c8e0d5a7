/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "lib/text.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "lib/macros.h"

/* The length of the printable UTF-8 character at `s`, or 0 (RFC 3629 4). */
static size_t printable_len(const unsigned char *s)
{
	static const uint32_t least[] = { 0, 0, 0xa0, 0x800, 0x10000 };
	size_t len = s[0] >= 0xf0 ? 4 : s[0] >= 0xe0 ? 3 : 2;
	uint32_t code = s[0] & (0x7f >> len);

	if (s[0] < 0xc0 || s[0] > 0xf4)
		return s[0] >= ' ' && s[0] <= '~';
	for (size_t i = 1; i < len; i++) {
		if ((s[i] & 0xc0) != 0x80)
			return 0;
		code = code << 6 | (s[i] & 0x3f);
	}
	if (code < least[len] || code > 0x10ffff ||
	    (code >= 0xd800 && code <= 0xdfff))
		return 0;
	return len;
}

void text_escape(char *to, size_t size, const char *from)
{
	const unsigned char *s = (const unsigned char *)from;
	size_t used = 0;

	while (*s && used + TEXT_ESCAPE_GROWTH < size) {
		size_t len = printable_len(s);

		if (!len) {
			used += snprintf(to + used, size - used, "\\x%02x",
					 *s++);
			continue;
		}
		memcpy(to + used, s, len);
		used += len;
		s += len;
	}
	to[used] = '\0';
}

/* Levenshtein's, ignoring case and all but the start of a long word. */
static size_t edit_distance(const char *a, const char *b)
{
	size_t row[64] = { 0 }, len = strnlen(b, ARRAY_LEN(row) - 1);

	for (size_t j = 0; j <= len; j++)
		row[j] = j;
	for (size_t i = 0; a[i] && i < ARRAY_LEN(row); i++) {
		size_t diagonal = row[0]++;

		for (size_t j = 1; j <= len; j++) {
			size_t best = diagonal +
				      !!strncasecmp(&a[i], &b[j - 1], 1);

			diagonal = row[j];
			if (row[j] + 1 < best)
				best = row[j] + 1;
			row[j] = row[j - 1] + 1 < best ? row[j - 1] + 1 : best;
		}
	}
	return row[len];
}

const char *text_nearest(const char *word, const char *const *choices)
{
	const char *nearest = *choices;

	for (; *choices; choices++)
		if (edit_distance(word, *choices) <
		    edit_distance(word, nearest))
			nearest = *choices;
	return nearest;
}

bool text_is_like(const char *word, const char *choice)
{
	enum { LEAST_PART = 4 };

	return edit_distance(word, choice) <= 1 + strlen(choice) / 5 ||
	       (strlen(word) >= LEAST_PART && strcasestr(choice, word)) ||
	       (strlen(choice) >= LEAST_PART && strcasestr(word, choice));
}

struct choices_text text_choices(const char *const *choices)
{
	struct choices_text text = { "" };

	for (size_t i = 0; choices[i]; i++) {
		size_t len = strlen(text.s);
		const char *joint = choices[i + 1] ? ", " : " or ";

		snprintf(text.s + len, sizeof(text.s) - len, "%s%s",
			 i ? joint : "", choices[i]);
	}
	return text;
}

static const struct unit {
	msec_t length;
	const char *names[6]; /* the first is the one to write */
} units[] = {
	{ MINUTE, { "m", "min", "mins", "minute", "minutes" } },
	{ SECOND, { "s", "sec", "secs", "second", "seconds" } },
	{ 1, { "ms", "msec", "msecs", "millisecond", "milliseconds" } },
	/* These are read, and never written. */
	{ MINUTE * 60, { "h", "hr", "hrs", "hour", "hours" } },
	{ MINUTE * 60 * 24, { "d", "day", "days" } },
	{ MINUTE * 60 * 24 * 7, { "w", "week", "weeks" } },
};

struct duration_text duration_text(msec_t duration)
{
	const struct unit *unit = units;
	struct duration_text text;

	while (duration % unit->length)
		unit++;
	snprintf(text.s, sizeof(text.s), "%" PRIu64 "%s",
		 duration / unit->length, *unit->names);
	return text;
}

/* Reads a unit and the blanks around it. Returns its length, or 0. */
static msec_t read_unit(const char **text)
{
	const char *word = *text + strspn(*text, " \t");
	size_t len = 0;

	while (isalpha((unsigned char)word[len]))
		len++;
	*text = word + len + strspn(word + len, " \t");
	FOR_EACH(unit, units, ARRAY_LEN(units))
		for (const char *const *name = unit->names; *name; name++)
			if (strlen(*name) == len &&
			    !strncasecmp(word, *name, len))
				return unit->length;
	return 0;
}

/* Reads a decimal number as `*count` / `*scale`. */
static bool read_decimal(const char **text, uint64_t *count, uint64_t *scale)
{
	char *end;

	if (!isdigit((unsigned char)**text))
		return false;
	*count = strtoull(*text, &end, 10);
	*scale = 1;
	if (*end == '.' && isdigit((unsigned char)end[1]))
		for (end++; isdigit((unsigned char)*end); end++) {
			if (*count > UINT32_MAX || *scale > UINT32_MAX)
				return false;
			*count = *count * 10 + (*end - '0');
			*scale *= 10;
		}
	*text = end;
	return *count <= UINT32_MAX;
}

bool duration_parse(const char *text, msec_t *duration)
{
	msec_t sum = 0, last_unit = NEVER;

	do {
		uint64_t count, scale;
		msec_t unit;

		if (!read_decimal(&text, &count, &scale))
			return false;
		unit = read_unit(&text);
		if (!unit || unit >= last_unit || count * unit % scale)
			return false;
		sum += count * unit / scale;
		last_unit = unit;
	} while (*text);
	*duration = sum;
	return true;
}
