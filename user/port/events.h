/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Handing on what the data plane reports. */
#pragma once

#include "port/box.h"

/* So that a full ring does not hold up timers and sockets. */
enum { EVENTS_PER_TURN = 1024 };

void events_open(struct box *box);
void events_close(struct box *box);

/* Takes those that wait, within a budget, ahead of the event loop. */
void events_take(struct box *box, unsigned *budget);
