/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Frames that drivers lose after XDP. They are counted for the port that they
 * were to leave by, and one whose driver refuses them is unfit for `auto`.
 */
#pragma once

#include "port/box.h"

struct losses;

/*
 * While the process has all privileges. It does without what the kernel lacks.
 */
struct losses *losses_open(struct box *box);
void losses_close(struct losses *losses);
