/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * A downstream port whose name has * or ? stands for the interfaces that match.
 * The box works with a configuration in which those have taken its place.
 */
#pragma once

#include "config/config.h"
#include "port/iface.h"

bool pattern_is(const struct config_port *port);
bool patterns_exist(const struct config *written);

/*
 * The pattern that covers the interface, or NULL. None does if the name is
 * written out anywhere. Of several, the longest does.
 */
const struct config_port *pattern_of(const struct config *written,
				     const char *name);

/* Whether the pattern can take up that interface. */
bool pattern_may_take(const struct config *written,
		      const struct config_port *pattern, const char *name,
		      const struct ifaces *ifaces, struct error *why);

/* The result borrows all but its ports from `written`. */
struct config *patterns_expand(const struct config *written,
			       const struct ifaces *ifaces, size_t most);
void patterns_free(struct config *expanded);
