/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "config/foreign.h"

#include <stdbool.h>
#include <string.h>

static bool starts_with(const char *line, const char *word)
{
	size_t len = strlen(word);

	return !strncmp(line, word, len) && line[len] &&
	       strchr(" \t=", line[len]);
}

/* The first line that only one of the three could have decides. */
enum config_foreign config_foreign(const char *text)
{
	bool has_blocks = text && strchr(text, '{');

	for (const char *line = text; line; line = strchr(line, '\n')) {
		line += strspn(line, " \t\n");
		if (*line == '[')
			break;
		if (starts_with(line, "config"))
			return FOREIGN_ODHCPD;
		if (starts_with(line, "route-ttl") ||
		    (has_blocks && starts_with(line, "proxy")))
			return FOREIGN_NDPPD;
	}
	return FOREIGN_NONE;
}
