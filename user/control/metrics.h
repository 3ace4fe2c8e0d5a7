/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Prometheus metrics over HTTP, in the text format. */
#pragma once

#include "control/show.h"

struct metrics;

/* It listens nowhere yet. */
struct metrics *metrics_open(struct box *box, const struct show *show);
void metrics_close(struct metrics *metrics);

/* Listens there, or else fails and goes on as before. */
bool metrics_listen(struct metrics *metrics,
		    const union config_endpoint *endpoint, struct error *error);
