/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* From a file as people save it to plain lines. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/*
 * Returns the text in UTF-8 with Unix line ends, for the caller to free, or
 * NULL if it is no text. Takes UTF-16, a byte-order mark, CRLF and CR. Spaces
 * and quotation marks from a word processor become plain ones.
 */
char *config_decode(const void *bytes, size_t len);

/* Cuts the white space off both ends. */
char *config_strip(char *text);

/* Cuts the comment and the white space around the rest off a line. */
char *config_trim(char *line);

/* Cuts a pair of quotation marks off, if it encloses the whole text. */
char *config_unquote(char *text);

/* Cuts the next item off a list, and unquotes it. NULL after the last. */
char *config_next_item(char **list);

/* Whether a name reads back the same when it is printed without quotes. */
bool config_is_bare(const char *name);
