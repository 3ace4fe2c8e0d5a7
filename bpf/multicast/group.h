/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Multicast above link scope, which goes by the routes of its domain: the one
 * for its source, else the one for any source, else the domain's own set.
 *
 * A proxied link forwards it unchanged. Everywhere else it is routed, and loses
 * a hop. XDP broadcasts to a devmap when nothing more is needed; TC makes a
 * copy for each port. The last gets the original, unless the box needs that.
 */
#pragma once

#include "link/loop.h"
#include "multicast/flood.h"
#include "multicast/stream.h"

struct group_walk {
	__u64 ports; /* the word of the set that has `next` */
	struct copy copy;
	__u32 set;
	__u32 redirect;
	__u16 next;
	__u16 end;
	__u16 port; /* the packet's own */
	__u16 last; /* the port that may have the original */
	struct mac header[2]; /* the addresses of the next copy */
	__u8 scope;
	bool wanted;
};

static __always_inline bool group_is_wide(const struct packet *p)
{
	return packet_is_multicast(p) && !p->is_nd &&
	       !icmp_is_mld(p->icmp.type) &&
	       ip6_multicast_scope(&p->ip.dst) > IP6_SCOPE_LINK;
}

static __always_inline bool group_is_routed(const struct packet *p)
{
	return stream_is_routed(p->port);
}

/* Returns the index of its route. */
static __noinline __u32 group_find(const struct packet *p)
{
	struct dp_group_key key = { p->port->domain, p->ip.src, p->ip.dst };
	const __u32 *found = table_find(group_index, &key);

	if (!found) {
		key.source = (struct ip6){};
		found = table_find(group_index, &key);
	}
	return found ? *found : DP_NO_GROUP;
}

/* A group without a route goes by its domain's own set. */
static __always_inline union dp_group_route
group_route(const struct dp_port *port, const struct dp_group *group)
{
	union dp_group_route route = { .set = port->domain };

	if (group)
		route.word = *(const volatile __u64 *)&group->route.word;
	return route;
}

/* Finds out whether the box listens, and lets stream.h serve what follows. */
static __noinline void group_begin_stream(struct packet *p, __u32 index,
					  bool is_copied,
					  const struct dp_spread *spread)
{
	const struct dp_local *local = local_find(p->port, &p->ip.dst);
	struct dp_flow *flow;

	p->box_listens = local;
	if (p->from_box || is_copied || (local && local->port != p->port->id) ||
	    (!group_is_routed(p) && loop_is_contested(p)))
		return;
	flow = flow_begin(p);
	if (!flow)
		return;
	flow->group = index;
	flow->spread = *spread;
	flow->sender = p->eth.src;
	flow->box_listens = p->box_listens;
}

static __always_inline bool group_needs_original(const struct packet *p)
{
	return stream_is_kept(p->port, p->box_listens | p->from_box);
}

static __always_inline bool group_set_hop_limit(const struct packet *p,
						__u8 hop_limit)
{
	__u8 word[2] = { p->ip.next, hop_limit };

	return !group_is_routed(p) ||
	       !ctx_store_summed(p->ctx,
				 p->l3 + offsetof(struct ip6_header, next),
				 word, sizeof(word));
}

static __always_inline void group_offer(struct group_walk *walk,
					const struct dp_port *out)
{
	if (out->id == walk->port || !port_forwards(out) ||
	    walk->scope <= out->boundary)
		return;
	walk->wanted = true;
	if (!copy_fits(&walk->copy, out))
		return;
	walk->header[1] = out->lladdr;
	if (out->id == walk->last)
		walk->redirect = out->ifindex;
	else
		copy_aim(&walk->copy, out);
}

/* Turns to the next port. False if there is none. */
__noinline int HOOK_NAME(group_pick)(struct group_walk *walk)
{
	const struct dp_port_set *set;
	const struct dp_port *out;
	__u32 id;

	if (!walk)
		return false;
	copy_settle(&walk->copy);
	id = walk->next++;
	if (id >= walk->end)
		return false;
	out = walk->ports >> id % 64 & 1 ? port_get(id) : NULL;
	if (out)
		group_offer(walk, out);
	if (walk->next % 64 == 0) {
		set = table_slot(port_sets, walk->set);
		walk->ports = set ? set_word(set, walk->next) : 0;
	}
	return true;
}

static __always_inline bool group_step(ctx_t *ctx, struct group_walk *walk)
{
	if (!HOOK_NAME(group_pick)(walk))
		return false;
	if (walk->copy.ifindex)
		walk->copy.error =
			ctx_store(ctx, 0, walk->header, sizeof(walk->header)) |
			ctx_copy_to(ctx, walk->copy.ifindex, TAG_OURS);
	return true;
}

WALK(group_ports, ctx_t, struct group_walk, group_step, max_ports)

