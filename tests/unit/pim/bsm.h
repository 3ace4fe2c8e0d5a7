/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Writing Bootstrap messages, which the product only passes on. */
#pragma once

#include "proto/pim/message.h"

struct bsm {
	uint8_t data[1400];
	size_t len;
};

struct bsm bsm_start(const struct ip6 *bsr, uint8_t priority, uint16_t tag);

/* `total` is the range's RP Count. Its RPs in this fragment follow. */
void bsm_range(struct bsm *bsm, const char *groups, uint8_t flags,
	       uint8_t total, uint8_t count);
void bsm_rp(struct bsm *bsm, const char *rp, uint16_t holdtime,
	    uint8_t priority);
