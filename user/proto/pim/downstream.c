/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* What the routers on a port have joined and pruned (4.5.1 to 4.5.3). */
#include "proto/pim/internal.h"

void pim_downstream_clear(struct pim_leg *leg, struct pim_downstream *machine)
{
	if (machine->state)
		pim_touch(leg->tree);
	machine->state = PIM_NO_INFO;
	timer_stop(leg->tree->pim->timers, &machine->expiry);
	timer_stop(leg->tree->pim->timers, &machine->prune_pending);
}

/* A message never shortens the Expiry Timer. */
static void hold(struct pim *pim, struct timer *expiry, uint16_t holdtime)
{
	msec_t due = pim_hold_until(pim, holdtime);

	if (!timer_is_running(expiry) || expiry->due < due)
		timer_set(pim->timers, expiry, due);
}

static void join_expired(struct timer *timer)
{
	struct pim_leg *leg = CONTAINER_OF(timer, struct pim_leg, join.expiry);

	pim_downstream_clear(leg, &leg->join);
	pim_settle(leg->tree->pim);
}

static void prune_stands(struct timer *timer)
{
	struct pim_leg *leg = CONTAINER_OF(timer, struct pim_leg,
					   join.prune_pending);

	if (leg->tree->path) {
		struct pim_entry echo = pim_entry_of(leg->tree, false);

		pim_send_prune_echo(leg->port, &echo);
	}
	join_expired(&leg->join.expiry);
}

void pim_downstream_join(struct pim_leg *leg, uint16_t holdtime)
{
	struct pim *pim = leg->tree->pim;

	if (!leg->join.state)
		pim_touch(leg->tree);
	leg->join.state = PIM_HELD;
	leg->join.expiry.fire = join_expired;
	hold(pim, &leg->join.expiry, holdtime);
	timer_stop(pim->timers, &leg->join.prune_pending);
	pim_assert_forget_loss(leg);
}

void pim_downstream_prune(struct pim_leg *leg)
{
	msec_t wait = pim_jp_override_interval(leg->port);

	if (!wait) {
		pim_downstream_clear(leg, &leg->join);
	} else if (leg->join.state == PIM_HELD) {
		leg->join.state = PIM_PRUNE_PENDING;
		leg->join.prune_pending.fire = prune_stands;
		timer_start(leg->tree->pim->timers, &leg->join.prune_pending,
			    wait);
	}
}

static void rpt_expired(struct timer *timer)
{
	struct pim_leg *leg = CONTAINER_OF(timer, struct pim_leg, rpt.expiry);

	pim_downstream_clear(leg, &leg->rpt);
	pim_settle(leg->tree->pim);
}

static void rpt_prune_stands(struct timer *timer)
{
	struct pim_leg *leg = CONTAINER_OF(timer, struct pim_leg,
					   rpt.prune_pending);

	leg->rpt.state = PIM_HELD;
	pim_settle_tree(leg->tree);
}

void pim_downstream_prune_rpt(struct pim_leg *leg, uint16_t holdtime)
{
	msec_t wait = pim_jp_override_interval(leg->port);
	struct pim *pim = leg->tree->pim;

	leg->rpt_pruned_at = ++pim->serial;
	leg->rpt.expiry.fire = rpt_expired;
	hold(pim, &leg->rpt.expiry, holdtime);
	if (leg->rpt.state)
		return;
	leg->rpt.state = wait ? PIM_PRUNE_PENDING : PIM_HELD;
	leg->rpt.prune_pending.fire = rpt_prune_stands;
	if (wait)
		timer_start(pim->timers, &leg->rpt.prune_pending, wait);
	pim_touch(leg->tree);
}
