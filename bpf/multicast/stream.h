/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * A stream's packets that need nothing but to be sent on: the usual case, and
 * so the one that the flow cache serves. All others are for group.h.
 */
#pragma once

#include "core/flow.h"

enum { STREAM_SPAN = 32 }; /* the widest set that TC serves here */

const volatile __u32 possible_cpus __weak = 1; /* set at load */

struct stream {
	const struct dp_port *port;
	struct dp_spread spread;
	bool keeps; /* the original is for the box, or for a device on top */

	/* What the hook is to do with the original, if not to pass it. */
	__u32 redirect;
	__u32 tag;
	void *fan;
};

static __always_inline __u64 set_word(const struct dp_port_set *set, __u32 id)
{
	return set->ports[id / 64 % (DP_MAX_PORTS / 64)];
}

static __always_inline bool set_has(const struct dp_port_set *set, __u32 id)
{
	return set_word(set, id) >> id % 64 & 1;
}

static __always_inline __u32 set_last(const struct dp_port_set *set)
{
	return set->first + set->span - 1;
}

static __always_inline bool stream_is_routed(const struct dp_port *port)
{
	return !(port->flags & PORT_PROXY);
}

static __always_inline bool stream_is_kept(const struct dp_port *port,
					   bool box_listens)
{
	return (shared.box_reports != shared.box_reports_seen) |
	       port->has_guests | box_listens;
}

static __always_inline void stream_count(__u32 group)
{
	struct dp_tally *tally;

	if (group == DP_NO_GROUP)
		return;
	tally = table_slot(tallies,
			   dp_tally_index(group, bpf_get_smp_processor_id(),
					  possible_cpus));
	if (tally)
		tally->packets[group % DP_TALLY_GROUPS]++;
}

/* NULL if the frame is too short. A helper that changes it voids this. */
static __always_inline struct eth_header *stream_frame(const ctx_t *ctx)
{
	struct eth_header *eth = (void *)(long)ctx->data;

	return (void *)(eth + 1) + IP6_LEN <= (void *)(long)ctx->data_end ?
		       eth :
		       NULL;
}

static __always_inline struct ip6_header *stream_ip(struct eth_header *eth)
{
	return (void *)(eth + 1);
}

static __always_inline void stream_add_hops(ctx_t *ctx, const struct stream *s,
					    struct ip6_header *ip, int hops)
{
	__u8 old = ip->hop_limit;

	if (!stream_is_routed(s->port))
		return;
	ip->hop_limit = old + hops;
	ctx_sum(ctx, bpf_htons(old), bpf_htons(ip->hop_limit));
}

/* TC makes a copy for each port but the stream's own. */
static __always_inline bool spread_by_copies(struct dp_spread *spread,
					     const struct dp_port_set *set,
					     __u32 own)
{
	__u32 first = set->first, place = own - first;
	__u32 bits = set_word(set, first) >> first % 64 |
		     set_word(set, first + 64) << 1 << (63 - first % 64);

	spread->first = first;
	spread->targets = place < STREAM_SPAN ? bits & ~(1U << place) : bits;
	return set->span <= STREAM_SPAN;
}

/* XDP redirects to one port, or else to a fan. */
static __always_inline bool spread_by_redirect(struct dp_spread *spread,
					       const struct dp_port_set *set,
					       __u32 own)
{
	__u32 others = set->count - set_has(set, own);

	spread->targets = others == 1;
	if (others == 1)
		spread->first = set->first == own ? set_last(set) : set->first;
	else
		spread->first = set->fan;
	return others && set->fan != DP_MAX_FANS;
}

/* For a stream that comes by `port`. */
static __always_inline struct dp_spread
stream_spread(const struct dp_port *port, const struct dp_port_set *set,
	      const struct ip6 *group)
{
	struct dp_spread spread = {};
	bool serves = HOOK_IS_XDP ? spread_by_redirect(&spread, set, port->id) :
				    spread_by_copies(&spread, set, port->id);

	if (serves && ip6_multicast_scope(group) > set->boundary)
		spread.mtu = flow_mtu(set->mtu);
	return spread;
}

