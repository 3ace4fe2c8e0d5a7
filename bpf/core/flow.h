/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * The flow cache: an array for each CPU of the decisions made lately. A hit
 * costs no hash-map or trie look-up and no write to shared memory.
 *
 * An entry is good while its stamp is current. The stamp takes a step each term
 * of 128 jiffies, so that each flow visits the tables often enough to keep its
 * neighbours marked as in use. Once those visits are thousands in a second, a
 * stamp may lag by some terms until a later second. When a table changes in a
 * way that matters, the stamp leaps further than any may lag.
 */
#pragma once

#include "core/event.h"

enum {
	FLOW_JIFFIES_SHIFT = 7,
	FLOW_TERMS = 8, /* the most that an entry lasts */
	FLOW_WAYS = 4,
	FLOW_BUSY = 2000, /* entries made in a second */
	FLOW_CROWDED = 1000, /* current entries pushed out in a second */
};

static __always_inline __u32 flow_stamp(void)
{
	return shared.generation * FLOW_TERMS +
	       (bpf_jiffies64() >> FLOW_JIFFIES_SHIFT);
}

static __always_inline bool flow_is_current(const struct dp_flow *flow,
					    __u32 stamp)
{
	return stamp - flow->stamp <= shared.flow_grace;
}

static __always_inline void flow_invalidate(void)
{
	__sync_fetch_and_add(&shared.generation, 1);
}

/* XDP must not follow a decision of TC's, which can reach more ports. */
static __always_inline __u32 flow_arrival(__u32 ifindex, bool is_ip4)
{
	return ifindex << 2 | is_ip4 << 1 | HOOK_IS_XDP;
}

/* Anything else may be ND, and needs a closer look. */
static __always_inline bool flow_is_plain(const struct ip6_header *ip)
{
	return ip->next != NEXT_ICMP && !ip6_is_extension(ip->next);
}

static __always_inline __u32 hash_mix(__u32 hash, __u32 word)
{
	hash = (hash ^ word) * 0x9e3779b1; /* 2^32 over the golden ratio */
	return hash ^ hash >> 15;
}

static __always_inline __u32 hash_addresses(const struct ip6_header *ip)
{
	__u32 src = ip6_word(&ip->src, 1) + ip6_word(&ip->src, 2);
	__u32 dst = ip6_word(&ip->dst, 1) + ip6_word(&ip->dst, 2);

	return hash_mix(hash_mix(src, ip6_word(&ip->src, 3)) + dst,
			ip6_word(&ip->dst, 3));
}

/* A flow takes the first free one of this entry and those beside it. */
static __always_inline __u32 flow_index(const struct ip6_header *ip)
{
	__u32 bits = shared.flow_bits;

	/* A packet may pass both hooks. */
	return (bpf_get_smp_processor_id() << bits |
		hash_addresses(ip) >> (32 - bits)) ^
	       HOOK_IS_XDP * FLOW_WAYS;
}

static __always_inline bool flow_is_for(const struct dp_flow *flow,
					__u32 arrival,
					const struct ip6_header *ip)
{
	return flow->arrival == arrival && ip6_equal(&flow->dst, &ip->dst) &&
	       ip6_equal(&flow->src, &ip->src);
}

static __always_inline const struct dp_flow *
flow_find(__u32 arrival, const struct ip6_header *ip)
{
	__u32 index = flow_index(ip), stamp = flow_stamp();

	for (__u32 way = 0; way < FLOW_WAYS; way++) {
		const struct dp_flow *flow = table_slot(flows, index ^ way);

		if (!flow || !flow_is_current(flow, stamp))
			break;
		if (flow_is_for(flow, arrival, ip))
			return flow;
	}
	return NULL;
}

/* Every CPU reads the grace for every packet, so it is written only if new. */
static __always_inline void flow_note_claim(void)
{
	__u16 grace = budget_spend(&shared.flow_claims) < FLOW_BUSY ?
			      0 :
			      FLOW_TERMS - 1;

	if (shared.flow_grace != grace)
		shared.flow_grace = grace;
}

/* Asks the controller for a larger cache when this one is crowded. */
static __always_inline void flow_note_eviction(void)
{
	struct dp_event wake = { .type = EVENT_LOST };

	if (shared.flow_growth ||
	    budget_spend(&shared.flow_evictions) < FLOW_CROWDED)
		return;
	shared.flow_growth = GROWTH_WANTED;
	bpf_ringbuf_output(&events, &wake, sizeof(wake), 0);
}

