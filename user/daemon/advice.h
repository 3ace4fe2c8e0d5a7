/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* What a configuration comes to on this machine, for both `run` and `check`. */
#pragma once

#include "config/config.h"
#include "port/iface.h"

/* Warns of what this machine will not do as the user may expect. */
void advise(const struct config *config, const struct ifaces *ifaces);