/* Whether all ports of the set take the frame as it is. */
static __always_inline bool
stream_suits(const ctx_t *ctx, const struct stream *s, struct eth_header *eth)
{
	struct mac lladdr = mac_of_group(&stream_ip(eth)->dst);

	return ctx_len(ctx) - ETH_LEN <= s->spread.mtu &&
	       mac_equal(&eth->dst, &lladdr);
}

/* Readdresses the frame for a port. Returns that, or NULL to skip it. */
static __always_inline const struct dp_port *stream_aim(ctx_t *ctx, __u32 id)
{
	const struct dp_port *out = port_get(id);
	struct eth_header *eth;

	if (!out || !port_forwards(out) || !(eth = stream_frame(ctx)))
		return NULL;
	eth->src = out->lladdr;
	return out;
}

static __always_inline __u32 stream_tag(const struct dp_port *out)
{
	return out->has_ipvlan ? TAG_OURS : TAG_DONE;
}

static __always_inline void stream_redirect(ctx_t *ctx, struct stream *s,
					    __u32 id)
{
	const struct dp_port *out = stream_aim(ctx, id);

	if (!out)
		return;
	s->redirect = out->ifindex;
	s->tag = stream_tag(out);
}

/* XDP's way. False leaves the frame as it came. */
static __always_inline bool stream_broadcast(ctx_t *ctx, struct stream *s)
{
	struct eth_header *eth = stream_frame(ctx);

	if (!eth || s->keeps || !stream_suits(ctx, s, eth))
		return false;
	if (s->spread.targets)
		stream_redirect(ctx, s, s->spread.first);
	else
		s->fan = ctx_fan(s->spread.first);
	if (!s->redirect && !s->fan)
		return false;
	stream_add_hops(ctx, s, stream_ip(eth), -1);
	return true;
}

/* TC's way. The last port gets the original, unless that is kept. */
static __always_inline enum reason stream_copy(ctx_t *ctx, struct stream *s,
					       const struct mac *sender)
{
	struct eth_header *eth = stream_frame(ctx);
	__u32 id = s->spread.first, targets = s->spread.targets;

	if (!eth || !targets)
		return DROP_NO_LISTENER;
	stream_add_hops(ctx, s, stream_ip(eth), -1);
	for (int i = 0; i < STREAM_SPAN && targets > !s->keeps; i++) {
		const struct dp_port *out = targets & 1 ? stream_aim(ctx, id) :
							  NULL;

		if (out && ctx_copy_to(ctx, out->ifindex, stream_tag(out)))
			count(COPY_FAILED);
		targets >>= 1;
		id++;
	}
	if (targets)
		stream_redirect(ctx, s, id);
	eth = stream_frame(ctx);
	if (eth && !s->redirect) {
		eth->src = *sender;
		stream_add_hops(ctx, s, stream_ip(eth), 1);
	}
	return FORWARD_MULTICAST;
}

/*
 * Takes a frame whose flow is in the cache. REASON_NONE if it needs more, and
 * is then as it came. The sender counts, since our own frames may come back.
 */
static __always_inline enum reason
stream_forward(ctx_t *ctx, const struct dp_flow *flow, struct stream *s)
{
	struct eth_header *eth = stream_frame(ctx);
	struct mac sender = flow->sender;
	enum reason reason;

	s->port = port_of_ifindex(ctx_ifindex(ctx));
	if (!s->port || !eth || !mac_equal(&eth->src, &sender) ||
	    ctx_len(ctx) - ETH_LEN > s->port->mtu ||
	    (stream_is_routed(s->port) && stream_ip(eth)->hop_limit <= 1))
		return REASON_NONE;
	s->spread = flow->spread;
	s->keeps = stream_is_kept(s->port, flow->box_listens);
	if (HOOK_IS_XDP && !stream_broadcast(ctx, s))
		return PASS_TO_TC;
	if (!HOOK_IS_XDP && !stream_suits(ctx, s, eth))
		return REASON_NONE;
	/* First, or the verifier checks the copies for each kind of group. */
	stream_count(flow->group);
	reason = HOOK_IS_XDP ? FORWARD_MULTICAST : stream_copy(ctx, s, &sender);
	return reason == FORWARD_MULTICAST && stream_is_routed(s->port) ?
		       FORWARD_ROUTED :
		       reason;
}
