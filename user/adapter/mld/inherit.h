/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Working an earlier controller's memberships back out of its routes. */
#pragma once

#include "adapter/mld/internal.h"

void mld_inherit(void *ctx, const struct heritage *heritage,
		 struct port *const *heirs);
