/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "config/decode.h"

#include <ctype.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "lib/alloc.h"

static const struct {
	const char *from, *to;
} replacements[] = {
	{ "\r\n", "\n" },  { "\r", "\n" },     { "\ufeff", "" },
	{ "\u00a0", " " }, { "\u201c", "\"" }, { "\u201d", "\"" },
	{ "\u2018", "'" }, { "\u2019", "'" },
};

enum order { NOT_UTF16, LOW_FIRST, HIGH_FIRST };

/* A file begins with a byte-order mark, or else with an ASCII character. */
static enum order utf16_order(const uint8_t *b, size_t len)
{
	if (len < 2)
		return NOT_UTF16;
	if ((b[0] == 0xff && b[1] == 0xfe) || (b[0] && !b[1]))
		return LOW_FIRST;
	if ((b[0] == 0xfe && b[1] == 0xff) || (!b[0] && b[1]))
		return HIGH_FIRST;
	return NOT_UTF16;
}

static uint32_t utf16_unit(enum order order, const uint8_t *b)
{
	return order == LOW_FIRST ? b[1] << 8 | b[0] : b[0] << 8 | b[1];
}

/* RFC 3629 3 */
static char *put_utf8(char *to, uint32_t code)
{
	static const uint8_t lead[] = { 0, 0xc0, 0xe0, 0xf0 };
	int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);

	*to++ = (char)(lead[more] | code >> 6 * more);
	while (more--)
		*to++ = (char)(0x80 | (code >> 6 * more & 0x3f));
	return to;
}

/*
 * RFC 2781 2.2. glibc's iconv() needs a module for this, which a static binary
 * lacks. `to` has room for twice `*len`, which becomes the new length.
 */
static bool from_utf16(enum order order, const uint8_t *in, size_t *len,
		       char *to)
{
	const uint8_t *end = in + *len;
	char *out = to;

	for (; end - in >= 2; in += 2) {
		uint32_t code = utf16_unit(order, in), low;

		if (code >= 0xd800 && code < 0xe000) {
			low = end - in >= 4 ? utf16_unit(order, in += 2) : 0;
			if (code >= 0xdc00 || low < 0xdc00 || low >= 0xe000)
				return false;
			code = 0x10000 + ((code & 0x3ff) << 10 | (low & 0x3ff));
		}
		out = put_utf8(out, code);
	}
	*len = out - to;
	return in == end;
}

static void simplify(char *text)
{
	char *to = text;

	while (*text) {
		size_t taken = 0;

		FOR_EACH(r, replacements, ARRAY_LEN(replacements)) {
			if (strncmp(text, r->from, strlen(r->from)) != 0)
				continue;
			taken = strlen(r->from);
			to = mempcpy(to, r->to, strlen(r->to));
			break;
		}
		if (taken)
			text += taken;
		else
			*to++ = *text++;
	}
	*to = '\0';
}

char *config_decode(const void *bytes, size_t len)
{
	enum order order = utf16_order(bytes, len);
	char *text = xcalloc(2 * len + 1, 1);

	if (!order)
		memcpy(text, bytes, len);
	if ((order && !from_utf16(order, bytes, &len, text)) ||
	    strlen(text) != len) {
		free(text);
		return NULL;
	}
	simplify(text);
	return text;
}

char *config_strip(char *text)
{
	char *end = text + strlen(text);

	while (end > text && isspace((unsigned char)end[-1]))
		*--end = '\0';
	while (isspace((unsigned char)*text))
		text++;
	return text;
}

char *config_trim(char *line)
{
	char *end;

	for (end = line; *end; end++)
		if (strchr("#;", *end) &&
		    (end == line || isspace((unsigned char)end[-1]) ||
		     strchr("]\"'", end[-1])))
			break;
	*end = '\0';
	return config_strip(line);
}

bool config_is_bare(const char *name)
{
	char *copy = xstrdup(name);
	bool bare = *name && !strchr("\"'", *name) &&
		    !strchr("\"'\\", name[strlen(name) - 1]) &&
		    !strcmp(config_trim(copy), name);

	free(copy);
	return bare;
}

char *config_unquote(char *text)
{
	char *close = *text && strchr("\"'", *text) ? strchr(text + 1, *text) :
						      NULL;

	if (!close || close[1])
		return text;
	*close = '\0';
	return text + 1;
}

char *config_next_item(char **list)
{
	char *item;

	do
		item = strsep(list, " \t,");
	while (item && !*item);
	return item ? config_unquote(item) : NULL;
}
