/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Following the kernel's tables, and reading them anew when news was lost. */
#pragma once

#include "port/box.h"

bool kernel_open(struct box *box, struct error *error);
void kernel_close(struct box *box);

/* Takes the news that waits, ahead of the event loop. */
void kernel_read(struct box *box);

/* Reads all tables again, a little later. */
void kernel_reread(struct box *box);
