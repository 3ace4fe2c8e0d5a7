/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Neighbor Unreachability Detection (RFC 4861 7.3) over the data plane's cache.
 * The state follows from the times in the entry, which is read afresh at every
 * step, since the data plane sees confirmations that it does not report.
 */
#include "proto/ndproxy/internal.h"
#include "proto/ndproxy/returns.h"

/* An unused entry goes after this. It costs one solicitation to get back. */
#define IDLE_TIME (5 * MINUTE)

/* A loop looks like a move at first, and is found sooner than this. */
enum { ANNOUNCE_DELAY = 200 };

struct ndproxy_neighbor *ndproxy_neighbor_find(const struct ndproxy *link,
					       const struct ip6 *address)
{
	struct ndproxy_neighbor *n;

	HASH_FIND(hh, link->neighbors, address, sizeof(*address), n);
	return n;
}

static void forget(struct ndproxy_neighbor *n, enum ndproxy_change why)
{
	struct ndproxy *link = n->link;

	link->ops->neighbor_changed(link->ctx, n, why);
	timer_stop(link->timers, &n->timer);
	HASH_FREE(link->neighbors, n);
}

static void discard(struct ndproxy_neighbor *n, enum ndproxy_change why)
{
	struct ndproxy *link = n->link;

	link->ops->neighbor_delete(link->ctx, &n->address);
	if (why == NEIGHBOR_UNREACHABLE)
		ndproxy_router_reachable(link, &n->address, false);
	forget(n, why);
}

static void enter(struct ndproxy_neighbor *n, enum ndproxy_neighbor_state state,
		  msec_t until)
{
	n->state = state;
	timer_set(n->link->timers, &n->timer, until);
}

static bool is_doubted(const struct ndproxy_neighbor *n)
{
	return n->doubted && n->entry.confirmed <= n->doubted;
}

/* The far end of a point-to-point link may work well and never answer. */
static bool wants_probe(const struct ndproxy_neighbor *n)
{
	const struct dp_neighbor *entry = &n->entry;

	if (is_doubted(n))
		return true;
	if (entry->confirmed)
		return entry->used >= entry->confirmed + REACHABLE_TIME;
	return entry->used &&
	       !ndproxy_port(n->link, entry->port)->interface.point_to_point;
}

static msec_t last_active(const struct dp_neighbor *entry)
{
	msec_t last = entry->used > entry->learnt ? entry->used : entry->learnt;

	return entry->confirmed > last ? entry->confirmed : last;
}

static void judge(struct ndproxy_neighbor *n)
{
	msec_t now = n->link->timers->now;

	if (dp_is_reachable(&n->entry, now) && !is_doubted(n)) {
		enter(n, NEIGHBOR_REACHABLE,
		      n->entry.confirmed + REACHABLE_TIME);
	} else if (!wants_probe(n)) {
		enter(n, NEIGHBOR_STALE, last_active(&n->entry) + IDLE_TIME);
	} else if (n->state != NEIGHBOR_DELAY && n->state != NEIGHBOR_PROBE) {
		n->probes = 0;
		enter(n, NEIGHBOR_DELAY, now + DELAY_FIRST_PROBE_TIME);
	}
}

/* Asks for the addresses of the card that `was` has. */
static void contest_siblings(struct ndproxy_port *port,
			     const struct dp_neighbor *was)
{
	const struct ndproxy_neighbor *other;

	if (port->interface.point_to_point ||
	    !ratelimit_allows(&port->moves, port->link->timers->now, 100, 10))
		return;
	for (other = port->link->neighbors; other; other = other->hh.next)
		if (other->entry.port == was->port &&
		    mac_equal(&other->entry.lladdr, &was->lladdr))
			ndproxy_contest(port, &other->address);
}

/* The nodes that it has left go on sending to its own link-layer address. */
static void announce_moves(struct timer *timer)
{
	struct ndproxy *link = CONTAINER_OF(timer, struct ndproxy, announce);

	for (struct ndproxy_neighbor *n = link->neighbors; n; n = n->hh.next) {
		struct ndproxy_port *old;

		if (n->left == DP_ANY_PORT)
			continue;
		old = ndproxy_port(link, n->left);
		n->left = DP_ANY_PORT;
		if (old && old->id != n->entry.port && ndproxy_forwards(old) &&
		    !old->interface.point_to_point)
			ndproxy_announce(old, &n->address,
					 ndproxy_is_router(link, &n->address));
	}
}

void ndproxy_neighbors_init(struct ndproxy *link)
{
	link->announce.fire = announce_moves;
}

static void expire(struct timer *timer);

static struct ndproxy_neighbor *create(struct ndproxy *link,
				       const struct ip6 *address,
				       const struct dp_neighbor *entry)
{
	struct ndproxy_neighbor *n = xcalloc(1, sizeof(*n));

	n->address = *address;
	n->entry = *entry;
	n->left = DP_ANY_PORT;
	n->link = link;
	n->timer.fire = expire;
	HASH_ADD(hh, link->neighbors, address, sizeof(n->address), n);
	return n;
}

