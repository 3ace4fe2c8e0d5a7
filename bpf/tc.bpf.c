/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * The TC programs, which are on every port and can do everything. A frame that
 * is passed gets TC_ACT_UNSPEC, so that other filters still see it.
 */
#include <linux/if_packet.h>
#include <linux/pkt_cls.h>

#include "core/ctx_tc.h"

#include "core/fragment.h"
#include "core/framing.h"
#include "firewall/leave.h"
#include "ipv4/flow.h"
#include "ismp/keepalive.h"
#include "link/link.h"
#include "multicast/guests.h"

char LICENSE[] SEC("license") = "Dual BSD/GPL";

enum { UNDECIDED = TC_ACT_RECLASSIFY }; /* which is never our verdict */

/*
 * tcx takes TC_ACT_STOLEN to mean "go on", and a drop on the way out is an
 * error to the sender. A redirect to nowhere is neither.
 */
static __always_inline int tc_consume(void)
{
	return (int)bpf_redirect(0, 0);
}

/* For a frame that is neither redirected nor spent. */
static __always_inline int tc_end(enum reason reason)
{
	count(reason);
	if (reason >= FIRST_DROP)
		return TC_ACT_SHOT;
	return reason >= FIRST_TAKEN ? tc_consume() : TC_ACT_UNSPEC;
}

static __always_inline int tc_verdict(const struct packet *p,
				      enum reason reason)
{
	int verdict = tc_end(reason);

	trace_end(p, reason);
	if (verdict == TC_ACT_SHOT)
		return verdict;
	if (p->redirect)
		return (int)bpf_redirect(p->redirect,
					 p->to_box ? BPF_F_INGRESS : 0);
	return p->spent ? tc_consume() : verdict;
}

/* The frame was counted where it was tagged. */
static __always_inline bool tc_finish(ctx_t *ctx, __u32 tag)
{
	struct packet p = { .ctx = ctx, .port = port_of_ifindex(ctx->ifindex) };

	return p.port && output_finish(&p, tag);
}

static __always_inline int tc_from_wire(ctx_t *ctx, __u32 tag)
{
	struct packet p = { .ctx = ctx,
			    .port = port_of_ifindex(ctx->ifindex),
			    .released = (tag & TAG_RELEASED) == TAG_RELEASED };
	enum reason reason;

	if (!p.port)
		return tc_end(PASS_NOT_FORWARDING);
	/* The box's own copy of multicast that it has sent. */
	if (ctx->pkt_type == PACKET_LOOPBACK)
		return tc_end(PASS_FROM_BOX);
	if (port_is_headerless(p.port) && !framing_find_packet(&p))
		return (int)bpf_redirect(ctx->ifindex, BPF_F_INGRESS);
	ismp_note_traffic(&p);
	reason = blur(link_ingress(&p));
	packet_blur(&p);
	if (reason == PASS_FIREWALL && !kernel_give(ctx, p.l3, p.mark))
		reason = DROP_REWRITE_FAILED;
	else if (p.mark)
		kernel_mark(ctx, p.mark);
	return tc_verdict(&p, reason);
}

static __always_inline int tc_redirect(ctx_t *ctx, __u32 ifindex, __u32 tag,
				       enum reason reason)
{
	count(reason);
	ctx_tag(ctx, ifindex, tag);
	return (int)bpf_redirect(ifindex, 0);
}

static __noinline int tc_stream(ctx_t *ctx, const struct dp_flow *flow)
{
	struct stream s = {};
	enum reason reason = stream_forward(ctx, flow, &s);

	if (!reason)
		return UNDECIDED;
	return s.redirect ? tc_redirect(ctx, s.redirect, s.tag, reason) :
			    tc_end(reason);
}

static __always_inline int tc_not_ip(ctx_t *ctx, enum reason reason)
{
	struct packet p = { .ctx = ctx, .port = port_of_ifindex(ctx->ifindex) };

	if (!p.port || !(p.port->flags & PORT_VLANHELLO))
		return tc_end(reason);
	if (reason != PASS_VLAN && ctx->protocol == bpf_htons(ETH_TYPE_ISMP))
		return tc_verdict(&p, ismp_ingress(&p));
	ismp_note_traffic(&p);
	return tc_end(reason);
}

static __always_inline int tc_from_box(ctx_t *ctx)
{
	struct packet p = { .ctx = ctx, .port = port_of_ifindex(ctx->ifindex) };

	if (!p.port)
		return tc_end(PASS_FROM_BOX);
	if (firewall_has_passed(&p))
		return tc_verdict(&p, firewall_leave(&p));
	packet_blur(&p);
	return tc_verdict(&p, blur(link_egress(&p)));
}

