/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * All that seam6 does to an interface, and undoing it.
 *
 * What had to be changed is noted in a map of the TC programs. So a later
 * controller, or `seam6 detach`, can put back what a dead one found.
 */
#pragma once

#include "datapath/hook.h"
#include "os/rtnl.h"

/* What a port's job asks of its interface, beside all multicast. */
struct attach_needs {
	bool promiscuous;
	bool no_lro;
	bool tcx; /* where the kernel has it */
};

struct attachment {
	uint32_t ifindex; /* 0 if there is none */
	uint32_t notes;
	struct attach_needs met;
	bool xdp; /* the program is there, whether or not it is used */
	bool keeps_lro; /* it could not be turned off */
};

/* On failure nothing is left. It takes over from an earlier controller. */
bool attach_tc(struct attachment *a, const struct datapath *dp,
	       const struct rtnl_link *link, struct attach_needs needs,
	       struct error *error);
bool attach_xdp(struct attachment *a, const struct datapath *dp,
		const char *name, struct error *error);
void detach_xdp(struct attachment *a, const struct datapath *dp);
void detach_all(struct attachment *a, const struct datapath *dp);

/* Whether the programs and the settings are still as attach_tc() makes them. */
bool attach_is_whole(const struct attachment *a, const struct datapath *dp,
		     const struct rtnl_link *link, struct attach_needs needs);

/* Names what has gone since attach_tc(), or else returns NULL. */
const char *attach_loss(const struct attachment *a, const struct datapath *dp,
			const struct rtnl_link *link);

/* The id of the program that an earlier controller left, or 0. */
uint32_t attach_leftover(const struct datapath *dp, uint32_t ifindex);

/* Removes what an earlier controller left. False if there was nothing. */
bool detach_leftover(const struct datapath *dp, uint32_t ifindex);
