/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "fuzz/script.h"

#include <stdio.h>
#include <string.h>

#define MARK "STEP"

enum {
	MARK_LEN = sizeof(MARK) - 1,
	HEAD_LEN = 3,
	WAIT_BITS = 20,
	LEAPS = 12, /* one expiry may start another timer */
};

void script_fail(const char *file, int line, const char *condition)
{
	fprintf(stderr, "%s:%d: broken: %s\n", file, line, condition);
	abort();
}

static const uint8_t *find_mark(const uint8_t *from, const uint8_t *end)
{
	const uint8_t *mark = memmem(from, end - from, MARK, MARK_LEN);

	return mark ? mark : end;
}

struct script script_open(const uint8_t *input, size_t len)
{
	return (struct script){ .settings = len ? *input : 0,
				.next = find_mark(input, input + len),
				.end = input + len };
}

bool script_next(struct script *script)
{
	struct step *step = &script->step;
	const uint8_t *head, *data;

	free(step->data);
	if (script->end - script->next < MARK_LEN + HEAD_LEN)
		return false;
	head = script->next + MARK_LEN;
	data = head + HEAD_LEN;
	script->next = find_mark(data, script->end);
	*step = (struct step){ head[0], head[1], head[2],
			       .len = script->next - data };
	step->data = malloc(step->len);
	REQUIRE(step->data);
	memcpy(step->data, data, step->len);
	return true;
}

void script_wait(struct timers *timers, uint8_t argument)
{
	msec_t end = timers->now + ((msec_t)1 << argument % WAIT_BITS);

	for (msec_t due = timers_next(timers); due < end;
	     due = timers_next(timers))
		timers_run(timers, due < timers->now ? timers->now : due);
	timers_run(timers, end);
}

void script_outwait(struct timers *timers)
{
	for (int i = 0; i < LEAPS; i++)
		timers_run(timers, timers->now + UINT32_MAX * SECOND);
}

void script_end(struct timers *timers)
{
	REQUIRE(timers_next(timers) == NEVER);
	timers_free(timers);
}

void script_count(void *ctx, enum reason reason)
{
	(void)ctx;
	REQUIRE(reason > REASON_NONE && reason < REASON_COUNT);
}

struct ip6 script_address(const char *text)
{
	struct ip6 address;

	REQUIRE(ip6_parse(text, &address));
	return address;
}
