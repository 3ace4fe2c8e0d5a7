/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "unit/pim/bsm.h"

#include "unit/support.h"

static void put(struct bsm *bsm, const void *data, size_t len)
{
	cr_assert_leq(bsm->len + len, sizeof(bsm->data));
	memcpy(bsm->data + bsm->len, data, len);
	bsm->len += len;
}

#define PUT(bsm, ...) \
	put(bsm, (uint8_t[]){ __VA_ARGS__ }, sizeof((uint8_t[]){ __VA_ARGS__ }))

struct bsm bsm_start(const struct ip6 *bsr, uint8_t priority, uint16_t tag)
{
	struct bsm bsm = { 0 };

	PUT(&bsm, 0x24, 0, 0, 0, tag >> 8, tag & 0xff, 126, priority, 2, 0);
	put(&bsm, bsr, sizeof(*bsr));
	return bsm;
}

void bsm_range(struct bsm *bsm, const char *groups, uint8_t flags,
	       uint8_t total, uint8_t count)
{
	struct prefix prefix = prefix_from(groups);

	PUT(bsm, 2, 0, flags, prefix.len);
	put(bsm, &prefix.address, sizeof(prefix.address));
	PUT(bsm, total, count, 0, 0);
}

void bsm_rp(struct bsm *bsm, const char *rp, uint16_t holdtime,
	    uint8_t priority)
{
	PUT(bsm, 2, 0);
	put(bsm, IP6(rp), sizeof(struct ip6));
	PUT(bsm, holdtime >> 8, holdtime & 0xff, priority, 0);
}
