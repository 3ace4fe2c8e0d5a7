/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* What the relay settings of /etc/config/dhcp ask for. */
#pragma once

#include "import/plan.h"

void odhcpd_plan(struct plan *plan, const struct node *root);
