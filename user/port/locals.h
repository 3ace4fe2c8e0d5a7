/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Keeping the `locals` map equal to the box's addresses and groups. */
#pragma once

#include "port/box.h"

/*
 * Whether the box is in the group for a program's sake, and above link scope.
 */
bool locals_is_stream(const struct ip6 *group);

/* Also sets each port's `box_listens`. */
void locals_sync(struct box *box);
void locals_free(struct box *box);
