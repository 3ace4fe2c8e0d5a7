/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Keeping the `locals` map equal to the box's addresses and groups. */
#pragma once

#include "port/box.h"

/* Also sets each port's `box_listens`. */
void locals_sync(struct box *box);
void locals_free(struct box *box);
