/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Reading the kernel's rules. */
#pragma once

#include <linux/netlink.h>

#include "lib/rule.h"

/*
 * False if it does nothing to a forwarded packet. Such a packet is taken to
 * have no mark, and to match no selector but addresses and `iif`.
 */
bool rules_decode(const struct nlmsghdr *message, struct rule *rule);
