/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Putting a configuration in force, at the start and on a reload. */
#pragma once

#include "daemon/internal.h"

/* The sizes of the maps that a configuration needs. */
struct datapath_limits daemon_limits(const struct config *config);

/* Each does all of it, or nothing. The first takes `config` in either case. */
bool daemon_configure(struct daemon *d, struct config *config,
		      struct error *error);
bool daemon_reload(struct daemon *d, struct error *error);

/* Takes up and lets go of interfaces that match a pattern. */
void daemon_roll_call(void *daemon);
