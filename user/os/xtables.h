/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* A look at the rules of ip6tables-legacy, which netlink knows nothing of. */
#pragma once

#include <stdbool.h>

bool xtables_drops_forwarded(void);
bool xtables_checks_path(void);
