/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Our own Joins and Prunes of (*,G) and (S,G) (4.5.4 and 4.5.5). */
#include "proto/pim/internal.h"

/* Ample for a Bootstrap message to have crossed the domain. */
#define NEW_RP_REPEAT (2 * SECOND)

enum { TICKS_PER_PERIOD = 32 };

struct pim_entry pim_entry_of(const struct pim_tree *tree, bool join)
{
	return (struct pim_entry){
		.group = tree->group->address,
		.address = tree->path->address,
		.kind = pim_is_star(tree) ? PIM_KIND_STAR : PIM_KIND_SOURCE,
		.join = join,
	};
}

/* The router that we have joined, if it is still there. */
static struct pim_neighbor *joined_at(const struct pim_tree *tree)
{
	if (!tree->up.life)
		return NULL;
	return pim_neighbor_find(tree->pim->ports[tree->up.port],
				 &tree->up.address);
}

static void join_due(struct timer *timer)
{
	struct pim_tree *tree = CONTAINER_OF(timer, struct pim_tree,
					     up.join_timer);
	msec_t t_periodic = tree->pim->params.join_prune_interval;
	msec_t due = tree->pim->timers->now + t_periodic;
	struct pim_entry entry = pim_entry_of(tree, true);
	struct pim_neighbor *to = joined_at(tree);

	if (!to)
		return;
	if (pim_is_star(tree))
		pim_rpt_send_join(tree->group, to);
	else
		pim_outbox_add(to, &entry);
	/* Timers that fall due on the same tick share their messages. */
	due -= due % (t_periodic / TICKS_PER_PERIOD + 1);
	timer_set(tree->pim->timers, timer, due);
	if (tree->up.new_rp)
		pim_timer_lower(tree->pim, timer, NEW_RP_REPEAT);
	tree->up.new_rp = false;
}

static void leave(struct pim_tree *tree)
{
	struct pim_entry entry = pim_entry_of(tree, false);

	pim_outbox_add(joined_at(tree), &entry);
	timer_stop(tree->pim->timers, &tree->up.join_timer);
	tree->up.life = 0;
}

/* RPF' is another router than before, or the same one restarted. */
static void move(struct pim_tree *tree, struct pim_neighbor *to, bool by_assert)
{
	struct pim_upstream *up = &tree->up;
	bool same_link = up->life && up->port == to->port->id;
	bool waits = same_link &&
		     (by_assert || up->by_assert || joined_at(tree) == to);

	if (!waits)
		leave(tree);
	up->port = to->port->id;
	up->address = to->address;
	up->life = to->life;
	up->join_timer.fire = join_due;
	if (waits)
		pim_timer_lower(tree->pim, &up->join_timer,
				pim_t_override(to->port));
	else
		join_due(&up->join_timer);
}

/*
 * Returns whether it cleared the SPT bit. It does so when RPF'(S,G) is gone as
 * well, which the RFC does not: the shared tree may still bring the packets.
 */
bool pim_upstream_update(struct pim_tree *tree, bool join_desired)
{
	struct pim_neighbor *to = join_desired ? pim_rpf_prime(tree) : NULL;
	bool by_assert = pim_assert_winner(tree, tree->rpf.port);
	bool cut_off = !join_desired || tree->rpf.port == PIM_NO_PORT;

	if (to && to->life != tree->up.life) {
		move(tree, to, by_assert);
	} else if (!to && tree->up.life) {
		leave(tree);
		cut_off = true;
	}
	tree->up.joined = join_desired;
	tree->up.by_assert = by_assert;
	return cut_off && !pim_is_star(tree) &&
	       pim_clear_spt(pim_source_of(tree));
}

void pim_upstream_see_join(struct pim_tree *tree, struct pim_neighbor *to,
			   uint16_t holdtime)
{
	struct timers *timers = tree->pim->timers;
	msec_t t_joinsuppress;

	if (tree->up.life != to->life)
		return;
	t_joinsuppress = pim_t_suppressed(to->port);
	if (t_joinsuppress > holdtime * SECOND)
		t_joinsuppress = holdtime * SECOND;
	if (timer_left(timers, &tree->up.join_timer) < t_joinsuppress)
		timer_start(timers, &tree->up.join_timer, t_joinsuppress);
}

void pim_upstream_see_prune(struct pim_tree *tree, struct pim_neighbor *to)
{
	if (tree->up.life == to->life)
		pim_timer_lower(tree->pim, &tree->up.join_timer,
				pim_t_override(to->port));
}
