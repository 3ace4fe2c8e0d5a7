/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "port/box.h"

#include "lib/alloc.h"

enum { LOG_INTERVAL = 10 * 1000, LOG_BURST = 20 };

void box_subscribe(struct box *box, const struct box_hooks *hooks, void *ctx)
{
	box->subscribers = xreallocarray(box->subscribers,
					 box->subscriber_count + 1,
					 sizeof(*box->subscribers));
	box->subscribers[box->subscriber_count++] =
		(struct box_subscriber){ hooks, ctx };
}

bool box_may_log(const struct box *box, struct ratelimit *limit)
{
	return ratelimit_allows(limit, box->timers->now, LOG_INTERVAL,
				LOG_BURST);
}

bool box_is_leaving(const struct box *box)
{
	return box->stopping && box->config &&
	       box->config->global->keep_forwarding;
}
