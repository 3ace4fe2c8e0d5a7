/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* A rule of the kernel's policy routing, as it bears on a forwarded packet. */
#pragma once

#include <net/if.h>

#include "lib/addr.h"

enum { TABLE_MAIN = 254, TABLE_LOCAL = 255, MAX_RULES = 256 };

enum rule_action { RULE_LOOKUP, RULE_GOTO, RULE_REFUSE };

struct rule {
	uint32_t priority;
	struct prefix from, to;
	char iif[IF_NAMESIZE]; /* empty for any */
	bool inverted;

	enum rule_action action;
	uint32_t target; /* the table, or the priority to go to */
	uint32_t min_len; /* a shorter route in the table does not count */
};
