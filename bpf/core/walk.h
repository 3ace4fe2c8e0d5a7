/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Long loops. The interpreter refuses bpf_loop(), and the verifier checks the
 * body of a plain loop once for each round. But it checks a global function
 * only once, so a walk is one global function that calls another in a loop.
 */
#pragma once

#include "core/tables.h"

/*
 * Defines name(ctx, state), which calls step(ctx, state) until that returns
 * false, and `most` times at most. The state can hold no pointers. A walk takes
 * two call frames, and some 7 * `most` instructions of the verifier's budget.
 */
#define DEFINE_WALK(name, type, step, most)                       \
	__noinline int HOOK_NAME(step)(ctx_t * ctx, type * state) \
	{                                                         \
		return state && step(ctx, state);                 \
	}                                                         \
	__noinline int HOOK_NAME(name)(ctx_t * ctx, type * state) \
	{                                                         \
		for (int left = most; left; left--)               \
			if (!HOOK_NAME(step)(ctx, state))         \
				break;                            \
		return 0;                                         \
	}                                                         \
	static __always_inline void name(ctx_t *ctx, type *state) \
	{                                                         \
		HOOK_NAME(name)(ctx, state);                      \
	}
