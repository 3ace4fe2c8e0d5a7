/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "datapath/trace.h"

#include "datapath/map.h"

void datapath_trace_write(struct datapath *dp, unsigned index,
			  const struct prefix *prefix)
{
	struct ip6 ones;

	if (!prefix) {
		dp->shared->tracing &= ~(1U << index);
		return;
	}
	memset(&ones, 0xff, sizeof(ones));
	dp->shared->tracers[index] = (struct dp_tracer){
		.address = prefix->address,
		.mask = prefix_of(&ones, prefix->len).address,
	};
	__atomic_fetch_or(&dp->shared->tracing, 1U << index, __ATOMIC_SEQ_CST);
	void_flows(dp);
}

void datapath_trace_until(struct datapath *dp, uint64_t until)
{
	dp->shared->trace_until = until;
}

uint32_t datapath_trace_left_out(struct datapath *dp, unsigned index)
{
	return __atomic_exchange_n(&dp->shared->tracers[index].left_out, 0,
				   __ATOMIC_RELAXED);
}