static __always_inline void tc_from_controller(ctx_t *ctx, __u32 tag)
{
	struct packet p = { .ctx = ctx, .port = port_of_ifindex(ctx->ifindex) };

	if (p.port && !(tag & TAG_INWARDS))
		link_note_sent(&p);
}

/* The controller can choose only the destination of a frame that it sends. */
static __noinline void tc_swap_addresses(ctx_t *ctx)
{
	const struct dp_port *port = port_of_ifindex(ctx->ifindex);
	struct eth_header eth;

	if (port && !port_is_headerless(port) &&
	    !ctx_load(ctx, 0, &eth, sizeof(eth)))
		ctx_store(ctx, 0,
			  &(struct eth_header){ eth.src, eth.dst, eth.type },
			  sizeof(eth));
}

/* A frame of ours has come in to be passed up. */
static __always_inline int tc_hand_up(ctx_t *ctx, __u32 tag)
{
	if (tag & TAG_TO_GUESTS)
		guests_address(ctx);
	return tag & TAG_FINISH && !tc_finish(ctx, tag) ?
		       tc_end(DROP_REWRITE_FAILED) :
		       TC_ACT_UNSPEC;
}

/* A frame of ours has reached the port that it was sent to. */
static __always_inline int tc_send_off(ctx_t *ctx, __u32 tag)
{
	if ((tag & TAG_RELEASED) == TAG_RELEASED)
		tc_swap_addresses(ctx);
	if (tag & TAG_INWARDS) {
		ctx_tag(ctx, ctx->ifindex, tag);
		ctx->cb[2] = 0;
		return (int)bpf_redirect(ctx->ifindex, BPF_F_INGRESS);
	}
	if (tag & TAG_FINISH && !tc_finish(ctx, tag))
		return tc_end(DROP_REWRITE_FAILED);
	guests_overhear(ctx);
	return TC_ACT_UNSPEC;
}

SEC("tc")
int seam6_ingress(ctx_t *ctx)
{
	enum reason reason = framing_has_priority_tag(ctx) ?
				     framing_strip_priority_tag(ctx) :
				     framing_check(ctx);
	const struct dp_flow *flow = NULL;
	__u32 tag, ifindex = 0;

	if (reason && reason < FIRST_DROP &&
	    (ctx->protocol == bpf_htons(ETH_TYPE_ISMP) || ismp_may_watch(ctx)))
		return tc_not_ip(ctx, reason);
	if (reason)
		return tc_end(reason);

	tag = ctx_take_tag(ctx);
	if (tag & (TAG_TO_BOX | TAG_TO_GUESTS))
		return tc_hand_up(ctx, tag);
	if (tag & TAG_AGAIN && !fragment_cut(ctx))
		return tc_end(DROP_REWRITE_FAILED);

	if (ctx_is_ip4(ctx))
		ifindex = flow_forward_ip4(ctx, &flow);
	else if (!ctx_was_reassembled(ctx))
		ifindex = flow_forward(ctx, &flow);
	if (flow && ifindex == DP_TO_GROUP) {
		int verdict = tc_stream(ctx, flow);

		if (verdict != UNDECIDED)
			return verdict;
		ifindex = 0;
	}
	if (!flow || !ifindex)
		return tc_from_wire(ctx, tag);
	if (ifindex == DP_TO_BOX)
		return tc_end(PASS_LOCAL);
	if (ifindex == DP_BY_KERNEL)
		return tc_end(kernel_give_frame(ctx, flow->mark) ?
				      PASS_FIREWALL :
				      DROP_REWRITE_FAILED);
	return tc_redirect(ctx, ifindex, TAG_DONE, FORWARD_UNICAST);
}

SEC("tc")
int seam6_egress(ctx_t *ctx)
{
	__u32 tag = ctx_take_tag(ctx);

	if (tag == TAG_DONE)
		return TC_ACT_UNSPEC;
	if (!tag && (ctx->mark & ~TAG_MASK) == TAG_MAGIC) {
		tag = ctx->mark & TAG_MASK;
		ctx->mark = 0;
		tc_from_controller(ctx, tag);
	}
	if (tag)
		return tc_send_off(ctx, tag);
	if (framing_check(ctx))
		return tc_end(PASS_FROM_BOX);
	if (ctx_is_forwarded(ctx) && firewall_leave_cached(ctx))
		return tc_end(FORWARD_UNICAST);
	return tc_from_box(ctx);
}
