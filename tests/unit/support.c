/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "unit/support.h"

#include <ctype.h>
#include <stdlib.h>

struct ip6 ip6_from(const char *text)
{
	struct ip6 address;

	cr_assert(ip6_parse(text, &address), "bad address %s", text);
	return address;
}

struct prefix prefix_from(const char *text)
{
	struct prefix prefix;

	cr_assert(prefix_parse(text, &prefix), "bad prefix %s", text);
	return prefix;
}

void pass_time(struct timers *timers, msec_t duration)
{
	msec_t end = timers->now + duration, next;

	while ((next = timers_next(timers)) <= end)
		timers_run(timers, next > timers->now ? next : timers->now);
	timers_run(timers, end);
}

size_t from_hex(const char *hex, uint8_t *to, size_t size)
{
	size_t len = 0;

	for (; *hex; hex++) {
		if (*hex == ' ')
			continue;
		cr_assert(len < size && isxdigit(hex[0]) && isxdigit(hex[1]));
		to[len++] = strtoul((char[]){ hex[0], hex[1], 0 }, NULL, 16);
		hex++;
	}
	return len;
}
