/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * The forwarding rules of 4.2, turned into an entry of the data plane.
 *
 * The RFC has every packet restart timers and set bits. Here the entry asks for
 * copies only while a packet would change some state, and beyond that its
 * counter tells that the source is alive.
 */
#include "proto/pim/internal.h"

/* After our Join, if an Assert is to come at all. */
#define ASSERT_WAIT (3 * SECOND)

enum { POLLS_PER_KEEPALIVE = 10 };

/*
 * Where both trees come over one LAN from different routers, the RFC waits for
 * their Assert before it serves those who joined the source alone. None comes
 * if the shared tree's router has the packets from that very LAN.
 */
static bool awaits_assert(const struct pim_source *source,
			  const struct pim_olists *olists)
{
	const struct pim_tree *tree = &source->tree;

	if (source->spt || !tree->up.life ||
	    tree->rpf.port != tree->group->star.rpf.port)
		return false;
	FOR_EACH_PORT(id, &olists->inherited)
		if (id != tree->rpf.port && !port_set_has(&olists->rpt, id))
			return true;
	return false;
}

/* Update_SPTbit: whether a packet on RPF_interface(S) would set the bit. */
bool pim_spt_is_ready(const struct pim_source *source,
		      const struct pim_olists *olists)
{
	const struct pim_tree *tree = &source->tree, *star = &tree->group->star;
	const struct pim_neighbor *upstream = pim_rpf_prime(tree);

	if (source->spt || !tree->up.joined || tree->rpf.port == PIM_NO_PORT)
		return false;
	return tree->rpf.connected || tree->rpf.port != star->rpf.port ||
	       port_set_is_empty(&olists->rpt) ||
	       (upstream && upstream == pim_rpf_prime(star)) ||
	       pim_assert_winner(tree, tree->rpf.port) ||
	       (source->assert_wait &&
		source->assert_wait <= tree->pim->timers->now);
}

void pim_set_spt(struct pim_source *source)
{
	source->spt = true;
	source->on_rpt = false;
	source->decapsulating = false;
	pim_touch(&source->tree);
}

/* Returns whether the bit was set. */
bool pim_clear_spt(struct pim_source *source)
{
	bool was_set = source->spt;

	source->spt = false;
	pim_handover_end(source);
	return was_set;
}

void pim_keep_entry(struct pim_source *source)
{
	const struct pim *pim = source->tree.pim;

	source->active = pim->timers->now + pim->params.keepalive_period;
}

void pim_keep_alive(struct pim_source *source, msec_t period)
{
	msec_t until = source->tree.pim->timers->now + period;

	if (source->keepalive < until)
		source->keepalive = until;
}

/*
 * 4.6.1, Actions A6: an Assert was lost on RPF_interface(S).
 *
 * Beyond the RFC, we join the winner if we were forwarding there for (*,G). It
 * may be forwarding only for the RP, which our Prune(S,G,rpt) will make leave,
 * and then the Assert would be cancelled and fought again without end.
 */
void pim_follow_winner(struct pim_source *source)
{
	struct pim_tree *tree = &source->tree;
	struct pim_olists olists = pim_olists(tree);

	if (!tree->up.joined) {
		if (!port_set_has(&olists.tracked, tree->rpf.port))
			return;
		pim_keep_alive(source, tree->pim->params.keepalive_period);
	}
	/* Registers on their way to other ports are left to the hand-over. */
	if (!source->decapsulating || port_set_is_empty(&olists.rpt))
		pim_set_spt(source);
}

/*
 * Whether a packet on `port` restarts KeepaliveTimer(S,G). Beyond the RFC, it
 * does at the RP: one that has restarted need not wait for a Null-Register.
 */
static bool keeps_alive(const struct pim_source *source,
			const struct pim_olists *olists, unsigned port)
{
	const struct pim_tree *tree = &source->tree;

	if (port == PIM_NO_PORT)
		return false;
	if (port == tree->rpf.port &&
	    (tree->rpf.connected || tree->group->i_am_rp ||
	     (tree->up.joined && !port_set_is_empty(&olists->inherited))))
		return true;
	/* CheckSwitchToSpt(S,G) */
	return port == tree->group->star.rpf.port && !source->spt &&
	       olists->has_listeners && tree->pim->params.spt_switch;
}

/* What any packet does to the state, short of setting the SPT bit. */
void pim_note_packet(struct pim_source *source, unsigned port)
{
	struct pim_olists olists = pim_olists(&source->tree);
	struct pim *pim = source->tree.pim;

	if (keeps_alive(source, &olists, port))
		pim_keep_alive(source, pim->params.keepalive_period);
	if (port == source->tree.group->star.rpf.port && !source->spt)
		source->on_rpt = true;
}

