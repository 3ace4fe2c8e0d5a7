/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "config/decode.h"

#include <ctype.h>
#include <iconv.h>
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

/* A file begins with a byte-order mark, or else with an ASCII character. */
static const char *utf16_order(const uint8_t *b, size_t len)
{
	if (len < 2)
		return NULL;
	if ((b[0] == 0xff && b[1] == 0xfe) || (b[0] && !b[1]))
		return "UTF-16LE";
	if ((b[0] == 0xfe && b[1] == 0xff) || (!b[0] && b[1]))
		return "UTF-16BE";
	return NULL;
}

/* `to` has room for twice `*len`, which becomes the new length. */
static bool from_utf16(const char *order, const void *bytes, size_t *len,
		       char *to)
{
	iconv_t converter = iconv_open("UTF-8", order);
	char *in = (char *)bytes, *out = to;
	size_t room = 2 * *len;
	bool good;

	if (converter == (iconv_t)-1)
		return false;
	good = iconv(converter, &in, len, &out, &room) != (size_t)-1;
	iconv_close(converter);
	*len = out - to;
	return good;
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
	const char *order = utf16_order(bytes, len);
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
