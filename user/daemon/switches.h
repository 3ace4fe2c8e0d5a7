/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* What the files of VlanHello's adapter share. */
#pragma once

#include "proto/vlanhello/vlanhello.h"

void switches_report(void *ctx, const struct vlanhello_event *event);
