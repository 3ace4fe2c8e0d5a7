/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The state of PIM's adapter. */
#pragma once

#include "adapter/adapter.h"
#include "proto/pim/pim.h"
#include "proto/rp/rp.h"

/* What PIM was last told of a port. */
struct pim_adapter_port {
	uint32_t ifindex; /* 0 while it is down */
	bool enabled;
	bool bsr_border;
	bool no_mld;
	unsigned mtu;
	unsigned dr_priority;
	unsigned scope_boundary;
	struct ip6 address;
	size_t secondary_len;
	struct ip6 secondary[PIM_MAX_ADDRESSES];
};

/* Also the context of the protocol's outputs. */
struct pim_adapter {
	const struct adapter_host *host;
	struct box *box;
	struct pim *pim; /* NULL until a configuration runs it */
	struct rp_policy policy;
	struct pim_adapter_port *ports[DP_MAX_PORTS];
	int socket;
	struct watch *readable;
	struct timer refresh;
	struct timer retell; /* the listeners that a limit kept out */

	struct inherited_route *inherited;
	struct timer grace; /* for which those stay */
};
