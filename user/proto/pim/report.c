/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Events. Refusals have a rate of their own, so a flood hides nothing else. */
#include "proto/pim/internal.h"

enum {
	EVENT_RATE = 20,
	EVENT_BURST = 200,
	REFUSAL_RATE = 1,
	REFUSAL_BURST = 20
};

void pim_report(struct pim *pim, const struct pim_event *event)
{
	if (pim_rate_allows(pim, &pim->events, EVENT_RATE, EVENT_BURST))
		pim->ops->event(pim->ctx, event);
}

static void refuse(struct pim *pim, struct pim_event event)
{
	event.type = PIM_EVENT_REFUSED;
	pim_count(pim, event.reason);
	if (pim_rate_allows(pim, &pim->refusals, REFUSAL_RATE, REFUSAL_BURST))
		pim->ops->event(pim->ctx, &event);
}

void pim_refuse(struct pim *pim, enum reason reason, unsigned port,
		const struct ip6 *group)
{
	refuse(pim, (struct pim_event){
			    .reason = reason, .port = port, .group = group });
}

void pim_refuse_router(struct pim_port *port, enum reason reason,
		       const struct ip6 *address)
{
	refuse(port->pim, (struct pim_event){ .reason = reason,
					      .port = port->id,
					      .address = address });
}

const char *pim_explain(enum reason reason)
{
	static const char *const words[REASON_COUNT] = {
		[PIM_NOT_SERVED] =
			"the RP address is ours, but the group is not in serve-rp",
		[PIM_NOT_RP] =
			"a Register came to an address that is not the group's RP",
		[PIM_RP_MISMATCH] =
			"a Join names another RP than the group has here",
		[PIM_RP_UNREACHABLE] =
			"there is no route to the RP, or no global address to register from",
		[PIM_SCOPE] = "the group's scope ends at this interface",
		[PIM_RP_LIMIT] = "the interface has used its share of max-rps",
		[PIM_ROUTE_LIMIT] =
			"the interface has used its share of max-routes",
		[PIM_NEIGHBOR_LIMIT] =
			"the interface has too many PIM neighbours",
		[PIM_ADDRESS_LIMIT] =
			"the router has too many addresses, and only the first are used",
		[PIM_MAPPING_LIMIT] =
			"the Bootstrap Router names more RPs than can be kept",
		[PIM_NOT_MEMBER] =
			"the RP address is ours, but no member of its anycast-rp is",
	};

	return words[reason];
}
