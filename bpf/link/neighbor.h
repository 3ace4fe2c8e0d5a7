/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * The neighbour cache.
 *
 * RFC 4389 keeps a cache for each interface and forwards to the entry in the
 * best state. This keeps only the winner, one entry for each address of a link,
 * and applies the rule when a second port lays claim to the address.
 */
#pragma once

#include <asm-generic/errno-base.h>

#include "core/event.h"
#include "core/flow.h"
#include "link/returns.h"

enum claim {
	CLAIM_DATA = 0, /* a mere source address */
	CLAIM_ND = 1 << 0, /* valid ND, so the sender is on the link */
	CLAIM_OVERRIDE = 1 << 1, /* may replace a link-layer address */
	CLAIM_CONFIRMED = 1 << 2, /* a solicited advertisement */
};

enum { NEIGHBOR_USED_GRAIN = 1000 };

/* An entry on a port that does not forward counts as absent. */
static __noinline struct dp_neighbor *neighbor_find(__u32 link,
						    const struct ip6 *address)
{
	struct dp_neighbor_key key = { link, *address };
	struct dp_neighbor *n = bpf_map_lookup_elem(&neighbors, &key);
	const struct dp_port *port = n ? port_get(n->port) : NULL;

	return port && port_forwards(port) ? n : NULL;
}

/* Using a stale entry makes the controller probe it (RFC 4861 7.3.3). */
static __noinline void neighbor_use(const struct packet *p,
				    const struct ip6 *address,
				    struct dp_neighbor *n)
{
	__u64 now = now_ms();

	if (now < n->used + NEIGHBOR_USED_GRAIN)
		return;
	n->used = now;
	if (!dp_is_reachable(n, now))
		event_report(p, EVENT_NEIGHBOR, address, 0);
}

static __noinline void neighbor_tally(__u32 id, int change)
{
	struct dp_port *port = port_get(id);

	if (!port)
		return;
	__sync_fetch_and_add(&port->neighbors, change);
	__sync_fetch_and_add(&shared.neighbors, change);
}

/* A flood on one port leaves room for the others. */
static __always_inline bool neighbor_has_room(const struct dp_port *port)
{
	return port->neighbors <
	       DP_NEIGHBOR_SHARE *
		       ((__s32)shared.max_neighbors - shared.neighbors);
}

/* Replaces the whole entry, so that no CPU sees half a move. */
static __always_inline bool
neighbor_write(const struct packet *p, const struct ip6 *address, __u32 claim)
{
	struct dp_neighbor_key key = { p->port->link, *address };
	struct dp_neighbor n = {
		.port = p->port->id,
		.lladdr = claim & CLAIM_ND ? p->lladdr : p->eth.src,
		.learnt = now_ms(),
	};
	const struct dp_neighbor *old;
	__u32 old_port;
	int err = -E2BIG;

	if (claim & CLAIM_CONFIRMED)
		n.confirmed = n.learnt;
	old = bpf_map_lookup_elem(&neighbors, &key);
	old_port = old ? old->port : DP_ANY_PORT;
	if (old || neighbor_has_room(p->port))
		err = bpf_map_update_elem(&neighbors, &key, &n,
					  old ? BPF_EXIST : BPF_NOEXIST);
	if (err == -E2BIG || err == -ENOMEM)
		count(NEIGHBOR_TABLE_FULL);
	if (err) /* or another CPU was first */
		return false;
	neighbor_tally(old_port, -1);
	neighbor_tally(n.port, 1);
	if (port_owns(p->port, &n.lladdr))
		p->port->has_ipvlan = true;
	return true;
}

/* Learning every source would fill the cache with the Internet. */
static __always_inline bool neighbor_is_on_link(const struct packet *p,
						const struct ip6 *address,
						__u32 claim)
{
	const struct dp_route *route;
	const struct dp_local *local;

	if (!ip_is_link_local(address)) {
		route = route_find(p->port->link, address);
		if (route && route->kind == ROUTE_KERNEL && route->length)
			return false;
		if (!(claim & CLAIM_ND) && !(route && route->learn))
			return false;
	}
	local = local_claim(p->port, address);
	return !local || local->tentative;
}

