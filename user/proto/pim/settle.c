/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Draws the consequences of a change, for each tree that it touched. */
#include "proto/pim/internal.h"

enum { SWEEP_RATE = 4, SWEEP_BURST = 8 };

void pim_touch(struct pim_tree *tree)
{
	if (!tree->prev)
		DL_APPEND(tree->pim->touched, tree);
}

void pim_untouch(struct pim_tree *tree)
{
	if (tree->prev)
		DL_DELETE(tree->pim->touched, tree);
	tree->prev = NULL;
}

/* JoinDesired(*,G) and JoinDesired(S,G) */
static bool join_desired(const struct pim_tree *tree,
			 const struct pim_olists *olists)
{
	return !port_set_is_empty(&olists->immediate) ||
	       (!pim_is_star(tree) && pim_source_of(tree)->keepalive &&
		!port_set_is_empty(&olists->inherited));
}

/*
 * The olists, the Asserts and the upstream state depend on each other. Each
 * round ends an Assert or clears the SPT bit, and nothing here undoes either.
 */
static struct pim_olists tree_update(struct pim_tree *tree)
{
	struct pim_olists olists;
	bool again;

	pim_tree_locate(tree);
	do {
		olists = pim_olists(tree);
		again = pim_upstream_update(tree,
					    join_desired(tree, &olists)) ||
			pim_assert_update(tree, &olists);
	} while (again);
	return olists;
}

/* Frees nothing, so an input may call it to see its own effect. */
void pim_source_update(struct pim_source *source)
{
	struct pim_olists olists = tree_update(&source->tree);

	if (!source->tree.group->i_am_rp || port_set_is_empty(&olists.rpt))
		source->decapsulating = false;
	pim_rpt_update(source, &olists);
	pim_tunnel_update(source);
	pim_route_update(source, &olists);
}

static void free_idle_legs(struct pim_tree *tree)
{
	struct pim_leg *leg, *next;

	LL_FOREACH_SAFE(tree->legs, leg, next)
		if (!leg->listener && !leg->join.state && !leg->rpt.state &&
		    !leg->assert.state)
			pim_leg_free(leg);
}

static void settle_source(struct pim_source *source)
{
	pim_source_update(source);
	free_idle_legs(&source->tree);
	pim_untouch(&source->tree);
	if (!source->tree.legs && !timer_is_running(&source->poll) &&
	    !timer_is_running(&source->override))
		pim_source_free(source);
}

static void settle_star(struct pim_group *group)
{
	tree_update(&group->star);
	free_idle_legs(&group->star);
	pim_untouch(&group->star);
	if (!group->star.legs)
		pim_tree_uncount(&group->star);
	for (struct pim_source *s = group->sources; s; s = s->hh.next)
		pim_touch(&s->tree);
}

void pim_settle(struct pim *pim)
{
	while (pim->touched) {
		struct pim_tree *tree = pim->touched;
		struct pim_group *group = tree->group;

		/* Sources inherit from (*,G), so that goes first. */
		if (pim_is_star(tree) || group->star.prev)
			settle_star(group);
		else
			settle_source(pim_source_of(tree));
		if (!group->sources && !group->star.legs)
			pim_group_free(group);
	}
}

void pim_settle_tree(struct pim_tree *tree)
{
	pim_touch(tree);
	pim_settle(tree->pim);
}

void pim_sweep(struct pim *pim)
{
	timer_stop(pim->timers, &pim->sweep);
	pim_paths_choose(pim);
	if (pim->rp_set.changed)
		pim_groups_map(pim);
	for (struct pim_group *g = pim->groups; g; g = g->hh.next)
		pim_touch(&g->star);
	pim_settle(pim);
}

static void sweep_due(struct timer *timer)
{
	pim_sweep(CONTAINER_OF(timer, struct pim, sweep));
}

/* A change of neighbours or RPs bears on any tree, so they share sweeps. */
void pim_sweep_soon(struct pim *pim)
{
	bool now;

	if (timer_is_running(&pim->sweep))
		return;
	now = pim_rate_allows(pim, &pim->sweeps, SWEEP_RATE, SWEEP_BURST);
	pim->sweep.fire = sweep_due;
	timer_start(pim->timers, &pim->sweep, now ? 0 : SECOND / SWEEP_RATE);
}
