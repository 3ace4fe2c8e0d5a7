/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* What an ndppd.conf asks for. */
#pragma once

#include "import/plan.h"

void ndppd_plan(struct plan *plan, const struct node *root);
