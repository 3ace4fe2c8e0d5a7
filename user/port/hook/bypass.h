/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* What the box's owner has set up on a port, and seam6 forwards past. */
#pragma once

#include "config/config.h"

enum bypass { BYPASS_SHAPER = 1 << 0, BYPASS_FILTER = 1 << 1 };

/* Warns of each that is not among `known`, and returns all that there are. */
unsigned bypass_warn(const struct config *config,
		     const struct config_port *port, uint32_t ifindex,
		     unsigned known);
