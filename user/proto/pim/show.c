/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The state as users see it. */
#include "proto/pim/internal.h"

static struct pim_neighbor_info
neighbor_info(const struct pim_neighbor *neighbor)
{
	const struct timers *timers = neighbor->port->pim->timers;
	const struct pim_hello *hello = &neighbor->hello;

	return (struct pim_neighbor_info){
		.address = neighbor->address,
		.dr_priority = hello->dr_priority,
		.has_dr_priority = hello->has_dr_priority,
		.uptime = timers->now - neighbor->since,
		.expires = hello->holdtime == PIM_HOLD_FOREVER ?
				   NEVER :
				   timer_left(timers, &neighbor->liveness),
		.secondary = hello->addresses,
		.secondary_len = hello->addresses_len,
	};
}

bool pim_show_port(const struct pim *pim, unsigned id,
		   struct pim_port_info *info)
{
	const struct pim_port *port = pim->ports[id];
	const struct pim_neighbor *neighbor;

	if (!port || !port->enabled)
		return false;
	info->address = port->address;
	info->dr = port->dr;
	info->is_dr = port->is_dr;
	info->neighbors_len = 0;
	LL_FOREACH(port->neighbors, neighbor)
		info->neighbors[info->neighbors_len++] =
			neighbor_info(neighbor);
	return true;
}

static uint64_t packets_of(const struct pim_source *source)
{
	const struct pim *pim = source->tree.pim;

	if (!timer_is_running(&source->poll))
		return 0;
	return pim->ops->route_packets(pim->ctx, &source->address,
				       &source->tree.group->address);
}

static struct pim_route_info tree_info(const struct pim_tree *tree)
{
	const struct pim_path *rp = tree->group->star.path;

	return (struct pim_route_info){
		.group = &tree->group->address,
		.rp = rp ? &rp->address : NULL,
		.upstream = tree->up.life ? &tree->up.address : NULL,
		.iif = tree->rpf.port,
	};
}

static struct pim_route_info star_info(const struct pim_group *group)
{
	struct pim_route_info info = tree_info(&group->star);

	info.oifs = pim_olists(&group->star).immediate;
	if (info.iif != PIM_NO_PORT)
		port_set_put(&info.oifs, info.iif, false);
	for (const struct pim_source *s = group->sources; s; s = s->hh.next)
		info.packets += packets_of(s);
	return info;
}

static struct pim_route_info source_info(const struct pim_source *source)
{
	struct pim_route_info info = tree_info(&source->tree);

	info.source = &source->address;
	if (timer_is_running(&source->poll)) {
		info.iif = source->route.iif;
		info.oifs = source->route.oifs;
	}
	info.packets = packets_of(source);
	info.spt = source->spt;
	info.registering = source->decapsulating ||
			   source->tunnel.state == PIM_TUNNEL_JOIN;
	return info;
}

void pim_show_routes(const struct pim *pim,
		     void (*visit)(void *arg, const struct pim_route_info *),
		     void *arg)
{
	struct pim_route_info info;

	for (const struct pim_group *g = pim->groups; g; g = g->hh.next) {
		if (g->star.legs && g->star.path) {
			info = star_info(g);
			visit(arg, &info);
		}
		for (const struct pim_source *s = g->sources; s;
		     s = s->hh.next) {
			info = source_info(s);
			visit(arg, &info);
		}
	}
}

struct pim_usage pim_show_usage(const struct pim *pim)
{
	return (struct pim_usage){ pim->routes.used, pim->rps.used };
}

const struct rp_set *pim_show_rp_set(const struct pim *pim)
{
	return &pim->rp_set;
}
