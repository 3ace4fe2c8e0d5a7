/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Electing one forwarder for a link (4.6). The machines for (S,G) and (*,G)
 * differ so little that one serves both.
 */
#include "proto/pim/internal.h"

enum { LEG_RATE = 2, LEG_BURST = 4, PORT_RATE = 1000, PORT_BURST = 1000 };

static const struct pim_claim infinite = {
	.metric = { true, PIM_INFINITE_PREFERENCE, PIM_INFINITE_METRIC },
};

static bool is_cancel(const struct pim_metric *metric)
{
	return metric->rpt && metric->preference == PIM_INFINITE_PREFERENCE &&
	       metric->metric == PIM_INFINITE_METRIC;
}

bool pim_claim_beats(const struct pim_claim *a, const struct pim_claim *b)
{
	if (a->metric.rpt != b->metric.rpt)
		return b->metric.rpt;
	if (a->metric.preference != b->metric.preference)
		return a->metric.preference < b->metric.preference;
	if (a->metric.metric != b->metric.metric)
		return a->metric.metric < b->metric.metric;
	return ip6_compare(&a->address, &b->address) > 0;
}

/* spt_assert_metric(S,I) and rpt_assert_metric(G,I) */
struct pim_claim pim_own_claim(const struct pim_tree *tree,
			       const struct pim_port *port)
{
	return (struct pim_claim){
		{ pim_is_star(tree), tree->rpf.preference, tree->rpf.metric },
		port->address,
	};
}

static bool could_assert(const struct pim_tree *tree,
			 const struct pim_port *port)
{
	struct pim_olists olists = pim_olists(tree);

	return port_set_has(&olists.could_assert, port->id);
}

static struct pim_claim my_assert_metric(const struct pim_tree *tree,
					 const struct pim_port *port)
{
	const struct pim_tree *star = &tree->group->star;

	if (could_assert(tree, port))
		return pim_own_claim(tree, port);
	return could_assert(star, port) ? pim_own_claim(star, port) : infinite;
}

/* AssertTrackingDesired */
static bool is_tracked(const struct pim_tree *tree,
		       const struct pim_olists *olists, unsigned port)
{
	const struct pim_tree *star = &tree->group->star;

	return port_set_has(&olists->tracked, port) ||
	       (port == tree->rpf.port && tree->up.joined) ||
	       (tree != star && port == star->rpf.port && star->up.joined &&
		!pim_source_of(tree)->spt);
}

static const struct ip6 *source_address(const struct pim_tree *tree)
{
	return pim_is_star(tree) ? NULL : &pim_source_of(tree)->address;
}

static void report(const struct pim_leg *leg, const struct ip6 *winner)
{
	struct pim_event event = {
		.type = winner ? PIM_EVENT_ASSERT_LOST : PIM_EVENT_ASSERT_WON,
		.port = leg->port->id,
		.address = winner,
		.group = &leg->tree->group->address,
		.source = source_address(leg->tree),
	};

	pim_report(leg->tree->pim, &event);
}

static void send_assert(const struct pim_leg *leg, const struct ip6 *source,
			struct pim_metric metric)
{
	struct pim_about about = { .group = leg->tree->group->address,
				   .metric = metric };
	uint8_t message[PIM_ASSERT_LEN];

	if (source)
		about.source = *source;
	pim_count(leg->tree->pim, PIM_SENT_ASSERT);
	pim_port_send(leg->port, message, pim_encode_assert(message, &about));
}

/* Actions A5 */
void pim_assert_clear(struct pim_leg *leg)
{
	if (leg->assert.state)
		pim_touch(leg->tree);
	leg->assert.state = PIM_ASSERT_NO_INFO;
	timer_stop(leg->tree->pim->timers, &leg->assert.timer);
}

/* `leg` may be NULL. */
void pim_assert_forget_loss(struct pim_leg *leg)
{
	if (leg && leg->assert.state == PIM_LOSER)
		pim_assert_clear(leg);
}

static void assert_due(struct timer *timer);

static void restart_timer(struct pim_leg *leg, msec_t delay)
{
	leg->assert.timer.fire = assert_due;
	timer_start(leg->tree->pim->timers, &leg->assert.timer, delay);
}

/* Actions A1 and A3. An Assert that the rate keeps back goes out later. */
static void win(struct pim_leg *leg, const struct ip6 *source)
{
	struct pim *pim = leg->tree->pim;

	if (leg->assert.state != PIM_WINNER) {
		leg->assert.state = PIM_WINNER;
		report(leg, NULL);
		pim_touch(leg->tree);
	}
	if (pim_rate_allows(pim, &leg->assert.limit, LEG_RATE, LEG_BURST) &&
	    pim_rate_allows(pim, &leg->port->asserts, PORT_RATE, PORT_BURST)) {
		send_assert(leg, source,
			    pim_own_claim(leg->tree, leg->port).metric);
		restart_timer(leg, ASSERT_TIME - ASSERT_OVERRIDE_INTERVAL);
	} else {
		pim_count(pim, PIM_LIMITED_ASSERT);
		restart_timer(leg, SECOND / LEG_RATE);
	}
}

