/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* MLD for `show`, `monitor` and the log. */
#pragma once

#include "adapter/mld/internal.h"

extern const struct show_source mld_show;

/* An output of the protocol. */
void mld_show_event(void *ctx, const struct mld_event *event);