static __always_inline enum reason
group_copy_to_all(struct packet *p, const struct dp_port_set *set, __u32 id)
{
	struct group_walk walk = {
		.ports = set_word(set, set->first),
		.copy.len = copy_len(p),
		.set = id,
		.next = set->first,
		.end = set->first + set->span,
		.port = p->port->id,
		.last = group_needs_original(p) ? DP_ANY_PORT : set_last(set),
		.header[0] = mac_of_group(&p->ip.dst),
		.scope = ip6_multicast_scope(&p->ip.dst),
	};

	if (!flood_prepare(p))
		return DROP_REWRITE_FAILED;
	if (!p->from_box && p->box_listens)
		flood_to_box(p);
	if (!group_set_hop_limit(p, p->ip.hop_limit - 1))
		return DROP_REWRITE_FAILED;
	packet_blur(p);
	group_ports(p->ctx, &walk);
	copy_settle(&walk.copy);
	if (walk.copy.mtu)
		output_report_mtu(p, walk.copy.mtu);
	p->redirect = walk.redirect;
	if (p->redirect) {
		ctx_tag(p->ctx, p->redirect, TAG_OURS);
		return ctx_store(p->ctx, 0, walk.header, sizeof(walk.header)) ?
			       DROP_REWRITE_FAILED :
			       REASON_NONE;
	}
	if (!group_set_hop_limit(p, p->ip.hop_limit) ||
	    !output_header(p, &p->eth.dst, &p->eth.src))
		return DROP_REWRITE_FAILED;
	return walk.wanted ? REASON_NONE : DROP_NO_LISTENER;
}

static __always_inline enum reason
group_broadcast(struct packet *p, const struct dp_port_set *set,
		const struct dp_spread *spread)
{
	struct stream s = { p->port, *spread,
			    .keeps = group_needs_original(p) };

	if (!stream_broadcast(p->ctx, &s))
		return PASS_TO_TC;
	p->redirect = s.redirect;
	p->fan = s.fan;
	if (s.fan)
		trace_fan(p, set);
	return REASON_NONE;
}

/* RFC 4291 2.5.6, RFC 4007 9 and RFC 8200 3 */
static __always_inline enum reason group_check_routable(const struct packet *p)
{
	if (ip6_multicast_scope(&p->ip.dst) <= p->port->boundary ||
	    ip6_is_link_local(&p->ip.src) || ip6_is_reserved(&p->ip.src))
		return DROP_SCOPE;
	if (p->ip.hop_limit <= 1)
		return DROP_HOP_LIMIT;
	return p->port->flags & PORT_MULTICAST ? REASON_NONE : DROP_WRONG_PORT;
}

/* What PIM has to see is left to TC, so that it is handed over only once. */
static __always_inline enum reason group_check_route(const struct packet *p,
						     struct dp_group *group,
						     union dp_group_route route)
{
	if (!group)
		return !HOOK_IS_XDP && event_hand_over(p, EVENT_NO_ROUTE) ?
			       QUEUE_NO_ROUTE :
			       DROP_NO_ROUTE;
	if (route.iif == p->port->id && !(route.flags & GROUP_COPY))
		return REASON_NONE;
	if (HOOK_IS_XDP)
		return PASS_TO_TC;
	if (route.iif == p->port->id) {
		event_hand_over(p, EVENT_COPY);
		return REASON_NONE;
	}
	if (route.flags & GROUP_WATCH ||
	    budget_spend(&group->wrong_port) < WRONG_PORT_EVENTS_PER_ROUTE)
		event_hand_over(p, EVENT_WRONG_PORT);
	return DROP_WRONG_PORT;
}

static __noinline enum reason group_forward(struct packet *p)
{
	enum reason reason = group_is_routed(p) ? group_check_routable(p) :
						  REASON_NONE;
	const struct dp_port_set *set;
	union dp_group_route route;
	struct dp_spread spread;
	struct dp_group *group;
	__u32 index;

	if (reason)
		return reason;
	index = group_find(p);
	group = table_slot(groups, index);
	route = group_route(p->port, group);
	if (p->port->domain == DP_ROUTED_DOMAIN)
		reason = group_check_route(p, group, route);
	if (reason)
		return reason;

	set = table_slot(port_sets, route.set);
	if (!set)
		return DROP_NO_ROUTE;
	spread = stream_spread(p->port, set, &p->ip.dst);
	group_begin_stream(p, index, route.flags & GROUP_COPY, &spread);
	reason = HOOK_IS_XDP ? group_broadcast(p, set, &spread) :
			       group_copy_to_all(p, set, route.set);
	if (reason != PASS_TO_TC)
		stream_count(index);
	if (reason)
		return reason;
	return group_is_routed(p) ? FORWARD_ROUTED : FORWARD_MULTICAST;
}
