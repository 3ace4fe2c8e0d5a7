/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* What the box's sockets have joined, with the sources that netlink omits. */
#pragma once

#include "lib/addr.h"

/*
 * A source of :: stands for any. It is given unless all of the group's sockets
 * name some source alike, since the kernel shows no more than that.
 */
void memberships_visit(uint32_t ifindex,
		       void (*each)(void *ctx, const struct ip6 *group,
				    const struct ip6 *source),
		       void *ctx);
