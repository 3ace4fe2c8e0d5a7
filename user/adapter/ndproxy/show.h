/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The ND proxy for `show`, `monitor` and the log. */
#pragma once

#include "adapter/ndproxy/internal.h"

extern const struct show_source ndproxy_show;

/* An output of the protocol. */
void ndproxy_show_change(void *ctx, const struct ndproxy_neighbor *n,
			 enum ndproxy_change change);

void ndproxy_show_guarded(struct ndproxy_adapter *a, const struct port *port,
			  const struct dp_event *event);
