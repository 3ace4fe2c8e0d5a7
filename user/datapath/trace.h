/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The data plane's filters for `seam6 trace`. */
#pragma once

#include "datapath/datapath.h"

/* A prefix of NULL ends that tracer. */
void datapath_trace_write(struct datapath *dp, unsigned index,
			  const struct prefix *prefix);

/* All tracing ends then, so that none outlives a controller that is killed. */
void datapath_trace_until(struct datapath *dp, uint64_t until);

/* How many packets were left out since the last call. */
uint32_t datapath_trace_left_out(struct datapath *dp, unsigned index);
