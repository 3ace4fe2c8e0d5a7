/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Telling the controller, within each port's budgets. */
#pragma once

#include "core/packet.h"

enum { EVENT_BUSY = 64 }; /* events of one budget in a second */

static __always_inline enum dp_budget_type event_budget(__u8 type, __u32 *limit)
{
	switch (type) {
	case EVENT_MISS:
	case EVENT_CONTESTED:
		*limit = MISS_EVENTS_PER_SECOND;
		return BUDGET_MISS;
	case EVENT_TOO_BIG:
		*limit = TOO_BIG_EVENTS_PER_SECOND;
		return BUDGET_TOO_BIG;
	case EVENT_RS:
	case EVENT_RA:
	case EVENT_RA_GUARDED:
	case EVENT_DHCP_GUARDED:
		*limit = RA_EVENTS_PER_SECOND;
		return BUDGET_RA;
	case EVENT_HELD:
	case EVENT_TRAFFIC:
		*limit = LOOP_EVENTS_PER_SECOND;
		return BUDGET_LOOP;
	case EVENT_MLD:
		*limit = MLD_EVENTS_PER_SECOND;
		return BUDGET_MLD;
	case EVENT_NO_ROUTE:
		*limit = NO_ROUTE_EVENTS_PER_SECOND;
		return BUDGET_NO_ROUTE;
	case EVENT_WRONG_PORT:
		*limit = WRONG_PORT_EVENTS_PER_SECOND;
		return BUDGET_WRONG_PORT;
	case EVENT_COPY:
		*limit = COPY_EVENTS_PER_SECOND;
		return BUDGET_COPY;
	case EVENT_ISMP:
		*limit = ISMP_EVENTS_PER_SECOND;
		return BUDGET_ISMP;
	case EVENT_OWN_FRAME:
		*limit = OWN_FRAME_EVENTS_PER_SECOND;
		return BUDGET_OWN_FRAME;
	case EVENT_STRANGER:
	case EVENT_DHCP:
	case EVENT_LEASE:
		*limit = RETURN_EVENTS_PER_SECOND;
		return BUDGET_RETURN;
	case EVENT_FRAGMENT:
		*limit = FRAGMENT_EVENTS_PER_SECOND;
		return BUDGET_FRAGMENT;
	default:
		*limit = NEIGHBOR_EVENTS_PER_SECOND;
		return BUDGET_NEIGHBOR;
	}
}

/* The controller reads this count whenever it has emptied the ring. */
static __always_inline void event_lost(__u8 type)
{
	count(EVENT_SUPPRESSED);
	if (type == EVENT_NEIGHBOR || type == EVENT_HELD)
		__sync_fetch_and_add(&shared.lost_events, 1);
}

/*
 * Returns how much was spent before in this second. CPUs race on a budget,
 * which can only let a few events more through.
 */
static __always_inline __u32 budget_spend(struct dp_budget *budget)
{
	__u32 second = now_ms() / 1000;

	if (budget->second != second)
		*budget = (struct dp_budget){ .second = second };
	return budget->spent++;
}

/*
 * All ports share the ring. The busier one is, the more of it it must leave
 * free, up to a quarter, so that a quiet port is heard while another floods.
 */
static __always_inline bool event_has_room(__u32 spent)
{
	__u32 busy = spent < EVENT_BUSY ? spent : EVENT_BUSY;

	return bpf_ringbuf_query(&events, BPF_RB_AVAIL_DATA) <
	       DP_RING_BYTES - busy * (DP_RING_BYTES / 4 / EVENT_BUSY);
}

/* In place: a copy would be built on the stack, which has no room down here. */
static __always_inline struct packet_event *
event_clear(const struct dp_port *port, __u8 type)
{
	struct packet_event *e = slot(&event_scratch, 0);

	if (!e)
		return NULL;
	__builtin_memset(&e->event, 0, sizeof(e->event));
	e->event.type = type;
	e->event.port = port->id;
	return e;
}

static __always_inline bool event_allowed(struct dp_port *port, __u8 type)
{
	struct packet_event *wake;
	__u32 limit, spent;

	spent = budget_spend(&port->budgets[event_budget(type, &limit)]);
	if (spent < limit && event_has_room(spent))
		return true;
	event_lost(type);
	wake = spent == limit ? event_clear(port, EVENT_LOST) : NULL;
	if (wake)
		bpf_ringbuf_output(&events, wake, sizeof(wake->event), 0);
	return false;
}

/* This and the next are global, so that the verifier checks them only once. */
__weak __noinline int event_open(__u32 id, __u32 type,
				 const struct ip6 *address,
				 const struct mac *lladdr, bool from_box)
{
	struct dp_port *port = port_get(id);
	struct packet_event *e;

	if (!port || !address || !lladdr || !event_allowed(port, type))
		return false;
	e = event_clear(port, type);
	if (!e)
		return false;
	e->event.time = now_ms();
	e->event.address = *address;
	e->event.lladdr = *lladdr;
	e->event.from_box = from_box;
	return true;
}

__noinline int HOOK_NAME(event_close)(ctx_t *ctx, __u32 off, __u64 len)
{
	struct packet_event *e = slot(&event_scratch, 0);
	/* Linux 6.1 learns no lower bound from a comparison with zero. */
	__u64 last = len - 1, size = sizeof(e->event);

	if (!e)
		return false;
	barrier_var(last);
	if (last < DP_PACKET_MAX) {
		if (ctx_load(ctx, off, e->packet, last + 1))
			return false;
		e->event.len = last + 1;
		size += last + 1;
	}
	if (bpf_ringbuf_output(&events, e, size, 0)) {
		event_lost(e->event.type);
		return false;
	}
	return true;
}

/* Starts an event about `port`, unless it may not be sent. */
static __always_inline bool event_begin(const struct packet *p,
					const struct dp_port *port, __u8 type,
					const struct ip6 *address)
{
	return event_open(port->id, type, address, &p->eth.src, p->from_box);
}

/* The event that has begun, for those with more to tell. */
static __always_inline struct dp_event *event_draft(void)
{
	return slot(&event_scratch, 0);
}

/* Sends it with the first `len` octets of the packet, if they fit. */
static __always_inline bool event_send(const struct packet *p, __u64 len)
{
	return HOOK_NAME(event_close)(p->ctx, p->l3, len);
}

static __always_inline bool event_report(const struct packet *p, __u8 type,
					 const struct ip6 *address, __u32 len)
{
	return event_begin(p, p->port, type, address) && event_send(p, len);
}

static __always_inline bool event_can_carry(const struct packet *p)
{
	return p->len <= DP_PACKET_MAX && !ctx_is_gso(p->ctx);
}

/* Hands over the whole packet, or nothing. */
static __always_inline bool event_hand_over(const struct packet *p, __u8 type)
{
	return event_can_carry(p) && event_report(p, type, &p->ip.src, p->len);
}
