/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Jitter from a seed, so that a simulation can be run again. Not for secrets.
 */
#pragma once

#include <stdint.h>
#include <stdlib.h>

struct rng {
	unsigned short state[3];
};

static inline uint32_t rng_next(struct rng *rng)
{
	return (uint32_t)jrand48(rng->state);
}

/* From 0 to `most`, both included. */
static inline uint64_t rng_up_to(struct rng *rng, uint64_t most)
{
	return (uint64_t)(erand48(rng->state) * ((double)most + 1));
}
