/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The neighbour map as a whole. */
#pragma once

#include "adapter/ndproxy/internal.h"

/* Has the protocol look at every entry, and drops those of no link. */
void ndproxy_neighbors_resync(void *ctx);

void ndproxy_neighbors_inherit(struct ndproxy_adapter *a,
			       const struct heritage *heritage,
			       struct port *const *heirs);