static void update(struct ndproxy_neighbor *n, const struct dp_neighbor *entry,
		   bool is_new)
{
	struct ndproxy *link = n->link;
	struct ndproxy_port *port = ndproxy_port(link, entry->port);
	struct dp_neighbor old = n->entry;
	bool moved = old.port != entry->port ||
		     !mac_equal(&old.lladdr, &entry->lladdr);

	n->entry = *entry;
	if (moved) {
		n->state = NEIGHBOR_STALE;
		n->doubted = 0;
	}
	judge(n);
	ndproxy_resolved(n);
	if (!is_new && !moved)
		return;
	link->ops->neighbor_changed(link->ctx, n,
				    moved ? NEIGHBOR_MOVED : NEIGHBOR_LEARNT);
	ndproxy_router_reachable(link, &n->address, true);
	returns_follow(port, &entry->lladdr);
	/* ARP may have taught us a router's addresses that no host asks for. */
	if (moved && old.port == entry->port && ip_is_ip4(&n->address))
		contest_siblings(port, &old);
	if (old.port == entry->port)
		return;
	/* A network card that has moved has taken its other addresses along. */
	contest_siblings(port, &(struct dp_neighbor){
				       old.port, .lladdr = entry->lladdr });
	if (!mac_equal(&old.lladdr, &entry->lladdr))
		return;
	n->left = old.port;
	if (!timer_is_running(&link->announce))
		timer_start(link->timers, &link->announce, ANNOUNCE_DELAY);
}

/* Returns the neighbour, or NULL if the map has none that is of use. */
static struct ndproxy_neighbor *reread(struct ndproxy *link,
				       const struct ip6 *address)
{
	const struct ndproxy_port *port = NULL;
	struct ndproxy_neighbor *n = ndproxy_neighbor_find(link, address);
	struct dp_neighbor entry;
	bool is_new;

	if (link->ops->neighbor_read(link->ctx, address, &entry)) {
		port = ndproxy_port(link, entry.port);
		if (port && !ndproxy_carries(port, address))
			port = NULL;
		if (!port)
			link->ops->neighbor_delete(link->ctx, address);
	}
	if (!port) {
		if (n)
			forget(n, NEIGHBOR_FORGOTTEN);
		return NULL;
	}
	is_new = !n;
	if (is_new)
		n = create(link, address, &entry);
	update(n, &entry, is_new);
	return n;
}

static void expire(struct timer *timer)
{
	struct ndproxy_neighbor *n =
		CONTAINER_OF(timer, struct ndproxy_neighbor, timer);
	struct ndproxy *link = n->link;

	if (!reread(link, &n->address) || timer_left(link->timers, timer))
		return;
	if (n->state == NEIGHBOR_STALE) {
		discard(n, NEIGHBOR_FORGOTTEN);
	} else if (n->probes++ == MAX_UNICAST_SOLICIT) {
		discard(n, NEIGHBOR_UNREACHABLE);
	} else {
		enter(n, NEIGHBOR_PROBE, link->timers->now + RETRANS_TIMER);
		ndproxy_send_ns(ndproxy_port(link, n->entry.port), &n->address,
				&n->entry.lladdr, n->probes > 1);
	}
}

void ndproxy_neighbor_sync(struct ndproxy *link, const struct ip6 *address)
{
	reread(link, address);
}

void ndproxy_neighbor_discover(struct ndproxy *link, const struct ip6 *address)
{
	if (!ndproxy_neighbor_find(link, address))
		reread(link, address);
}

void ndproxy_neighbor_doubt(struct ndproxy *link, const struct ip6 *address)
{
	struct ndproxy_origin origin = { link->ports, .from_box = true };
	struct ndproxy_neighbor *n;

	if (!ndproxy_forwards(link->ports) ||
	    link->ports->interface.point_to_point ||
	    ip6_is_unspecified(address))
		return;
	n = reread(link, address);
	if (!n) {
		ndproxy_resolve(&origin, address, NULL, 0);
	} else if (n->state != NEIGHBOR_PROBE &&
		   link->timers->now >= n->entry.confirmed + RETRANS_TIMER) {
		n->doubted = n->entry.confirmed + 1;
		n->probes = 0;
		enter(n, NEIGHBOR_PROBE, link->timers->now);
	}
}

/* Reading drops what is still on the port, and spares what has just moved. */
void ndproxy_neighbors_flush(const struct ndproxy_port *port)
{
	struct ndproxy_neighbor *n, *next;

	HASH_ITER(hh, port->link->neighbors, n, next)
		if (n->entry.port == port->id)
			reread(port->link, &n->address);
}

/*
 * The segment knows all other segments' nodes by the port's old link-layer
 * address. A clear R flag would make hosts drop a default router, so whatever
 * is upstream is announced as one.
 */
void ndproxy_neighbors_announce(struct ndproxy_port *port)
{
	const struct ndproxy *link = port->link;
	const struct ndproxy_neighbor *n;

	for (n = link->neighbors; n; n = n->hh.next)
		if (n->entry.port != port->id)
			ndproxy_announce(port, &n->address,
					 n->entry.port == link->ports->id);
}
