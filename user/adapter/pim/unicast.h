/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* PIM's questions about the kernel's unicast routing. */
#pragma once

#include "adapter/pim/internal.h"

size_t pim_unicast_rpf(void *ctx, const struct ip6 *address,
		       struct pim_rpf *result);
bool pim_unicast_is_own(void *ctx, const struct ip6 *address);
