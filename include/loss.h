/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Frames that a driver lost after XDP had sent them on. */
#pragma once

#include <linux/types.h>

/* By the ifindex of each port that has the XDP program. */
struct dp_loss {
	__u64 frames;
	/* The errno of the last that it refused while it had carrier, or 0. */
	__u64 error;
};
