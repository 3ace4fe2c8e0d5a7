/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* What rig.c needs of observe.c. */
#pragma once

#include "events.h"

void observe_event(void *rig, const struct dp_event *event, const __u8 *packet);
