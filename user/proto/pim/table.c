/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Groups, sources and legs, within their limits. Whatever is made here is
 * touched, so pim_settle() frees it again if it is put to no use.
 */
#include "proto/pim/internal.h"

enum { LEGS_PER_ROUTE = 8 }; /* on average */

/* A port must hold less than is free, which leaves room for the next one. */
bool pim_quota_take(struct pim_quota *quota, unsigned limit, unsigned port)
{
	if (quota->used + quota->by_port[port] >= limit)
		return false;
	quota->used++;
	quota->by_port[port]++;
	return true;
}

void pim_quota_give(struct pim_quota *quota, unsigned port)
{
	quota->used--;
	quota->by_port[port]--;
}

static bool take_route(struct pim_group *group, unsigned payer)
{
	struct pim *pim = group->star.pim;

	if (pim_quota_take(&pim->routes, pim->params.max_routes, payer))
		return true;
	pim_refuse(pim, PIM_ROUTE_LIMIT, payer, &group->address);
	return false;
}

static void tree_init(struct pim_tree *tree, struct pim *pim,
		      struct pim_group *group, unsigned payer)
{
	tree->pim = pim;
	tree->group = group;
	tree->payer = payer;
	tree->rpf.port = PIM_NO_PORT;
}

static void tree_clear(struct pim_tree *tree)
{
	struct pim_leg *leg, *next;

	LL_FOREACH_SAFE(tree->legs, leg, next)
		pim_leg_free(leg);
	timer_stop(tree->pim->timers, &tree->up.join_timer);
	pim_untouch(tree);
	pim_tree_uncount(tree);
}

void pim_tree_uncount(struct pim_tree *tree)
{
	if (tree->counted)
		pim_quota_give(&tree->pim->routes, tree->payer);
	tree->counted = false;
}

struct pim_group *pim_group_find(const struct pim *pim,
				 const struct ip6 *address)
{
	struct pim_group *group;

	HASH_FIND(hh, pim->groups, address, sizeof(*address), group);
	return group;
}

/* Never NULL: a group costs nothing until one of its trees is counted. */
struct pim_group *pim_group_get(struct pim *pim, const struct ip6 *address,
				unsigned payer)
{
	struct pim_group *group = pim_group_find(pim, address);

	if (group && group->no_rp != PIM_RP_LIMIT)
		return group;
	if (!group) {
		group = xcalloc(1, sizeof(*group));
		group->address = *address;
		tree_init(&group->star, pim, group, payer);
		HASH_ADD(hh, pim->groups, address, sizeof(*address), group);
	}
	pim_group_map(group, payer);
	pim_tree_locate(&group->star);
	if (!group->sources || !group->no_rp)
		pim_touch(&group->star);
	return group;
}

void pim_group_free(struct pim_group *group)
{
	struct pim_source *source, *next;

	HASH_ITER(hh, group->sources, source, next)
		pim_source_free(source);
	tree_clear(&group->star);
	pim_group_unmap(group);
	HASH_DEL(group->star.pim->groups, group);
	free(group);
}

struct pim_source *pim_source_find(const struct pim_group *group,
				   const struct ip6 *address)
{
	struct pim_source *source = NULL;

	if (group)
		HASH_FIND(hh, group->sources, address, sizeof(*address),
			  source);
	return source;
}

struct pim_source *pim_source_get(struct pim_group *group,
				  const struct ip6 *address, unsigned payer)
{
	struct pim_source *source = pim_source_find(group, address);

	if (source || !take_route(group, payer))
		return source;
	source = xcalloc(1, sizeof(*source));
	source->address = *address;
	source->sent_on = PIM_NO_PORT;
	source->route.iif = PIM_NO_PORT;
	tree_init(&source->tree, group->star.pim, group, payer);
	source->tree.counted = true;
	source->tree.path = pim_path_get(group->star.pim, address);
	HASH_ADD(hh, group->sources, address, sizeof(*address), source);
	pim_tree_locate(&source->tree);
	pim_touch(&source->tree);
	return source;
}

void pim_source_free(struct pim_source *source)
{
	struct pim *pim = source->tree.pim;

	pim_handover_end(source);
	timer_stop(pim->timers, &source->poll);
	timer_stop(pim->timers, &source->override);
	timer_stop(pim->timers, &source->tunnel.stop_timer);
	timer_stop(pim->timers, &source->tunnel.reminder);
	tree_clear(&source->tree);
	pim_path_put(pim, source->tree.path);
	HASH_DEL(source->tree.group->sources, source);
	free(source);
}

/* In these two, a source of NULL stands for (*,G). */
struct pim_tree *pim_tree_find(struct pim_group *group,
			       const struct ip6 *source)
{
	struct pim_source *found;

	if (!source)
		return group ? &group->star : NULL;
	found = pim_source_find(group, source);
	return found ? &found->tree : NULL;
}

struct pim_tree *pim_tree_get(struct pim_group *group, const struct ip6 *source,
			      unsigned payer)
{
	struct pim_tree *star = &group->star;

	if (source) {
		struct pim_source *got = pim_source_get(group, source, payer);

		return got ? &got->tree : NULL;
	}
	if (!star->counted && take_route(group, payer)) {
		star->counted = true;
		star->payer = payer;
		pim_touch(star);
	}
	return star->counted ? star : NULL;
}

struct pim_leg *pim_leg_find(const struct pim_tree *tree, unsigned port)
{
	struct pim_leg *leg = tree ? tree->legs : NULL;

	while (leg && leg->port->id != port)
		leg = leg->next;
	return leg;
}

static struct pim_leg *leg_new(struct pim_tree *tree, struct pim_port *port)
{
	struct pim_leg *leg = xcalloc(1, sizeof(*leg)), **link = &tree->legs;

	while (*link && (*link)->port->id < port->id)
		link = &(*link)->next;
	leg->tree = tree;
	leg->port = port;
	leg->next = *link;
	*link = leg;
	pim_touch(tree);
	return leg;
}

/* `tree` may be NULL, as it is when it was refused. */
struct pim_leg *pim_leg_get(struct pim_tree *tree, struct pim_port *port)
{
	struct pim_leg *leg = pim_leg_find(tree, port->id);
	struct pim *pim = port->pim;

	if (leg || !tree)
		return leg;
	if (pim_quota_take(&pim->legs, LEGS_PER_ROUTE * pim->params.max_routes,
			   port->id))
		return leg_new(tree, port);
	pim_refuse(pim, PIM_ROUTE_LIMIT, port->id, &tree->group->address);
	return NULL;
}

/* Forgets all but the listeners. */
void pim_leg_reset(struct pim_leg *leg)
{
	pim_downstream_clear(leg, &leg->join);
	pim_downstream_clear(leg, &leg->rpt);
	pim_assert_clear(leg);
}

void pim_leg_free(struct pim_leg *leg)
{
	pim_leg_reset(leg);
	pim_quota_give(&leg->tree->pim->legs, leg->port->id);
	LL_DELETE(leg->tree->legs, leg);
	free(leg);
}
