/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The maps that choose among routers, and that edit what routers say. */
#pragma once

#include "datapath/datapath.h"

/* A view of 0 deletes. */
void datapath_source_write(struct datapath *dp, const struct prefix *source,
			   uint32_t view);

void datapath_ra_options_write(struct datapath *dp, uint32_t port,
			       const struct dp_ra_options *options);
