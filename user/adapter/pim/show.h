/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* PIM for `show`, `monitor` and the log. */
#pragma once

#include "adapter/pim/internal.h"

extern const struct show_source pim_show;

/* An output of the protocol. */
void pim_show_event(void *ctx, const struct pim_event *event);
