/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Pruning single sources off the shared tree (4.5.6 and 4.5.7). */
#include "proto/pim/internal.h"

/* RPF'(S,G,rpt) */
static struct pim_neighbor *rpf_prime_rpt(const struct pim_source *source)
{
	const struct pim_tree *star = &source->tree.group->star;
	struct pim_neighbor *winner = pim_assert_winner(&source->tree,
							star->rpf.port);

	return winner ? winner : pim_rpf_prime(star);
}

static void send_rpt(const struct pim_source *source, struct pim_neighbor *to,
		     bool join)
{
	struct pim_entry entry = pim_entry_of(&source->tree, join);

	entry.kind = PIM_KIND_RPT;
	pim_outbox_add(to, &entry);
}

/* PruneDesired(S,G,rpt). A hand-over needs the shared tree until it ends. */
static bool prune_desired(const struct pim_source *source,
			  const struct pim_olists *olists)
{
	const struct pim_tree *star = &source->tree.group->star;

	return star->up.joined &&
	       (port_set_is_empty(&olists->rpt) ||
		(source->spt && !source->handover &&
		 pim_rpf_prime(star) != pim_rpf_prime(&source->tree)));
}

static int by_address(const struct pim_source *a, const struct pim_source *b)
{
	return ip6_compare(&a->address, &b->address);
}

/*
 * 4.9.5.2: the Prunes share the Join's message; if too many, the lowest do.
 *
 * Unlike 4.5.6, a source is not pruned for coming from an Assert winner. The
 * loser does not forward it anyway, and may be all that keeps the winner
 * joined.
 */
void pim_rpt_send_join(struct pim_group *group, struct pim_neighbor *to)
{
	struct pim_entry join = pim_entry_of(&group->star, true);
	struct pim_source *source;
	size_t entries = 1, room;

	for (source = group->sources; source; source = source->hh.next)
		entries += source->rpt_pruned;
	room = pim_outbox_reserve(to, entries);
	if (room < entries)
		HASH_SORT(group->sources, by_address);
	pim_outbox_add(to, &join);
	for (source = group->sources; source && room > 1;
	     source = source->hh.next) {
		if (source->rpt_pruned) {
			send_rpt(source, to, false);
			room--;
		}
	}
}

static void override_due(struct timer *timer)
{
	struct pim_source *source = CONTAINER_OF(timer, struct pim_source,
						 override);

	send_rpt(source, rpf_prime_rpt(source), true);
	pim_settle_tree(&source->tree);
}

void pim_rpt_see_prune(struct pim_source *source, struct pim_neighbor *to)
{
	if (!source->tree.group->star.up.joined || source->rpt_pruned ||
	    to != rpf_prime_rpt(source))
		return;
	source->override.fire = override_due;
	pim_timer_lower(source->tree.pim, &source->override,
			pim_t_override(to->port));
}

void pim_rpt_see_join(struct pim_source *source, struct pim_neighbor *to)
{
	if (!timer_is_running(&source->override) || to != rpf_prime_rpt(source))
		return;
	timer_stop(source->tree.pim->timers, &source->override);
	pim_touch(&source->tree);
}

void pim_rpt_update(struct pim_source *source, const struct pim_olists *olists)
{
	const struct pim_tree *star = &source->tree.group->star;
	struct pim_neighbor *shared = pim_rpf_prime(star);
	bool prune = prune_desired(source, olists);
	bool diverted = rpf_prime_rpt(source) != shared;

	if (prune || !star->up.joined)
		timer_stop(star->pim->timers, &source->override);
	if (star->up.joined && prune != source->rpt_pruned)
		send_rpt(source, shared, !prune);
	source->rpt_pruned = prune;
	if (source->rpt_diverted && !diverted && shared)
		pim_rpt_see_prune(source, shared);
	source->rpt_diverted = diverted;
}
