/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Finding an unknown neighbour while its packets wait (RFC 4389 4.1). */
#include <utlist.h>

#include "firewall.h"
#include "lib/ip4.h"
#include "proto/ndproxy/message4.h"
#include "proto/ndproxy/returns.h"

enum {
	MAX_PENDING_PER_PORT = 256,
	MAX_HELD_PER_TARGET = 16,
	MAX_HELD_BYTES_PER_PORT = 256 * 1024,
};

struct held {
	struct held *next;
	struct ndproxy_origin origin;
	bool offered; /* to those who may have it, and do no ND for it */
	size_t len;
	uint8_t packet[];
};

struct ndproxy_pending {
	struct ip6 target;
	struct ndproxy_port *asker; /* whose quota it counts against */
	bool everywhere; /* the target may be on the asker's segment too */
	bool contest; /* it is in the cache, but was heard on the asker's */
	unsigned solicits;
	struct held *held;
	size_t held_count;
	struct timer timer;
	UT_hash_handle hh;
};

static bool is_nd(const struct packet_view *view)
{
	return !ip_is_ip4(&view->ip.dst) && view->protocol == NEXT_ICMP &&
	       view->len && icmp_is_nd(*view->payload);
}

static bool needs_firewall(const struct held *held)
{
	struct packet_view view;

	return held->origin.port->link->firewall && !held->origin.from_box &&
	       (!ip_parse(held->packet, held->len, &view) ||
		(firewall_can_see(&view.ip) && !is_nd(&view)));
}

/* For the firewall it arrives again, and the data plane sends it on. */
static void send_held(const struct held *held, const struct ndproxy_port *port,
		      const struct mac *to)
{
	unsigned tag = TAG_OURS | TAG_FINISH;

	if (needs_firewall(held)) {
		ndproxy_send(held->origin.port, &held->origin.lladdr,
			     held->packet, held->len, TAG_OURS | TAG_RELEASED);
		return;
	}
	if (held->origin.port->interface.point_to_point)
		tag |= TAG_ADD_LLADDR;
	ndproxy_send(port, to, held->packet, held->len, tag);
}

/* As in the data plane, data may turn back, but not to its sender. */
static bool may_leave_by(const struct held *held,
			 const struct ndproxy_port *port, const struct mac *to)
{
	struct packet_view view;

	if (port != held->origin.port || held->origin.from_box)
		return true;
	return !mac_equal(to, &held->origin.lladdr) &&
	       !port->interface.point_to_point &&
	       ip_parse(held->packet, held->len, &view) && !is_nd(&view);
}

static enum reason send_on(const struct held *held,
			   const struct ndproxy_port *port,
			   const struct mac *to)
{
	if (!may_leave_by(held, port, to))
		return DROP_SAME_PORT;
	if (held->len > port->interface.mtu && packet_is_ip4(held->packet) &&
	    ip4_may_fragment(held->packet)) {
		if (needs_firewall(held))
			send_held(held, port, to);
		else
			ip4_send_fragments(port, to, held->packet, held->len);
		return QUEUE_RELEASED;
	}
	if (held->len > port->interface.mtu) {
		ndproxy_send_too_big(&held->origin, port->interface.mtu,
				     held->packet, held->len);
		return DROP_TOO_BIG;
	}
	if (!held->offered || !port->interface.point_to_point)
		send_held(held, port, to);
	return QUEUE_RELEASED;
}

static void release(const struct held *held, const struct ndproxy_port *port,
		    const struct mac *to)
{
	enum reason reason = send_on(held, port, to);

	ndproxy_note(held->origin.port->link, held->origin.port,
		     reason == QUEUE_RELEASED ? port : NULL, held->packet,
		     held->len, reason);
}

/* False unless the route is there, is for this packet, and is of use. */
static bool release_by(const struct held *held, const struct dp_return *route)
{
	const struct ndproxy_port *origin = held->origin.port;
	const struct ndproxy_port *port =
		route ? ndproxy_port(origin->link, route->port) : NULL;

	if (!port || !ndproxy_forwards(port) || !ndproxy_is_upstream(origin) ||
	    held->origin.from_box)
		return false;
	release(held, port, &route->lladdr);
	return true;
}

static void drop_held(struct ndproxy_pending *pending, struct held *held)
{
	LL_DELETE(pending->held, held);
	pending->held_count--;
	held->origin.port->held_bytes -= held->len;
	free_unlinked(held);
}

static void try_return_route(struct ndproxy_pending *pending,
			     const struct dp_return *route)
{
	struct held *held, *next;

	LL_FOREACH_SAFE(pending->held, held, next)
		if (release_by(held, route))
			drop_held(pending, held);
}

static void discard(struct ndproxy_pending *pending)
{
	struct ndproxy *link = pending->asker->link;

	while (pending->held)
		drop_held(pending, pending->held);
	pending->asker->pending--;
	timer_stop(link->timers, &pending->timer);
	HASH_FREE(link->pending, pending);
}

/* A peer that never answers solicitations is found by its answer to this. */
static void offer(struct held *held)
{
	const struct ndproxy *link = held->origin.port->link;
	const struct mac none = { 0 };

	FOR_EACH(port, link->ports, link->port_count)
		if (ndproxy_forwards(port) && port->interface.point_to_point &&
		    (ndproxy_is_upstream(port) || !needs_firewall(held)) &&
		    may_leave_by(held, port, &none) &&
		    held->len <= port->interface.mtu)
			send_held(held, port, &none);
	held->offered = true;
}

