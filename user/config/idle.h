/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Keys that are valid, and come to nothing. */
#pragma once

#include "config/model.h"
#include "lib/log.h"

/* False if the section sets a key that comes to nothing. */
bool config_takes_effect(const struct config *config,
			 const struct config_section *section,
			 struct error *why);