/* Returns the index. Global, so that the verifier checks it only once. */
__noinline int HOOK_NAME(flow_claim)(__u32 stamp, __u32 arrival,
				     const struct ip6_header *ip)
{
	struct dp_flow *flow;
	__u32 first, index;

	if (!ip)
		return -1;
	first = flow_index(ip);
	for (__u32 way = 0;; way++) {
		index = first ^ way;
		flow = table_slot(flows, index);
		if (!flow)
			return -1;
		if (!flow_is_current(flow, stamp)) {
			flow_note_claim();
			break;
		}
		if (flow_is_for(flow, arrival, ip))
			break;
		if (way == FLOW_WAYS - 1) {
			flow_note_eviction();
			break;
		}
	}
	flow->src = ip->src;
	flow->dst = ip->dst;
	flow->arrival = arrival;
	flow->stamp = stamp;
	return (int)index;
}

/* Returns the entry for the caller to finish, or NULL if p's kind has none. */
static __always_inline struct dp_flow *flow_begin(const struct packet *p)
{
	__u32 arrival = flow_arrival(ctx_ifindex(p->ctx), p->is_ip4);

	if (p->from_box | p->traced | p->is_dhcp ||
	    port_is_headerless(p->port) || !flow_is_plain(&p->ip))
		return NULL;
	return table_slot(flows,
			  HOOK_NAME(flow_claim)(p->stamp, arrival, &p->ip));
}

/* As much of an MTU as an entry holds. */
static __always_inline __u16 flow_mtu(__u32 mtu)
{
	return mtu < 0xffff ? mtu : 0xffff;
}

static __always_inline void flow_aim(struct dp_flow *flow,
				     const struct packet *p,
				     const struct dp_port *out,
				     const struct mac *next_hop)
{
	flow->out_ifindex = out->ifindex;
	flow->in_lladdr = p->eth.dst;
	flow->mtu = flow_mtu(out->mtu);
	flow->next_hop = *next_hop;
	flow->out_lladdr = out->lladdr;
}

static __always_inline void flow_store(const struct packet *p,
				       const struct dp_port *out,
				       const struct mac *next_hop)
{
	struct dp_flow *flow;

	/*
	 * The cache knows neither the sender, on which turning back depends,
	 * nor the DHCPv6 Replies among what the router sends to a host.
	 */
	if (out->id == p->port->id ||
	    (port_is_upstream(p->port) && ip6_is_link_local(&p->ip.dst)))
		return;
	flow = flow_begin(p);
	if (flow)
		flow_aim(flow, p, out, next_hop);
}

static __always_inline void flow_store_local(const struct packet *p)
{
	struct dp_flow *flow = flow_begin(p);

	if (!flow)
		return;
	flow->out_ifindex = DP_TO_BOX;
	flow->in_lladdr = p->eth.dst;
}

/* The rest of a hit, for any frame. */
static __always_inline __u32 flow_follow(const struct dp_flow *flow, ctx_t *ctx,
					 struct eth_header *eth)
{
	if (!mac_equal(&flow->in_lladdr, &eth->dst) ||
	    mac_is_multicast(&eth->src))
		return 0;
	if (flow->out_ifindex == DP_TO_BOX)
		return DP_TO_BOX;
	if (ctx_len(ctx) - ETH_LEN > flow->mtu &&
	    !ctx_segments_fit(ctx, flow->out_ifindex & ~DP_BY_KERNEL))
		return 0;
	if (!HOOK_IS_XDP && flow->out_ifindex & DP_BY_KERNEL)
		return DP_BY_KERNEL;

	eth->dst = flow->next_hop;
	eth->src = flow->out_lladdr;
	return flow->out_ifindex;
}

/*
 * On a hit, gives the entry and returns DP_TO_BOX, DP_BY_KERNEL or DP_TO_GROUP.
 * Or it readdresses the frame for the ifindex that it returns.
 */
static __always_inline __u32 flow_forward(ctx_t *ctx,
					  const struct dp_flow **hit)
{
	struct eth_header *eth = (void *)(long)ctx->data;
	const struct ip6_header *ip = (void *)(eth + 1);
	const struct dp_flow *flow;
	__u32 len;

	if ((void *)(ip + 1) > (void *)(long)ctx->data_end ||
	    eth->type != bpf_htons(ETH_TYPE_IP6) || !flow_is_plain(ip))
		return 0;
	len = IP6_LEN + bpf_ntohs(ip->payload_len);
	if ((ip->version & 0xf0) != IP6_VERSION ||
	    ETH_LEN + len != ctx_len(ctx))
		return 0;
	*hit = flow = flow_find(flow_arrival(ctx_ifindex(ctx), false), ip);
	if (!flow)
		return 0;
	return ip6_is_multicast(&ip->dst) ? DP_TO_GROUP :
					    flow_follow(flow, ctx, eth);
}
