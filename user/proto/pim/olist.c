/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The macros of 4.1.5 and 4.6.5, under their names. None changes any state. */
#include "proto/pim/internal.h"

/* One port's state for a tree. A leg that does not exist is a blank one. */
struct view {
	const struct pim_tree *tree;
	const struct pim_port *port;
	const struct pim_leg *star;
	const struct pim_leg *source;
};

/* What (*,G) says of the port. */
struct shared {
	bool joins;
	bool include; /* pim_include(*,G) */
	bool lost; /* lost_assert(*,G,I) */
};

static bool has_charge(const struct pim_port *port)
{
	return port->is_dr || port->no_mld;
}

/* Whether it falls to us to forward for the hosts on the port. */
static bool serves_hosts(const struct view *v, const struct pim_leg *leg,
			 bool lost)
{
	return (has_charge(v->port) && !lost) ||
	       leg->assert.state == PIM_WINNER;
}

static struct shared shared_state(const struct view *v)
{
	const struct pim_tree *star = &v->tree->group->star;
	bool lost = v->star->assert.state == PIM_LOSER &&
		    v->port->id != star->rpf.port;

	return (struct shared){
		.joins = v->star->join.state,
		.include = v->star->listener && serves_hosts(v, v->star, lost),
		.lost = lost,
	};
}

static void add_for_star(const struct view *v, struct pim_olists *olists)
{
	const struct pim_tree *star = v->tree;
	struct shared shared = shared_state(v);
	unsigned id = v->port->id;
	bool wanted = shared.joins || shared.include;
	bool rooted = star->group->i_am_rp || star->rpf.port != PIM_NO_PORT;
	bool could_assert = wanted && rooted && id != star->rpf.port;

	port_set_put(&olists->immediate, id, wanted && !shared.lost);
	port_set_put(&olists->could_assert, id, could_assert);
	port_set_put(&olists->tracked, id,
		     wanted || (v->star->listener && has_charge(v->port)));
}

/* lost_assert(S,G,rpt,I) */
static bool lost_assert_rpt(const struct view *v)
{
	unsigned id = v->port->id;

	return v->source->assert.state == PIM_LOSER &&id !=
		       v->tree->group->star.rpf.port &&
	       !(id == v->tree->rpf.port && pim_source_of(v->tree)->spt);
}

/* lost_assert(S,G,I) */
static bool lost_assert(const struct view *v)
{
	struct pim_claim ours = pim_own_claim(v->tree, v->port);

	return v->source->assert.state == PIM_LOSER &&
	       v->port->id != v->tree->rpf.port &&pim_claim_beats(
				      &v->source->assert.winner, &ours);
}

/*
 * Beyond the RFC, an (S,G) Assert winner serves the hosts that want any source
 * too. The loser leaves the shared tree, which may end the very Join that the
 * winner forwards for, and the two would take turns without end.
 */
static bool won_the_hosts(const struct view *v)
{
	return v->source->assert.state == PIM_WINNER && v->star->listener &&
	       v->source->listener != PIM_LISTENER_EXCLUDE;
}

static void add_for_source(const struct view *v, struct pim_olists *olists)
{
	const struct pim_leg *leg = v->source;
	struct shared shared = shared_state(v);
	unsigned id = v->port->id;
	bool lost = lost_assert(v);
	bool asked = leg->listener == PIM_LISTENER_INCLUDE;
	bool include = asked && serves_hosts(v, leg, lost);
	bool hosts = shared.include && leg->listener != PIM_LISTENER_EXCLUDE;
	bool routers = shared.joins && leg->rpt.state != PIM_HELD;
	bool by_star = (routers || hosts) && !shared.lost;
	bool by_source = leg->join.state || include;
	bool won = won_the_hosts(v);
	bool rpt = by_star && !lost_assert_rpt(v);

	port_set_put(&olists->immediate, id, by_source && !lost);
	port_set_put(&olists->rpt, id, rpt);
	port_set_put(&olists->inherited, id,
		     (rpt || by_source || won) && !lost);
	port_set_put(&olists->could_assert, id,
		     (by_star || by_source || won) &&
			     pim_source_of(v->tree)->spt &&
			     id != v->tree->rpf.port);
	port_set_put(&olists->tracked, id,
		     by_star || by_source || won ||
			     (asked && has_charge(v->port)));
	olists->has_listeners |= hosts || include;
}

/* Steps past the first of `legs` if it is on `port`. */
static const struct pim_leg *take(const struct pim_leg **legs,
				  const struct pim_port *port)
{
	static const struct pim_leg blank;
	const struct pim_leg *leg = *legs;

	if (!leg || leg->port != port)
		return &blank;
	*legs = leg->next;
	return leg;
}

static const struct pim_port *first_port(const struct pim_leg *a,
					 const struct pim_leg *b)
{
	return !b || (a && a->port->id < b->port->id) ? a->port : b->port;
}

/* A group without RP has no shared tree, whoever asks for one. */
struct pim_olists pim_olists(const struct pim_tree *tree)
{
	const struct pim_tree *star = &tree->group->star;
	const struct pim_leg *stars = star->path ? star->legs : NULL;
	const struct pim_leg *sources = tree == star ? NULL : tree->legs;
	struct pim_olists olists = { 0 };

	while (stars || sources) {
		const struct pim_port *port = first_port(stars, sources);
		struct view v = { tree, port, take(&stars, port),
				  take(&sources, port) };

		if (pim_is_boundary(port, &tree->group->address))
			continue;
		if (tree == star)
			add_for_star(&v, &olists);
		else
			add_for_source(&v, &olists);
	}
	return olists;
}

/* NBR(RPF_interface(X), MRIB.next_hop(X)) */
struct pim_neighbor *pim_next_hop(const struct pim_tree *tree)
{
	return pim_nbr(tree->pim->ports[tree->rpf.port], &tree->rpf.next_hop);
}

/* AssertWinner, where we are the loser. */
struct pim_neighbor *pim_assert_winner(const struct pim_tree *tree,
				       unsigned port)
{
	const struct pim_leg *leg = pim_leg_find(tree, port);

	if (!leg || leg->assert.state != PIM_LOSER)
		return NULL;
	return pim_neighbor_find(leg->port, &leg->assert.winner.address);
}

/* RPF'(*,G) and RPF'(S,G) */
struct pim_neighbor *pim_rpf_prime(const struct pim_tree *tree)
{
	struct pim_neighbor *winner = pim_assert_winner(tree, tree->rpf.port);

	if (tree->rpf.connected && !pim_is_star(tree))
		return NULL;
	return winner ? winner : pim_next_hop(tree);
}
