/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * The fields of the kernel's own types that programs read, and no others.
 * libbpf finds their offsets in the running kernel's BTF when it loads a
 * program (CO-RE), so the build needs none.
 */
#pragma once

#include <linux/types.h>

#pragma clang attribute push(__attribute__((preserve_access_index)), \
			     apply_to = record)

struct net {
	__u64 net_cookie;
};

typedef struct {
	struct net *net;
} possible_net_t;

struct net_device {
	int ifindex;
	unsigned long state;
	possible_net_t nd_net;
};

#pragma clang attribute pop

/* Bits of `state`: the kernel's enum netdev_state_t. */
enum { LINK_STATE_START = 0, LINK_STATE_NOCARRIER = 2 };
