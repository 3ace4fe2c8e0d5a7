/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* What the files of PIM's adapter share. */
#pragma once

#include "daemon/daemon.h"

/* What PIM was last told of a port. */
struct router_port {
	uint32_t ifindex; /* 0 while it is down */
	bool enabled;
	unsigned mtu;
	unsigned dr_priority;
	unsigned scope_boundary;
	struct ip6 address;
	size_t secondary_len;
	struct ip6 secondary[PIM_MAX_ADDRESSES];
};

struct router {
	struct daemon *daemon;
	struct pim *pim;
	struct rp_policy policy;
	struct router_port *ports[DP_MAX_PORTS];
	int socket;
	struct event *readable;
	struct timer refresh;
	struct timer retell; /* the listeners that a limit kept out */

	struct inherited_route *inherited;
	struct timer grace; /* for which those stay */
};

/* router_ops.c */
extern const struct pim_ops router_ops;

/* router_routes.c. NULL listeners delete. */
void router_write(struct daemon *d, const struct datapath_group *route);
void router_inherit(struct daemon *d, const struct heritage *heritage,
		    struct port *const *heirs);

/* Leaves in the data plane only what PIM has asked for. */
void router_end_grace(struct daemon *d);

/* router_show.c */
void router_report(void *daemon, const struct pim_event *event);
