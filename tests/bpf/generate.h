/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Random frames that are near enough to valid ones to get past the parser. */
#pragma once

#include "bpf/world.h"
#include "lib/rng.h"

struct rng generate_rng(uint32_t seed);

/* Data or ND between the nodes of world.h, on any proxy port, often damaged. */
struct sighting generate_frame(struct rng *rng);

/* An RA downstream, among extension headers, fragments, tags and padding. */
struct sighting generate_hidden_ra(struct rng *rng);

/* Likewise a Report that would renew what with_snooping() has. */
struct sighting generate_hidden_report(struct rng *rng);

#define PICK(rng, array) ((array)[rng_up_to(rng, ARRAY_LEN(array) - 1)])

static inline bool one_in(struct rng *rng, unsigned n)
{
	return !rng_up_to(rng, n - 1);
}
