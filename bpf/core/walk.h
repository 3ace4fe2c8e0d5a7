/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Long loops. The interpreter refuses bpf_loop(), and the verifier checks the
 * body of a plain loop once for each round. But it checks a global function
 * only once, so a walk is a short loop over a global function with another.
 *
 * A kernel without BTF lets no global function have the context. There the
 * loader makes such a function static, and every round is checked after all.
 * So a walk over a message works on a copy, and one that does need the context
 * leaves all that it can to a global function that does not.
 */
#pragma once

#include "core/tables.h"

enum { WALK_BATCH = 16 };

/*
 * Defines name(subject, state), which calls step(subject, state) until that
 * returns false, if need be `most` times. The state can hold no pointers.
 *
 * The barriers keep clang from unrolling a loop, or from turning its count into
 * a test for overflow, for which Linux 7.3 checks the whole program twice.
 */
#define WALK(name, subject_type, state_type, step, most)                    \
	__noinline int HOOK_NAME(name)(__typeof__(subject_type) *subject,   \
				       __typeof__(state_type) *state)       \
	{                                                                   \
		if (!subject || !state)                                     \
			return false;                                       \
		for (int left = WALK_BATCH; left > 0; left--) {             \
			barrier_var(left);                                  \
			if (!step(subject, state))                          \
				return false;                               \
		}                                                           \
		return true;                                                \
	}                                                                   \
	static __always_inline void name(__typeof__(subject_type) *subject, \
					 __typeof__(state_type) *state)     \
	{                                                                   \
		for (int left = most; left > 0; left -= WALK_BATCH) {       \
			barrier_var(left);                                  \
			if (!HOOK_NAME(name)(subject, state))               \
				break;                                      \
		}                                                           \
	}

struct message {
	__u32 words[DP_PACKET_MAX / sizeof(__u32)];
};

struct {
	__uint(type, BPF_MAP_TYPE_PERCPU_ARRAY);
	__uint(max_entries, 1);
	__type(key, __u32);
	__type(value, struct message);
} message_scratch __weak SEC(".maps");

/* Returns a copy that lasts until the next, or NULL. */
static __always_inline struct message *message_load(ctx_t *ctx, __u32 off,
						    __u64 len)
{
	struct message *message = slot(&message_scratch, 0);
	__u64 last = len - 1;

	barrier_var(last); /* as in event_close() */
	if (!message || last >= sizeof(*message) ||
	    ctx_load(ctx, off, message, last + 1))
		return NULL;
	return message;
}

static __always_inline bool message_store(ctx_t *ctx, __u32 off,
					  struct message *message, __u64 len)
{
	__u64 last = len - 1;

	barrier_var(last);
	return last < sizeof(*message) &&
	       !ctx_store(ctx, off, message, last + 1);
}

/* The `size` octets at `at`, which is a multiple of 4. NULL beyond the end. */
static __always_inline void *message_at(struct message *message, __u64 at,
					__u32 size)
{
	__u64 word = at / sizeof(__u32);

	barrier_var(word);
	return word <= (sizeof(*message) - size) / sizeof(__u32) ?
		       &message->words[word] :
		       NULL;
}
