/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Reads a Join/Prune message (4.5). One that is for us drives the downstream
 * machines; one that is for another router may suppress or hasten our own.
 */
#include "proto/pim/internal.h"

/* The (S,G) that the entry is about, or NULL for (*,G). */
static const struct ip6 *source_of(const struct pim_entry *entry)
{
	return entry->kind == PIM_KIND_STAR ? NULL : &entry->address;
}

static struct pim_leg *find_leg(const struct pim_port *port,
				const struct pim_entry *entry)
{
	struct pim_group *group = pim_group_find(port->pim, &entry->group);

	return pim_leg_find(pim_tree_find(group, source_of(entry)), port->id);
}

static struct pim_leg *get_leg(struct pim_port *port,
			       const struct pim_entry *entry)
{
	struct pim_group *group = pim_group_get(port->pim, &entry->group,
						port->id);
	enum reason reason = entry->kind == PIM_KIND_SOURCE ? REASON_NONE :
							      group->no_rp;

	/* 4.5.1: a Join may outrun the Bootstrap message that names its RP. */
	if (port->pim->params.bsr &&
	    (reason == RP_UNKNOWN || reason == RP_EMBEDDED_OFF))
		reason = REASON_NONE;
	else if (!reason && entry->kind == PIM_KIND_STAR &&
		 !ip6_equal(&entry->address, &group->star.path->address))
		reason = PIM_RP_MISMATCH;
	if (!reason)
		return pim_leg_get(
			pim_tree_get(group, source_of(entry), port->id), port);
	pim_refuse(port->pim, reason, port->id, &entry->group);
	return NULL;
}

/* Join(*,G), Join(S,G) and Prune(S,G,rpt) make state. */
static void hold(struct pim_port *port, const struct pim_entry *entry,
		 uint16_t holdtime)
{
	struct pim_leg *leg = get_leg(port, entry);

	if (!leg)
		return;
	if (entry->kind == PIM_KIND_RPT)
		pim_downstream_prune_rpt(leg, holdtime);
	else
		pim_downstream_join(leg, holdtime);
	if (entry->kind == PIM_KIND_STAR)
		leg->tree->group->joined_at = ++port->pim->serial;
}

/* The other three take it away. */
static void release(struct pim_port *port, const struct pim_entry *entry)
{
	struct pim_leg *leg = find_leg(port, entry);

	if (leg && entry->kind == PIM_KIND_RPT)
		pim_downstream_clear(leg, &leg->rpt);
	else if (leg)
		pim_downstream_prune(leg);
}

/*
 * 4.5.3, "End of Message": a Join(*,G) cancels each (S,G,rpt) Prune that does
 * not follow it. The serial numbers stand in for the two Tmp states.
 */
static void cancel_rpt_prunes(struct pim_group *group, unsigned port)
{
	for (struct pim_source *s = group->sources; s; s = s->hh.next) {
		struct pim_leg *leg = pim_leg_find(&s->tree, port);

		if (leg && leg->rpt_pruned_at < group->joined_at)
			pim_downstream_clear(leg, &leg->rpt);
	}
	group->joined_at = 0;
}

static void end_of_message(struct pim_port *port, struct pim_join_prune message)
{
	struct pim_entry entry;

	while (pim_next_entry(&message, &entry)) {
		struct pim_group *group = pim_group_find(port->pim,
							 &entry.group);

		if (group && group->joined_at)
			cancel_rpt_prunes(group, port->id);
	}
}

static void see_join(struct pim_group *group, const struct pim_entry *entry,
		     struct pim_neighbor *to, uint16_t holdtime)
{
	struct pim_tree *tree = pim_tree_find(group, source_of(entry));

	if (!tree || !tree->path ||
	    !ip6_equal(&entry->address, &tree->path->address))
		return;
	if (entry->kind == PIM_KIND_RPT)
		pim_rpt_see_join(pim_source_of(tree), to);
	else
		pim_upstream_see_join(tree, to, holdtime);
}

static void see_star_prune(struct pim_group *group, struct pim_neighbor *to)
{
	pim_upstream_see_prune(&group->star, to);
	for (struct pim_source *s = group->sources; s; s = s->hh.next)
		pim_upstream_see_prune(&s->tree, to);
}

/* To override for a source on the shared tree, we need state for it. */
static void see_source_prune(struct pim_group *group,
			     const struct pim_entry *entry,
			     struct pim_neighbor *to)
{
	struct pim_source *source = pim_source_find(group, &entry->address);

	if (!source && group->star.up.joined &&
	    pim_rpf_prime(&group->star) == to)
		source = pim_source_get(group, &entry->address, to->port->id);
	if (source) {
		pim_upstream_see_prune(&source->tree, to);
		pim_rpt_see_prune(source, to);
	} else {
		/* Without room for it, a Join(*,G) overrides as well. */
		pim_upstream_see_prune(&group->star, to);
	}
}

static void overhear(struct pim_neighbor *to, const struct pim_entry *entry,
		     uint16_t holdtime)
{
	struct pim_group *group = pim_group_find(to->port->pim, &entry->group);

	if (!group)
		return;
	if (entry->join)
		see_join(group, entry, to, holdtime);
	else if (entry->kind == PIM_KIND_STAR)
		see_star_prune(group, to);
	else
		see_source_prune(group, entry, to);
}

static void obey(struct pim_port *port, const struct pim_entry *entry,
		 uint16_t holdtime)
{
	if (pim_is_boundary(port, &entry->group))
		pim_refuse(port->pim, PIM_SCOPE, port->id, &entry->group);
	else if (entry->join != (entry->kind == PIM_KIND_RPT))
		hold(port, entry, holdtime);
	else
		release(port, entry);
}

static bool is_valid(const struct pim_entry *entry)
{
	return entry->kind != PIM_KIND_OTHER && pim_is_group(&entry->group) &&
	       (entry->kind == PIM_KIND_STAR || pim_is_global(&entry->address));
}

/* 4.5.1: on a point-to-point link, the only other router may call us ::. */
static bool is_for_us(const struct pim_port *port, const struct ip6 *upstream)
{
	return pim_port_has_address(port, upstream) ||
	       (ip6_is_unspecified(upstream) && port->neighbors_len == 1);
}

void pim_receive_join_prune(struct pim_port *port,
			    const struct pim_join_prune *message)
{
	bool for_us = is_for_us(port, &message->upstream);
	struct pim_neighbor *to = pim_nbr(port, &message->upstream);
	struct pim_join_prune cursor = *message;
	struct pim_entry entry;

	while (pim_next_entry(&cursor, &entry)) {
		if (!is_valid(&entry))
			pim_count(port->pim, PIM_BAD_ENTRY);
		else if (for_us)
			obey(port, &entry, message->holdtime);
		else if (to)
			overhear(to, &entry, message->holdtime);
	}
	if (for_us)
		end_of_message(port, *message);
}
