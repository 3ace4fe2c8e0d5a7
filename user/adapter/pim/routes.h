/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * PIM's routes on their way to the data plane.
 *
 * After a restart PIM hears from its neighbours and listeners one by one. Until
 * all have had time to speak, an inherited route may gain ports but lose none.
 */
#pragma once

#include "adapter/pim/internal.h"

/* NULL listeners delete. */
void pim_routes_write(struct pim_adapter *a,
		      const struct datapath_group *route);
void pim_routes_inherit(void *ctx, const struct heritage *heritage,
			struct port *const *heirs);

/* Leaves in the data plane only what PIM has asked for. */
void pim_routes_end_grace(struct pim_adapter *a);
