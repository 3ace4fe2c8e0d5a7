/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Registers as the source's DR sends them (4.4.1). A DR that is itself one of
 * several RPs on an address registers with the others.
 */
#include "proto/pim/internal.h"

enum {
	SOURCE_RATE = 2000,
	SOURCE_BURST = 500,
	BOX_RATE = 10000,
	BOX_BURST = 2000,
	REMINDER_RATE = 100,
	REMINDER_BURST = 100,
};

/* A source on this box that no DR sees as its neighbour is ours to register. */
static bool is_our_task(const struct pim_tree *tree)
{
	const struct pim_path *path = tree->path;

	return tree->pim->ports[tree->rpf.port]->is_dr ||
	       (path->own &&
		!(path->rpf.connected && path->rpf.port == tree->rpf.port));
}

/* CouldRegister(S,G) */
static bool could_register(const struct pim_source *source)
{
	const struct pim_tree *tree = &source->tree;
	const struct pim_path *rp = tree->group->star.path;

	return source->keepalive && tree->rpf.connected && is_our_task(tree) &&
	       rp && (!rp->own || rp->peers) &&
	       !pim_is_boundary(tree->pim->ports[rp->rpf.port],
				&tree->group->address);
}

static void transmit(struct pim_source *source, uint8_t *message, size_t len,
		     enum reason sent)
{
	const struct pim_group *group = source->tree.group;
	const struct pim_path *rp = group->star.path;
	struct pim *pim = source->tree.pim;

	if (rp->peers) {
		struct pim_envelope own = { .traffic_class = pim_traffic_class(
						    message) };

		pim_peers_send(source, &own, message, len);
		return;
	}
	if (!rp->hops_len || !pim_is_global(&rp->rpf.source)) {
		pim_refuse(pim, PIM_RP_UNREACHABLE, source->tree.rpf.port,
			   &group->address);
		return;
	}
	pim_count(pim, sent);
	pim_send_unicast(pim, &rp->rpf.source, &rp->address, message, len);
}

/* The probe must fit into the shortest suppression, which is half the mean. */
static msec_t probe_time(const struct pim *pim)
{
	msec_t most = pim->params.register_suppression_time / 4;

	return most < REGISTER_PROBE_TIME ? most : REGISTER_PROBE_TIME;
}

static void send_null(struct pim_source *source)
{
	uint8_t message[PIM_NULL_REGISTER_LEN];

	pim_encode_null_register(message, &source->address,
				 &source->tree.group->address);
	transmit(source, message, sizeof(message), PIM_SENT_NULL);
}

static void suppress(struct pim_source *source);

/* As an RP we answer it ourselves. */
static void probe(struct pim_source *source)
{
	struct pim *pim = source->tree.pim;

	source->tunnel.state = PIM_TUNNEL_JOIN_PENDING;
	timer_start(pim->timers, &source->tunnel.stop_timer, probe_time(pim));
	send_null(source);
	if (source->tree.group->i_am_rp)
		suppress(source);
}

static void plan_reminder(struct pim_source *source)
{
	struct pim *pim = source->tree.pim;
	msec_t most = pim->params.null_register_interval;

	timer_start(pim->timers, &source->tunnel.reminder,
		    most - rng_up_to(pim->rng, most / 4));
}

/*
 * Beyond the RFC. Nothing tells a DR that a distant RP has restarted and
 * forgotten its sources. Unlike a probe, a reminder needs no answer.
 */
static void reminder_due(struct timer *timer)
{
	struct pim_source *source = CONTAINER_OF(timer, struct pim_source,
						 tunnel.reminder);
	struct pim *pim = source->tree.pim;

	if (source->tunnel.state != PIM_TUNNEL_PRUNE)
		return;
	if (pim_rate_allows(pim, &pim->reminders, REMINDER_RATE,
			    REMINDER_BURST))
		send_null(source);
	plan_reminder(source);
}

static void stop_timer_due(struct timer *timer)
{
	struct pim_source *source = CONTAINER_OF(timer, struct pim_source,
						 tunnel.stop_timer);

	if (source->tunnel.state == PIM_TUNNEL_PRUNE)
		probe(source);
	else
		source->tunnel.state = PIM_TUNNEL_JOIN;
	pim_settle_tree(&source->tree);
}