static void solicit(struct ndproxy_pending *pending)
{
	struct ndproxy *link = pending->asker->link;

	FOR_EACH(port, link->ports, link->port_count)
		if (ndproxy_forwards(port) &&
		    (port != pending->asker || pending->everywhere))
			ndproxy_send_ns(port, &pending->target, NULL,
					pending->solicits);
	pending->solicits++;
	timer_start(link->timers, &pending->timer, RETRANS_TIMER);
}

static void retry(struct timer *timer)
{
	struct ndproxy_pending *pending =
		CONTAINER_OF(timer, struct ndproxy_pending, timer);
	struct ndproxy *link = pending->asker->link;
	struct held *held;

	if (pending->contest) {
		discard(pending);
	} else if (pending->solicits < MAX_MULTICAST_SOLICIT) {
		try_return_route(pending,
				 returns_guess(link, &pending->target));
		LL_FOREACH(pending->held, held)
			if (!held->offered && !ip_is_ip4(&pending->target))
				offer(held);
		solicit(pending);
	} else {
		LL_FOREACH(pending->held, held)
			ndproxy_note(held->origin.port->link, held->origin.port,
				     NULL, held->packet, held->len,
				     QUEUE_UNANSWERED);
		ndproxy_router_reachable(link, &pending->target, false);
		discard(pending);
	}
}

static struct ndproxy_pending *find(const struct ndproxy *link,
				    const struct ip6 *target)
{
	struct ndproxy_pending *pending;

	HASH_FIND(hh, link->pending, target, sizeof(*target), pending);
	return pending;
}

static struct ndproxy_pending *create(struct ndproxy_port *asker,
				      const struct ip6 *target)
{
	struct ndproxy_pending *pending;

	if (asker->pending == MAX_PENDING_PER_PORT)
		return NULL;
	asker->pending++;
	pending = xcalloc(1, sizeof(*pending));
	pending->target = *target;
	pending->asker = asker;
	pending->timer.fire = retry;
	HASH_ADD(hh, asker->link->pending, target, sizeof(*target), pending);
	return pending;
}

/* The first packets stay: they open connections and carry the questions. */
static bool hold(struct ndproxy_pending *pending,
		 const struct ndproxy_origin *origin, const uint8_t *packet,
		 size_t len)
{
	struct held *held;

	if (!pending || pending->held_count == MAX_HELD_PER_TARGET ||
	    origin->port->held_bytes + len > MAX_HELD_BYTES_PER_PORT)
		return false;
	held = xcalloc(1, sizeof(*held) + len);
	held->origin = *origin;
	held->len = len;
	memcpy(held->packet, packet, len);
	ip_finish_checksum(held->packet, len);
	LL_APPEND(pending->held, held);
	pending->held_count++;
	origin->port->held_bytes += len;
	return true;
}

void ndproxy_resolve(const struct ndproxy_origin *origin,
		     const struct ip6 *target, const uint8_t *packet,
		     size_t len)
{
	struct ndproxy *link = origin->port->link;
	struct ndproxy_pending *pending = find(link, target);

	if (!pending)
		pending = create(origin->port, target);
	if (len && !hold(pending, origin, packet, len))
		ndproxy_note(origin->port->link, origin->port, NULL, packet,
			     len, QUEUE_FULL);
	if (!pending)
		return;
	pending->contest = false;
	/*
	 * Hosts move, and one behind us may have come to the asker's segment.
	 */
	pending->everywhere |= origin->from_box ||
			       origin->port != pending->asker ||
			       (!ndproxy_is_upstream(origin->port) &&
				!origin->port->interface.point_to_point);

	/* The reply to a stranger's first packet may outrun its route. */
	try_return_route(pending, returns_find(link, target));
	/* The answer to someone else's solicitation may have come meanwhile. */
	ndproxy_neighbor_sync(link, target);
	pending = find(link, target);
	if (pending && !pending->solicits)
		solicit(pending);
}

/* Whoever owns the address answers, and so takes or keeps the entry. */
void ndproxy_contest(struct ndproxy_port *port, const struct ip6 *address)
{
	struct ndproxy_pending *pending;

	if (find(port->link, address))
		return;
	pending = create(port, address);
	if (!pending)
		return;
	pending->contest = pending->everywhere = true;
	solicit(pending);
}

void ndproxy_resolved(const struct ndproxy_neighbor *n)
{
	struct ndproxy_pending *pending = find(n->link, &n->address);
	const struct held *held;

	/* A contest stays its second, which limits how often one is held. */
	if (!pending || pending->contest)
		return;
	LL_FOREACH(pending->held, held)
		release(held, ndproxy_port(n->link, n->entry.port),
			&n->entry.lladdr);
	discard(pending);
}

void ndproxy_resolve_cancel(const struct ndproxy_port *port)
{
	struct ndproxy_pending *pending, *next;
	const struct held *held;

	HASH_ITER(hh, port->link->pending, pending, next) {
		LL_SEARCH_SCALAR(pending->held, held, origin.port, port);
		if (held || pending->asker == port)
			discard(pending);
	}
}

void ndproxy_resolve_free(struct ndproxy *link)
{
	struct ndproxy_pending *pending, *next;

	HASH_ITER(hh, link->pending, pending, next)
		discard(pending);
}
