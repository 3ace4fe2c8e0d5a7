/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Telling `seam6 trace` what became of a packet.
 *
 * A traced packet never enters the flow cache, so the cached path has no check.
 * The others pay one comparison while nobody traces.
 */
#pragma once

#include "core/event.h"

struct trace_event {
	struct dp_event event;
	struct dp_trace trace;
};

/* The packet that this CPU is tracing, if its `tracers` are not 0. */
struct {
	__uint(type, BPF_MAP_TYPE_PERCPU_ARRAY);
	__uint(max_entries, 1);
	__type(key, __u32);
	__type(value, struct trace_event);
} trace_scratch __weak SEC(".maps");

/* Global, like trace_send(), so that the verifier checks it only once. */
__weak __noinline int trace_match(const struct ip6 *address)
{
	return address && now_ms() < shared.trace_until ?
		       (int)dp_tracers_of(&shared, address) :
		       0;
}

/* Takes the headers as they came: an answer is made in the question's place. */
static __noinline void trace_take(struct packet *p)
{
	struct trace_event *e = slot(&trace_scratch, 0);
	__u32 tracers = trace_match(&p->ip.src) | trace_match(&p->ip.dst);

	if (!p->is_ip4 && (packet_is(p, ND_NS) || packet_is(p, ND_NA)) &&
	    !ctx_load(p->ctx, p->l4 + sizeof(p->icmp), &p->target,
		      sizeof(p->target)))
		tracers |= trace_match(&p->target);
	if (!e || !tracers)
		return;
	p->traced = true;
	e->trace = (struct dp_trace){
		.src = p->ip.src,
		.dst = p->ip.dst,
		.target = p->target,
		.len = p->len,
		.in = p->from_box ? DP_ANY_PORT : p->port->id,
		.ether_type = p->is_ip4 ? bpf_ntohs(p->eth.type) : ETH_TYPE_IP6,
		.protocol = p->protocol,
		.tracers = tracers,
	};
	ctx_load(p->ctx, p->l4, e->trace.start, sizeof(e->trace.start));
}

/* After the parser, whatever it has found. */
static __always_inline void trace_begin(struct packet *p)
{
	if (shared.tracing)
		trace_take(p);
}

static __always_inline void trace_add_port(struct dp_trace *trace, __u32 id)
{
	trace->out[id / 64 % (DP_MAX_PORTS / 64)] |= 1ULL << id % 64;
}

/* A copy leaves by that port. */
static __always_inline void trace_copy(const struct dp_port *out)
{
	struct trace_event *e = slot(&trace_scratch, 0);

	if (e && e->trace.tracers)
		trace_add_port(&e->trace, out->id);
}

/* XDP is to copy the packet to these ports, other than its own. */
static __always_inline void trace_fan(const struct packet *p,
				      const struct dp_port_set *set)
{
	struct trace_event *e = p->traced ? slot(&trace_scratch, 0) : NULL;
	__u32 id = p->port->id;

	if (!e)
		return;
	__builtin_memcpy(e->trace.out, set->ports, sizeof(set->ports));
	e->trace.out[id / 64 % (DP_MAX_PORTS / 64)] &= ~(1ULL << id % 64);
}

/* Leaves those of the tracers that may have one more line. */
static __always_inline __u32 trace_spend(__u32 tracers)
{
	bool has_room = event_has_room(EVENT_BUSY);

	for (int i = 0; i < DP_MAX_TRACERS; i++) {
		struct dp_tracer *tracer = &shared.tracers[i];

		if (!(tracers >> i & 1) ||
		    (budget_spend(&tracer->budget) < TRACE_LINES_PER_SECOND &&
		     has_room))
			continue;
		__sync_fetch_and_add(&tracer->left_out, 1);
		tracers &= ~(1 << i);
	}
	return tracers;
}

/* `out` is an ifindex, or 0. */
__weak __noinline int trace_send(__u32 reason, __u32 out)
{
	struct trace_event *e = slot(&trace_scratch, 0);
	const __u32 *id = slot(&port_by_ifindex, out);

	if (!e)
		return 0;
	if (id)
		trace_add_port(&e->trace, *id);
	e->trace.time = bpf_ktime_get_ns();
	e->trace.reason = reason;
	e->trace.tracers = reason == PASS_TO_TC ? 0 :
						  trace_spend(e->trace.tracers);
	e->event = (struct dp_event){ .type = EVENT_TRACE,
				      .port = DP_ANY_PORT,
				      .len = sizeof(e->trace) };
	if (e->trace.tracers)
		bpf_ringbuf_output(&events, e, sizeof(*e), 0);
	e->trace.tracers = 0;
	return 0;
}

/* The interface by which the packet itself leaves the box, or 0. */
static __always_inline __u32 trace_way_out(const struct packet *p,
					   enum reason reason)
{
	if (reason >= FIRST_TAKEN || p->to_box)
		return 0;
	if (p->redirect)
		return p->redirect;
	return (p->from_box || reason == FORWARD_UNICAST) && !p->spent ?
		       ctx_ifindex(p->ctx) :
		       0;
}

/* What XDP passes is left for TC to tell. */
static __always_inline void trace_end(const struct packet *p,
				      enum reason reason)
{
	if (p->traced)
		trace_send(reason, trace_way_out(p, reason));
}
