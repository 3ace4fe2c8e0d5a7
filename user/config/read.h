/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* From the lines of a file to sections and their values. */
#pragma once

#include "config/model.h"
#include "lib/log.h"

bool config_read_sections(struct config *config, const void *bytes, size_t len,
			  struct error *error);
