/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* What the files of MLD's adapter share. */
#pragma once

#include "daemon/daemon.h"

struct listeners_domain {
	struct daemon *daemon;
	struct mld_domain *mld;
	uint16_t id;
};

struct listeners {
	struct mld_env env;
	struct listeners_domain *domains[DP_ROUTED_DOMAIN + 1]; /* by id */
};

/* listeners_inherit.c */
void listeners_inherit(struct daemon *d, const struct heritage *heritage,
		       struct port *const *heirs);

/* listeners_show.c */
void listeners_report(void *domain, const struct mld_event *event);
