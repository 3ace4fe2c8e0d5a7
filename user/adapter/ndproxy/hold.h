/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Hold-downs: how long they may last, and what the user is told of them. */
#pragma once

#include "adapter/ndproxy/internal.h"

/* Writes `hold`, for no longer than the configuration now in force allows. */
void ndproxy_hold_review(const struct port *port, struct dp_hold hold);

/* An output of the protocol. */
void ndproxy_hold_down(void *ctx, const struct ndproxy_port *nd,
		       const struct ip6 *sender);

/* Serves `seam6 clear`. */
json_t *ndproxy_hold_clear(void *ctx, const char *name, struct error *error);

void ndproxy_hold_explain(const struct port *port,
			  const struct ndproxy_port *nd, struct error *reason);