/* Whether a claim displaces an entry that has another port or address. */
static __always_inline bool neighbor_yields(const struct packet *p,
					    const struct dp_neighbor *n,
					    __u32 claim)
{
	if (claim & CLAIM_OVERRIDE)
		return true;
	if (n->port == p->port->id)
		return false;
	/* The same network card on another segment has moved there. */
	if (!port_is_point_to_point(p->port) &&
	    mac_equal(&n->lladdr, &p->eth.src))
		return true;
	/* The best state wins, and the entry that is there wins a tie. */
	return claim & CLAIM_CONFIRMED && !dp_is_reachable(n, now_ms());
}

/* RFC 4389 4.1, RFC 4861 7.2.3 and 7.2.5 */
static __always_inline void
neighbor_weigh(const struct packet *p, const struct ip6 *address, __u32 claim)
{
	struct dp_neighbor *n = neighbor_find(p->port->link, address);
	bool here = n && n->port == p->port->id;

	if (here && claim == CLAIM_DATA)
		return;
	if (here && (!p->has_lladdr || mac_equal(&n->lladdr, &p->lladdr))) {
		if (claim & CLAIM_CONFIRMED)
			n->confirmed = now_ms();
		return;
	}
	if (n && !neighbor_yields(p, n, claim)) {
		if (!here && claim == CLAIM_DATA)
			event_report(p, EVENT_CONTESTED, address, 0);
		else if (here && packet_is(p, ND_NA))
			n->confirmed = 0; /* RFC 4861 7.2.5 I.a */
		return;
	}
	if (!n && !neighbor_is_on_link(p, address, claim)) {
		if (!p->is_nd && !p->from_box && !port_is_upstream(p->port))
			returns_learn(p);
		return;
	}
	if (!neighbor_write(p, address, claim))
		return;
	if (n)
		flow_invalidate();
	event_report(p, EVENT_NEIGHBOR, address, 0);
}

/*
 * clang 19 would leave a pointer to the stack in the register of the result,
 * which the verifier refuses although nothing is returned.
 */
static __noinline void neighbor_claim(const struct packet *p,
				      const struct ip6 *address, __u32 claim)
{
	if (!packet_is_reserved(p, address))
		neighbor_weigh(p, address, claim);
	asm volatile("r0 = 0" ::: "r0", "memory");
}

/*
 * A node probes for an address that we know elsewhere. Either the owner
 * defends it, and is learnt again by that, or the address has moved.
 */
static __noinline void neighbor_doubt(const struct packet *p)
{
	struct dp_neighbor_key key = { p->port->link, p->target };
	const struct dp_neighbor *n = bpf_map_lookup_elem(&neighbors, &key);
	__u32 port;

	if (!n ||
	    (n->port == p->port->id && mac_equal(&n->lladdr, &p->eth.src)))
		return;
	port = n->port;
	if (!bpf_map_delete_elem(&neighbors, &key))
		neighbor_tally(port, -1);
	flow_invalidate();
	event_report(p, EVENT_NEIGHBOR, &p->target, 0);
}

static __always_inline void neighbor_learn(const struct packet *p)
{
	__u32 claim = CLAIM_ND;

	if (!p->is_nd) {
		neighbor_claim(p, &p->ip.src, CLAIM_DATA);
		return;
	}
	if (packet_is_dad(p)) {
		neighbor_doubt(p);
		return;
	}
	if (!port_forwards(p->port))
		return;
	if (packet_is(p, ND_NA)) {
		if (p->icmp.na_flags & NA_OVERRIDE)
			claim |= CLAIM_OVERRIDE;
		if (p->icmp.na_flags & NA_SOLICITED)
			claim |= CLAIM_CONFIRMED;
		neighbor_claim(p, &p->target, blur(claim));
		if (ip6_equal(&p->target, &p->ip.src))
			return;
	}
	/* The option of an NA or a Redirect is not about the sender. */
	if (nd_lladdr_type(p->icmp.type) == ND_OPT_TLLA)
		claim = CLAIM_DATA;
	else if (p->has_lladdr || port_is_point_to_point(p->port))
		claim |= CLAIM_OVERRIDE;
	neighbor_claim(p, &p->ip.src, blur(claim));
}
