/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The listeners that no Report tells of: `join`, and the box's programs. */
#pragma once

#include "adapter/mld/internal.h"

/* Brings the pins up to date, of one port that has a router, or of all. */
void mld_pins_sync_port(struct mld_adapter *a, const struct port *port);
void mld_pins_sync(struct mld_adapter *a);
