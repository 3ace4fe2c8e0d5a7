/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * What the fuzz targets share: an input read as a script of steps.
 *
 * Each step is "STEP", an action, a port, an argument, and data up to the next
 * "STEP". With marks instead of lengths, a mutation that resizes one message
 * leaves the others whole. What precedes the first mark picks the settings.
 */
#pragma once

#include "lib/addr.h"
#include "lib/alloc.h"
#include "lib/log.h"
#include "lib/timer.h"
#include "reasons.h"

#define REQUIRE(condition)                                           \
	do {                                                         \
		if (!(condition))                                    \
			script_fail(__FILE__, __LINE__, #condition); \
	} while (0)

_Noreturn void script_fail(const char *file, int line, const char *condition);

struct step {
	uint8_t action;
	uint8_t port;
	uint8_t argument;
	uint8_t *data; /* a block of its own, so that ASan guards both ends */
	size_t len;
};

struct script {
	uint8_t settings;
	struct step step;
	const uint8_t *next, *end;
};

struct script script_open(const uint8_t *input, size_t len);

/* Moves `step` on. Call it until it returns false. */
bool script_next(struct script *script);

/* From 1 ms to 9 minutes, firing each timer at its own moment. */
void script_wait(struct timers *timers, uint8_t argument);

/* Leaps past every lifetime that a message can give, short of for ever. */
void script_outwait(struct timers *timers);

/* Requires that no timer is left. */
void script_end(struct timers *timers);

/* An output that requires a reason with a counter. */
void script_count(void *ctx, enum reason reason);

struct ip6 script_address(const char *text);

int LLVMFuzzerTestOneInput(const uint8_t *input, size_t len);
