/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The rules between the timers of a protocol. */
#pragma once

#include "config/model.h"
#include "lib/log.h"

/* Also gives each [interface] what it inherits from [mld]. */
bool config_check_timers(struct config *config, struct error *error);
