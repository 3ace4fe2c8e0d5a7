/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The rules between sections, and the list of ports that follows from them. */
#pragma once

#include "config/model.h"
#include "lib/log.h"

bool config_finish(struct config *config, struct error *error);
