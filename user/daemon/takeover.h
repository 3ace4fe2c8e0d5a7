/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Attaching for the first time. Where an earlier controller's programs are
 * still forwarding, they go on until our maps hold all that theirs do, and are
 * then replaced in one step for each hook.
 */
#pragma once

#include "daemon/adapters.h"

bool take_over(struct box *box, struct adapters *adapters, struct error *error);