static void assert_due(struct timer *timer)
{
	struct pim_leg *leg = CONTAINER_OF(timer, struct pim_leg, assert.timer);

	if (leg->assert.state == PIM_WINNER)
		win(leg, source_address(leg->tree));
	else
		pim_assert_clear(leg);
	pim_settle(leg->tree->pim);
}

/* Actions A2 */
static void lose(struct pim_leg *leg, const struct pim_neighbor *to,
		 const struct pim_claim *claim)
{
	if (leg->assert.state != PIM_LOSER ||
	    leg->assert.winner_life != to->life)
		report(leg, &to->address);
	leg->assert.state = PIM_LOSER;
	leg->assert.winner = *claim;
	leg->assert.winner_life = to->life;
	restart_timer(leg, ASSERT_TIME);
	pim_touch(leg->tree);
}

enum outcome { IGNORE, WIN, LOSE, FORGET };

/* The columns of figures 8 and 9 that are about a message. */
static enum outcome judge(const struct pim_tree *tree,
			  const struct pim_port *port,
			  const struct pim_claim *claim)
{
	const struct pim_leg *leg = pim_leg_find(tree, port->id);
	struct pim_claim ours = my_assert_metric(tree, port);
	struct pim_olists olists = pim_olists(tree);
	bool acceptable = claim->metric.rpt == pim_is_star(tree) &&
			  !is_cancel(&claim->metric) &&
			  pim_claim_beats(claim, &ours);

	if (leg && leg->assert.state == PIM_LOSER) {
		if (ip6_equal(&claim->address, &leg->assert.winner.address))
			return acceptable ? LOSE : FORGET;
		return pim_claim_beats(claim, &leg->assert.winner) ? LOSE :
								     IGNORE;
	}
	if (acceptable)
		return is_tracked(tree, &olists, port->id) ? LOSE : IGNORE;
	return port_set_has(&olists.could_assert, port->id) ? WIN : IGNORE;
}

/* Returns whether the machine is out of NoInfo, or was. */
static bool run_machine(struct pim_tree *tree, struct pim_neighbor *from,
			const struct pim_claim *claim)
{
	enum outcome outcome = judge(tree, from->port, claim);
	struct pim_leg *leg = outcome == IGNORE ?
				      pim_leg_find(tree, from->port->id) :
				      pim_leg_get(tree, from->port);

	if (!leg)
		return false;
	if (outcome == WIN) {
		win(leg, source_address(tree));
	} else if (outcome == LOSE) {
		lose(leg, from, claim);
		if (!pim_is_star(tree) && from->port->id == tree->rpf.port)
			pim_follow_winner(pim_source_of(tree));
	} else if (outcome == FORGET) {
		pim_assert_clear(leg);
	}
	return outcome != IGNORE || leg->assert.state;
}

void pim_receive_assert(struct pim_neighbor *from,
			const struct pim_about *about)
{
	struct pim_group *group = pim_group_find(from->port->pim,
						 &about->group);
	struct pim_source *source = pim_source_find(group, &about->source);
	struct pim_claim claim = { about->metric, from->address };

	if (!group)
		return;
	if (!source && !about->metric.rpt && group->star.legs)
		source = pim_source_get(group, &about->source, from->port->id);
	if (source && run_machine(&source->tree, from, &claim))
		return;
	if (about->metric.rpt && group->star.legs)
		run_machine(&group->star, from, &claim);
}

/* 4.2: somebody else has forwarded a packet onto a port where we would. */
void pim_assert_on_data(struct pim_source *source, struct pim_port *port)
{
	struct pim_tree *tree = source->spt ? &source->tree :
					      &source->tree.group->star;
	struct pim_olists olists = pim_olists(&source->tree);
	struct pim_leg *leg;

	if (!port->neighbors || !could_assert(tree, port) ||
	    !port_set_has(source->spt ? &olists.inherited : &olists.rpt,
			  port->id))
		return;
	leg = pim_leg_get(tree, port);
	if (leg && leg->assert.state != PIM_LOSER)
		win(leg, &source->address);
}

static bool loss_stands(const struct pim_leg *leg,
			const struct pim_olists *olists)
{
	const struct pim_neighbor *winner = pim_assert_winner(leg->tree,
							      leg->port->id);
	struct pim_claim ours = my_assert_metric(leg->tree, leg->port);

	return winner &&
	       winner->life == leg->assert.winner_life &&is_tracked(
				       leg->tree, olists, leg->port->id) &&
	       !pim_claim_beats(&ours, &leg->assert.winner);
}

/* Ends each Assert whose grounds are gone. Returns whether there was one. */
bool pim_assert_update(struct pim_tree *tree, const struct pim_olists *olists)
{
	struct pim_leg *leg;
	bool ended = false;

	LL_FOREACH(tree->legs, leg) {
		bool won = leg->assert.state == PIM_WINNER;

		if (!leg->assert.state ||
		    (won ? port_set_has(&olists->could_assert, leg->port->id) :
			   loss_stands(leg, olists)))
			continue;
		if (won) /* Actions A4 */
			send_assert(leg, source_address(tree), infinite.metric);
		pim_assert_clear(leg);
		ended = true;
	}
	return ended;
}