/* Returns whether the entry has accepted packets since the last look. */
bool pim_route_has_counted(struct pim_source *source)
{
	struct pim *pim = source->tree.pim;
	uint64_t before = source->packets;

	source->packets = pim->ops->route_packets(pim->ctx, &source->address,
						  &source->tree.group->address);
	if (source->packets == before || source->route.iif == PIM_NO_PORT)
		return false;
	pim_keep_entry(source);
	pim_note_packet(source, source->route.iif);
	return true;
}

static void start_poll(struct pim_source *source)
{
	struct pim *pim = source->tree.pim;

	timer_start(pim->timers, &source->poll,
		    pim->params.keepalive_period / POLLS_PER_KEEPALIVE + 1);
}

static void poll_due(struct timer *timer)
{
	struct pim_source *source = CONTAINER_OF(timer, struct pim_source,
						 poll);
	msec_t now = source->tree.pim->timers->now;

	start_poll(source);
	if (!pim_route_has_counted(source))
		source->on_rpt = false;
	if (source->keepalive <= now)
		source->keepalive = 0;
	if (source->active <= now) {
		source->active = 0;
		source->sent_on = PIM_NO_PORT;
	}
	pim_settle_tree(&source->tree);
}

/* Whether packets are still to be taken from the RP, or from its tree. */
static bool follows_rpt(const struct pim_source *source,
			const struct pim_olists *olists)
{
	const struct pim_tree *tree = &source->tree;
	unsigned rpt_port = tree->group->star.rpf.port;

	if (source->spt || tree->rpf.connected || tree->path->own)
		return false;
	if (source->decapsulating)
		return true;
	if (rpt_port == PIM_NO_PORT)
		return false;
	return !pim_spt_is_ready(source, olists) ||
	       (rpt_port != tree->rpf.port && !port_set_is_empty(&olists->rpt));
}

/* Whether a packet on `iif` would change any state, or is to be registered. */
static bool needs_copies(const struct pim_source *source,
			 const struct pim_olists *olists, unsigned iif)
{
	return (iif == source->tree.rpf.port &&
		pim_spt_is_ready(source, olists)) ||
	       (!source->keepalive && keeps_alive(source, olists, iif)) ||
	       (source->handover && !source->spt) ||
	       source->tunnel.state == PIM_TUNNEL_JOIN;
}

/* Whether we are waiting for packets on some other port. */
static bool needs_watching(const struct pim_source *source,
			   const struct pim_olists *olists,
			   const struct pim_route *route)
{
	const struct pim_tree *tree = &source->tree;

	return (route->iif != tree->rpf.port &&
		pim_spt_is_ready(source, olists)) ||
	       (route->iif == PIM_NO_PORT && tree->path->own) ||
	       (source->watch_left && !port_set_is_empty(&route->oifs)) ||
	       source->handover;
}

static struct pim_route wanted_route(const struct pim_source *source,
				     const struct pim_olists *olists)
{
	struct pim_route route = { .iif = source->tree.rpf.port };

	if (follows_rpt(source, olists)) {
		route.iif = source->tree.group->star.rpf.port;
		route.oifs = olists->rpt;
	} else if (source->spt || pim_spt_is_ready(source, olists)) {
		route.oifs = olists->inherited;
	}
	if (route.iif != PIM_NO_PORT)
		port_set_put(&route.oifs, route.iif, false);
	if (needs_copies(source, olists, route.iif))
		route.flags |= PIM_ROUTE_COPY;
	if (needs_watching(source, olists, &route))
		route.flags |= PIM_ROUTE_WATCH;
	return route;
}

void pim_route_delete(struct pim_source *source)
{
	struct pim *pim = source->tree.pim;

	if (!timer_is_running(&source->poll))
		return;
	timer_stop(pim->timers, &source->poll);
	source->packets = 0;
	source->route.iif = PIM_NO_PORT;
	pim->ops->route_delete(pim->ctx, &source->address,
			       &source->tree.group->address);
}

static void install(struct pim_source *source, const struct pim_route *route)
{
	struct pim *pim = source->tree.pim;

	if (!timer_is_running(&source->poll)) {
		source->poll.fire = poll_due;
		start_poll(source);
	} else if (!memcmp(route, &source->route, sizeof(*route))) {
		return;
	}
	source->route = *route;
	pim->ops->route_set(pim->ctx, &source->address,
			    &source->tree.group->address, route->iif,
			    &route->oifs, route->flags);
}

void pim_route_update(struct pim_source *source,
		      const struct pim_olists *olists)
{
	struct pim *pim = source->tree.pim;
	msec_t now = pim->timers->now;
	struct pim_route route;

	if (!awaits_assert(source, olists))
		source->assert_wait = 0;
	else if (!source->assert_wait)
		source->assert_wait = now + ASSERT_WAIT;
	route = wanted_route(source, olists);
	if (source->tree.up.joined || source->keepalive || source->active)
		install(source, &route);
	else
		pim_route_delete(source);
	if (source->assert_wait > now)
		pim_timer_lower(pim, &source->poll, source->assert_wait - now);
}
