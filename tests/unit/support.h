/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* What all unit tests share. */
#pragma once

#include <criterion/criterion.h>

#include "lib/addr.h"
#include "lib/timer.h"

/* Both end the test if the text is no address. */
struct ip6 ip6_from(const char *text);
struct prefix prefix_from(const char *text);

/* Pointers to them, good until the end of the block. */
#define IP6(text) ((struct ip6[]){ ip6_from(text) })
#define PREFIX(text) ((struct prefix[]){ prefix_from(text) })

/* Lets simulated time pass, firing each timer at its own moment. */
void pass_time(struct timers *timers, msec_t duration);

/* Decodes hex digits, which spaces may separate, and returns the length. */
size_t from_hex(const char *hex, uint8_t *to, size_t size);
