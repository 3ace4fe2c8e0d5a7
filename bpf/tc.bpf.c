/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * The TC programs, which are on every port and can do everything. A frame that
 * is passed gets TC_ACT_UNSPEC, so that other filters still see it.
 */
#include <linux/if_packet.h>
#include <linux/pkt_cls.h>

#include "core/ctx_tc.h"

#include "ismp/keepalive.h"
#include "link/link.h"

char LICENSE[] SEC("license") = "Dual BSD/GPL";

static __always_inline int tc_pass(enum reason reason)
{
	count(reason);
	return TC_ACT_UNSPEC;
}

static __always_inline int tc_verdict(const struct packet *p,
				      enum reason reason)
{
	count(reason);
	if (reason >= FIRST_DROP)
		return TC_ACT_SHOT;
	if (p->redirect)
		return (int)bpf_redirect(p->redirect,
					 p->to_box ? BPF_F_INGRESS : 0);
	return p->spent || reason >= FIRST_TAKEN ? TC_ACT_STOLEN :
						   TC_ACT_UNSPEC;
}

static __always_inline enum reason tc_not_ours(const ctx_t *ctx)
{
	if (ctx->vlan_present)
		return PASS_VLAN;
	return ctx->protocol == bpf_htons(ETH_TYPE_IP6) ? REASON_NONE :
							  PASS_NOT_IPV6;
}

/*
 * VLAN 0 gives only a priority. The kernel takes such a frame
 * as untagged, however many tags it has, so a proxy's rules must hold for it.
 */
static __noinline enum reason tc_strip_priority_tag(ctx_t *ctx)
{
	const struct dp_port *port = port_of_ifindex(ctx->ifindex);
	__be16 inner = 0;

	if (!port || !(port->flags & PORT_PROXY))
		return PASS_VLAN;
	if (ctx->protocol == bpf_htons(ETH_TYPE_IP6))
		return bpf_skb_vlan_pop(ctx) ? DROP_REWRITE_FAILED :
					       REASON_NONE;
	if (ctx->protocol != bpf_htons(ETH_TYPE_VLAN) &&
	    ctx->protocol != bpf_htons(ETH_TYPE_SERVICE_VLAN))
		return PASS_VLAN;
	ctx_load(ctx, ETH_LEN, &inner, sizeof(inner));
	return inner & bpf_htons(VLAN_ID) ? PASS_VLAN : DROP_HEADER_CHAIN;
}

/* The frame was counted where it was tagged. */
static __noinline int tc_finish(ctx_t *ctx, __u32 tag)
{
	struct packet p = { .ctx = ctx, .port = port_of_ifindex(ctx->ifindex) };

	if (p.port && output_finish(&p, tag))
		return TC_ACT_UNSPEC;
	count(DROP_REWRITE_FAILED);
	return TC_ACT_SHOT;
}

static __noinline int tc_slow_ingress(ctx_t *ctx)
{
	struct packet p = { .ctx = ctx, .port = port_of_ifindex(ctx->ifindex) };

	if (!p.port)
		return tc_pass(PASS_NOT_FORWARDING);
	/* The box's own copy of multicast that it has sent. */
	if (ctx->pkt_type == PACKET_LOOPBACK)
		return tc_pass(PASS_FROM_BOX);
	ismp_note_traffic(&p);
	return tc_verdict(&p, link_ingress(&p));
}

static __noinline int tc_slow_not_ours(ctx_t *ctx, enum reason reason)
{
	struct packet p = { .ctx = ctx, .port = port_of_ifindex(ctx->ifindex) };

	if (!p.port || !(p.port->flags & PORT_VLANHELLO))
		return tc_pass(reason);
	if (reason != PASS_VLAN && ctx->protocol == bpf_htons(ETH_TYPE_ISMP))
		return tc_verdict(&p, ismp_ingress(&p));
	ismp_note_traffic(&p);
	return tc_pass(reason);
}

static __noinline int tc_slow_egress(ctx_t *ctx)
{
	struct packet p = { .ctx = ctx, .port = port_of_ifindex(ctx->ifindex) };

	return tc_verdict(&p, p.port ? link_egress(&p) : PASS_FROM_BOX);
}

SEC("tc")
int seam6_ingress(ctx_t *ctx)
{
	enum reason reason = tc_not_ours(ctx);
	__u32 tag, ifindex;

	if (reason == PASS_VLAN && !(ctx->vlan_tci & VLAN_ID)) {
		reason = tc_strip_priority_tag(ctx);
		if (reason >= FIRST_DROP) {
			count(reason);
			return TC_ACT_SHOT;
		}
	}
	if (reason &&
	    (ctx->protocol == bpf_htons(ETH_TYPE_ISMP) || ismp_may_watch(ctx)))
		return tc_slow_not_ours(ctx, reason);
	if (reason)
		return tc_pass(reason);
	tag = ctx_take_tag(ctx);
	if (tag & TAG_TO_BOX)
		return tag & TAG_FINISH ? tc_finish(ctx, tag) : TC_ACT_UNSPEC;

	ifindex = flow_forward(ctx);
	if (!ifindex)
		return tc_slow_ingress(ctx);
	if (ifindex == DP_TO_BOX)
		return tc_pass(PASS_LOCAL);
	count(FORWARD_UNICAST);
	ctx_tag(ctx, ifindex, TAG_OURS);
	return (int)bpf_redirect(ifindex, 0);
}

SEC("tc")
int seam6_egress(ctx_t *ctx)
{
	__u32 tag = ctx_take_tag(ctx);

	if (!tag && (ctx->mark & ~TAG_MASK) == TAG_MAGIC) {
		tag = ctx->mark & TAG_MASK;
		ctx->mark = 0;
	}
	if (tag & TAG_TO_BOX) {
		ctx_tag(ctx, ctx->ifindex, tag);
		return (int)bpf_redirect(ctx->ifindex, BPF_F_INGRESS);
	}
	if (tag)
		return tag & TAG_FINISH ? tc_finish(ctx, tag) : TC_ACT_UNSPEC;
	return tc_not_ours(ctx) ? tc_pass(PASS_FROM_BOX) : tc_slow_egress(ctx);
}
