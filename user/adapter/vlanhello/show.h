/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* VlanHello for `show`, `monitor` and the log. */
#pragma once

#include "adapter/vlanhello/internal.h"

extern const struct show_source vlanhello_show;

/* An output of the protocol. */
void vlanhello_show_event(void *ctx, const struct vlanhello_event *event);
