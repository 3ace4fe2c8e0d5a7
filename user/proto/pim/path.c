/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Where the root of a tree is: the group's RP, and the way to an address. */
#include "proto/pim/internal.h"

/* What is routed into a tunnel is beyond the router at its far end. */
static struct pim_rpf follow(const struct pim *pim, struct pim_rpf hop)
{
	const struct pim_port *port = pim->ports[hop.port];

	if (hop.tunnelled && port && port->neighbors_len == 1 &&
	    !pim_nbr(port, &hop.next_hop)) {
		hop.connected = false;
		hop.next_hop = port->neighbors->address;
	}
	return hop;
}

static bool is_same_hop(const struct pim_rpf *a, const struct pim_rpf *b)
{
	return a->port == b->port && ip6_equal(&a->next_hop, &b->next_hop);
}

/*
 * Best is a hop that can take a Join, and of those the one in use, so that no
 * stream moves without need. Then a hash spreads the addresses over the rest.
 */
static uint64_t merit(const struct pim *pim, const struct pim_path *path,
		      const struct pim_rpf *hop)
{
	const struct pim_port *port = pim->ports[hop->port];
	struct {
		struct ip6 address, next_hop;
	} key = { path->address, hop->next_hop };
	uint64_t rank = !!port + !!pim_nbr(port, &hop->next_hop);
	unsigned hash;

	HASH_VALUE(&key, sizeof(key), hash);
	return (rank << 1 | is_same_hop(hop, &path->rpf)) << 32 | hash;
}

static void choose(const struct pim *pim, struct pim_path *path)
{
	struct pim_rpf best = { .port = PIM_NO_PORT };
	uint64_t most = 0;

	FOR_EACH(each, path->hops, path->hops_len) {
		struct pim_rpf hop = follow(pim, *each);
		uint64_t value = merit(pim, path, &hop);

		if (value >= most) {
			most = value;
			best = hop;
		}
	}
	path->rpf = best;
}

static void resolve(struct pim *pim, struct pim_path *path)
{
	struct pim_rpf hops[PIM_MAX_NEXT_HOPS] = { 0 };

	path->own = pim->ops->is_own(pim->ctx, &path->address);
	path->hops_len = pim->ops->rpf(pim->ctx, &path->address, hops);
	FOR_EACH(hop, hops, path->hops_len) {
		if (hop->connected)
			hop->next_hop = path->address;
		if (hop->preference >= PIM_INFINITE_PREFERENCE)
			hop->preference = PIM_INFINITE_PREFERENCE - 1;
	}
	path->hops = xreallocarray(path->hops, path->hops_len, sizeof(*hops));
	memcpy(path->hops, hops, path->hops_len * sizeof(*hops));
	choose(pim, path);
	pim_peers_resolve(pim, path);
}

static struct pim_path *path_find(const struct pim *pim,
				  const struct ip6 *address)
{
	struct pim_path *path;

	HASH_FIND(hh, pim->paths, address, sizeof(*address), path);
	return path;
}

struct pim_path *pim_path_get(struct pim *pim, const struct ip6 *address)
{
	struct pim_path *path = path_find(pim, address);

	if (!path) {
		path = xcalloc(1, sizeof(*path));
		path->address = *address;
		HASH_ADD(hh, pim->paths, address, sizeof(*address), path);
		resolve(pim, path);
	}
	path->users++;
	return path;
}

void pim_path_put(struct pim *pim, struct pim_path *path)
{
	if (--path->users)
		return;
	HASH_DEL(pim->paths, path);
	free(path->hops);
	free(path->peers);
	free(path);
}

void pim_paths_refresh(struct pim *pim)
{
	for (struct pim_path *path = pim->paths; path; path = path->hh.next)
		resolve(pim, path);
}

/* Neighbours have come or gone. */
void pim_paths_choose(struct pim *pim)
{
	for (struct pim_path *path = pim->paths; path; path = path->hh.next)
		choose(pim, path);
}

void pim_group_unmap(struct pim_group *group)
{
	struct pim_tree *star = &group->star;

	if (!star->path)
		return;
	if (!--star->path->groups)
		pim_quota_give(&star->pim->rps, star->path->payer);
	pim_path_put(star->pim, star->path);
	star->path = NULL;
	group->i_am_rp = false;
}

static enum reason attach(struct pim_group *group, const struct ip6 *rp,
			  unsigned payer)
{
	struct pim *pim = group->star.pim;
	struct pim_path *path = path_find(pim, rp);

	if ((!path || !path->groups) &&
	    !pim_quota_take(&pim->rps, pim->params.max_rps, payer))
		return PIM_RP_LIMIT;
	path = pim_path_get(pim, rp);
	if (!path->groups++)
		path->payer = payer;
	group->star.path = path;
	return REASON_NONE;
}

/* An RP address of our own counts only for a group that we serve. */
enum reason pim_rp_of(const struct pim *pim, const struct ip6 *group,
		      struct ip6 *rp)
{
	enum reason reason = rp_of_group(pim->policy, &pim->rp_set, group, rp);

	if (!reason && pim->ops->is_own(pim->ctx, rp) &&
	    !rp_serves(pim->policy, group))
		return PIM_NOT_SERVED;
	return reason;
}

/* Gives the group its RP, or notes why it has none. */
void pim_group_map(struct pim_group *group, unsigned payer)
{
	struct pim_tree *star = &group->star;
	struct ip6 rp;

	group->no_rp = pim_rp_of(star->pim, &group->address, &rp);
	if (star->path &&
	    (group->no_rp || !ip6_equal(&rp, &star->path->address))) {
		pim_upstream_update(star, false);
		pim_group_unmap(group);
		star->up.new_rp = star->pim->params.bsr;
	}
	if (!group->no_rp && !star->path)
		group->no_rp = attach(group, &rp, payer);
	group->i_am_rp = star->path && star->path->own;
}

void pim_groups_map(struct pim *pim)
{
	pim->rp_set.changed = false;
	for (struct pim_group *g = pim->groups; g; g = g->hh.next)
		pim_group_map(g, g->star.payer);
}

static struct pim_rpf usable_rpf(const struct pim_tree *tree)
{
	struct pim_rpf rpf = { .port = PIM_NO_PORT };
	const struct pim_port *port;

	if (tree->path && !tree->path->own) {
		rpf = tree->path->rpf;
	} else if (tree->group->i_am_rp && pim_is_star(tree)) {
		return rpf;
	} else if (!pim_is_star(tree)) {
		rpf.port = pim_source_of(tree)->sent_on;
		rpf.connected = true;
	}
	port = tree->pim->ports[rpf.port];
	if (port && !pim_is_boundary(port, &tree->group->address))
		return rpf;
	return (struct pim_rpf){
		.port = PIM_NO_PORT,
		.preference = PIM_INFINITE_PREFERENCE,
		.metric = PIM_INFINITE_METRIC,
	};
}

void pim_tree_locate(struct pim_tree *tree)
{
	struct pim_rpf rpf = usable_rpf(tree);

	/* 4.6: "RPF_interface stops being I" */
	if (rpf.port != tree->rpf.port)
		pim_assert_forget_loss(pim_leg_find(tree, tree->rpf.port));
	tree->rpf = rpf;
}
