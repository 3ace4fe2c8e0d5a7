/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Text that came from outside, and durations as text. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "lib/msec.h"

enum { TEXT_ESCAPE_GROWTH = 4 };

/*
 * Copies `from`, writing \xNN for each octet of a control character or of
 * broken UTF-8. The result is safe for a terminal, a log and a JSON string.
 */
void text_escape(char *to, size_t size, const char *from);

/* Of the words in `choices`, which end with NULL, the one most like `word`. */
const char *text_nearest(const char *word, const char *const *choices);

/* Whether `word` could be a slip for `choice`, or a part of it. */
bool text_is_like(const char *word, const char *choice);

struct choices_text {
	char s[128];
};

/* "a, b or c" */
struct choices_text text_choices(const char *const *choices);

struct duration_text {
	char s[24];
};

/* In the largest unit that keeps it exact: 1500ms, 90s, 60m. */
struct duration_text duration_text(msec_t duration);

/* Takes 90s, 5 min, 1.5h and 1h30m, if it is whole milliseconds. */
bool duration_parse(const char *text, msec_t *duration);
