/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The box as the router that it advertises. The controller writes the RAs. */
#pragma once

#include "nd/answer.h"

/*
 * Unless it forwards, the kernel would answer that it is no router, and hosts
 * would drop their route. For the controller's stand-in it would not answer.
 */
static __noinline enum reason router_hear(struct packet *p)
{
	const struct dp_local *local;

	if (packet_is(p, ND_RS))
		event_report(p, EVENT_RS, &p->ip.src, 0);
	if (!packet_is(p, ND_NS) || packet_is_dad(p) ||
	    !ip6_is_link_local(&p->target))
		return REASON_NONE;
	local = local_claim(p->port, &p->target);
	if (!local || local->tentative)
		return REASON_NONE;
	return answer_send(p, NA_ROUTER | NA_OVERRIDE) ? ANSWER_ROUTER :
							 DROP_REWRITE_FAILED;
}
