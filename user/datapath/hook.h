/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Putting the programs on an interface. No hook is set by a BPF link, so all
 * outlive the controller with no file pinned. An int is 0 or an errno.
 */
#pragma once

#include "datapath/datapath.h"

/* TC by way of a clsact qdisc, which every kernel has. */

enum { DATAPATH_TC_PRIORITY = 6 };

/* EEXIST if the interface has a clsact or ingress qdisc. */
int datapath_qdisc_add(uint32_t ifindex);
int datapath_qdisc_delete(uint32_t ifindex);

/* Replaces a filter that has the same handle. */
int datapath_tc_attach(const struct datapath *dp, uint32_t ifindex, bool egress,
		       uint32_t handle);
int datapath_tc_detach(uint32_t ifindex, bool egress, uint32_t handle);

/* TC by way of tcx, which runs before all filters and needs no qdisc. */

bool datapath_has_tcx(void);

/* Replaces the program of an earlier controller in one step. */
int datapath_tcx_attach(const struct datapath *dp, uint32_t ifindex,
			bool egress);
void datapath_tcx_detach(const struct datapath *dp, uint32_t ifindex,
			 bool egress);

/* The id of seam6's program there, from whichever controller, or 0. */
uint32_t datapath_tcx_program(const struct datapath *dp, uint32_t ifindex,
			      bool egress);

/* Native mode only. Neither touches a program that is not seam6's: EBUSY. */
int datapath_xdp_attach(const struct datapath *dp, uint32_t ifindex);
int datapath_xdp_detach(const struct datapath *dp, uint32_t ifindex);

/* Whether a program of seam6's, from whichever controller, is on the hook. */
bool datapath_xdp_is_attached(const struct datapath *dp, uint32_t ifindex);

/* Keeps a word about an interface for as long as the TC programs live. */
int datapath_note(const struct datapath *dp, uint32_t ifindex, uint32_t notes);