static void suppress(struct pim_source *source)
{
	struct pim_tunnel *tunnel = &source->tunnel;
	struct pim *pim = source->tree.pim;
	msec_t mean = pim->params.register_suppression_time;

	if (tunnel->state == PIM_TUNNEL_NO_INFO ||
	    tunnel->state == PIM_TUNNEL_PRUNE)
		return;
	tunnel->state = PIM_TUNNEL_PRUNE;
	tunnel->stop_timer.fire = stop_timer_due;
	timer_start(pim->timers, &tunnel->stop_timer,
		    mean / 2 + rng_up_to(pim->rng, mean) - probe_time(pim));
	tunnel->reminder.fire = reminder_due;
	plan_reminder(source);
	pim_touch(&source->tree);
}

void pim_tunnel_send(struct pim_source *source, const uint8_t *packet,
		     size_t len)
{
	struct pim *pim = source->tree.pim;

	if (packet[PIM_HOP_LIMIT_AT] <= 1)
		pim_count(pim, PIM_HOP_LIMIT);
	else if (PIM_REGISTER_LEN + len > PIM_MAX_LEN)
		pim_count(pim, PIM_TOO_BIG);
	else if (!pim_rate_allows(pim, &source->limit, SOURCE_RATE,
				  SOURCE_BURST) ||
		 !pim_rate_allows(pim, &pim->registers, BOX_RATE, BOX_BURST))
		pim_count(pim, PIM_LIMITED_REGISTER);
	else
		transmit(source, pim->scratch,
			 pim_encode_register(pim->scratch, packet, len),
			 PIM_SENT_REGISTER);
	if (source->tree.group->star.path->peers &&
	    !pim_peers_want_data(source))
		suppress(source);
}

/* The longest packet that needs no fragments to be registered; 0 for any. */
unsigned pim_tunnel_mtu(const struct pim_source *source)
{
	const unsigned overhead = IP6_LEN + PIM_REGISTER_LEN;
	const struct pim_path *rp = source->tree.group->star.path;

	if (source->tunnel.state != PIM_TUNNEL_JOIN || rp->own || !rp->rpf.mtu)
		return 0;
	return rp->rpf.mtu > IP6_MIN_MTU + overhead ? rp->rpf.mtu - overhead :
						      IP6_MIN_MTU;
}

/* Only the RP may stop us (6.2). A source of :: stands for all (4.4.1). */
enum reason pim_receive_register_stop(struct pim *pim, const struct ip6 *src,
				      const struct pim_about *about)
{
	struct pim_group *group = pim_group_find(pim, &about->group);
	struct pim_source *source = pim_source_find(group, &about->source);

	if (!group || !group->star.path ||
	    (source && pim_peers_take_stop(source, src)))
		return PIM_GOT_STOP;
	if (!ip6_equal(src, &group->star.path->address))
		return PIM_BAD_SOURCE;
	if (source)
		suppress(source);
	else if (ip6_is_unspecified(&about->source))
		for (source = group->sources; source; source = source->hh.next)
			suppress(source);
	return PIM_GOT_STOP;
}

/* A new router on the way to the RP may be the RP, which has forgotten us. */
static void watch_next_hop(struct pim_source *source)
{
	const struct pim_neighbor *next_hop =
		pim_next_hop(&source->tree.group->star);
	struct pim_tunnel *tunnel = &source->tunnel;

	if (!next_hop || next_hop->life == tunnel->next_hop_life)
		return;
	tunnel->next_hop_life = next_hop->life;
	if (tunnel->state == PIM_TUNNEL_PRUNE)
		probe(source);
}

void pim_tunnel_update(struct pim_source *source)
{
	const struct pim_path *rp = source->tree.group->star.path;
	struct pim_tunnel *tunnel = &source->tunnel;

	if (!could_register(source)) {
		tunnel->state = PIM_TUNNEL_NO_INFO;
		timer_stop(source->tree.pim->timers, &tunnel->stop_timer);
		return;
	}
	if (!tunnel->state || !ip6_equal(&tunnel->rp, &rp->address)) {
		tunnel->state = PIM_TUNNEL_JOIN;
		tunnel->rp = rp->address;
		timer_stop(source->tree.pim->timers, &tunnel->stop_timer);
	}
	watch_next_hop(source);
}
