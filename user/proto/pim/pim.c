/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The life of the whole, and the inputs that have no file of their own. */
#include "proto/pim/internal.h"

struct pim *pim_new(const struct pim_params *params,
		    const struct rp_policy *policy, const struct pim_ops *ops,
		    void *ctx, struct timers *timers, struct rng *rng)
{
	struct pim *pim = xcalloc(1, sizeof(*pim));

	pim->params = *params;
	pim->policy = policy;
	pim->ops = ops;
	pim->ctx = ctx;
	pim->timers = timers;
	pim->rng = rng;
	return pim;
}

static void forget_all(struct pim *pim)
{
	struct pim_group *group, *next;

	HASH_ITER(hh, pim->groups, group, next)
		pim_group_free(group);
	for (unsigned id = 0; id < DP_MAX_PORTS; id++)
		if (pim->ports[id])
			pim_port_free(pim->ports[id]);
	pim_bootstrap_forget(pim);
	timer_stop(pim->timers, &pim->sweep);
}

/* No Prunes: what still flows to us shortens the gap of a restart. */
void pim_shutdown(struct pim *pim)
{
	for (unsigned id = 0; id < DP_MAX_PORTS; id++)
		if (pim->ports[id])
			pim_say_goodbye(pim->ports[id]);
	for (struct pim_group *g = pim->groups; g; g = g->hh.next)
		for (struct pim_source *s = g->sources; s; s = s->hh.next)
			pim_route_delete(s);
	forget_all(pim);
}

void pim_free(struct pim *pim)
{
	if (pim)
		forget_all(pim);
	free(pim);
}

void pim_configure(struct pim *pim, const struct pim_params *params)
{
	pim->params = *params;
	if (!params->bsr)
		pim_bootstrap_forget(pim);
	pim_refresh(pim);
}

void pim_refresh(struct pim *pim)
{
	pim_paths_refresh(pim);
	pim_groups_map(pim);
	pim_sweep(pim);
}

/*
 * Listeners to a group without RP are kept, since MLD will not tell of them
 * again when the policy or our addresses change.
 */
static bool add_listener(struct pim_port *port, const struct ip6 *address,
			 const struct ip6 *source, enum pim_listener listener)
{
	struct pim_group *group = pim_group_get(port->pim, address, port->id);
	enum reason reason = source ? REASON_NONE : group->no_rp;
	struct pim_leg *leg;

	if (!reason && pim_is_boundary(port, address))
		reason = PIM_SCOPE;
	if (reason)
		pim_refuse(port->pim, reason, port->id, address);
	if (reason == PIM_RP_LIMIT || reason == RP_SOURCE_SPECIFIC)
		return reason == RP_SOURCE_SPECIFIC;
	leg = pim_leg_get(pim_tree_get(group, source, port->id), port);
	if (leg) {
		leg->listener = listener;
		pim_touch(leg->tree);
	}
	return leg;
}

bool pim_set_listener(struct pim *pim, unsigned port, const struct ip6 *group,
		      const struct ip6 *source, enum pim_listener listener)
{
	struct pim_leg *leg = pim_leg_find(
		pim_tree_find(pim_group_find(pim, group), source), port);
	bool stored = true;

	if (!pim->ports[port] || !pim_is_group(group) ||
	    (source && !pim_is_global(source)) ||
	    listener == (leg ? leg->listener : PIM_LISTENER_NONE))
		return true;
	if (leg) {
		leg->listener = listener;
		pim_touch(leg->tree);
	} else {
		stored = add_listener(pim->ports[port], group, source,
				      listener);
	}
	pim_settle(pim);
	return stored;
}

/* Each of these returns the reason under which the message is counted. */
static enum reason receive_unicast(struct pim *pim, unsigned port,
				   const struct pim_envelope *envelope,
				   const struct pim_message *message)
{
	if (!pim_is_global(&envelope->src))
		return PIM_BAD_SOURCE;
	if (!pim_is_global(&envelope->dst) ||
	    !pim->ops->is_own(pim->ctx, &envelope->dst))
		return PIM_BAD_DESTINATION;
	if (message->type == PIM_REGISTER)
		return pim_receive_register(pim, port, envelope, &message->reg);
	return pim_receive_register_stop(pim, &envelope->src, &message->about);
}

static enum reason receive_from(struct pim_neighbor *neighbor,
				const struct pim_message *message)
{
	const struct pim_about *about = &message->about;

	if (message->type == PIM_JOIN_PRUNE) {
		pim_receive_join_prune(neighbor->port, &message->join_prune);
		return PIM_GOT_JOIN_PRUNE;
	}
	if (!pim_is_group(&about->group) ||
	    !(pim_is_global(&about->source) ||
	      (about->metric.rpt && ip6_is_unspecified(&about->source))))
		return PIM_BAD_ENTRY;
	pim_receive_assert(neighbor, about);
	return PIM_GOT_ASSERT;
}

static enum reason receive_on_link(struct pim_port *port,
				   const struct pim_envelope *envelope,
				   const struct pim_message *message)
{
	const struct ip6 *src = &envelope->src;
	struct pim_neighbor *neighbor = pim_neighbor_find(port, src);

	if (!port || !port->enabled)
		return PIM_NOT_ENABLED;
	if (!ip6_is_link_local(src) || ip6_equal(src, &port->address))
		return PIM_BAD_SOURCE;
	if (message->type == PIM_BSR_BOOTSTRAP)
		return pim_receive_bootstrap(port, envelope,
					     &message->bootstrap);
	if (!ip6_equal(&envelope->dst, &PIM_ALL_ROUTERS))
		return PIM_BAD_DESTINATION;
	if (message->type != PIM_HELLO)
		return neighbor ? receive_from(neighbor, message) :
				  PIM_NOT_NEIGHBOR;
	pim_receive_hello(port, src, &message->hello);
	return PIM_GOT_HELLO;
}

static enum reason receive(struct pim *pim, unsigned port,
			   const struct pim_envelope *envelope,
			   const uint8_t *data, size_t len)
{
	struct pim_message message;
	enum reason reason = pim_decode(&envelope->src, &envelope->dst, data,
					len, &message);

	if (reason)
		return reason;
	if (message.type == PIM_BSR_BOOTSTRAP && !pim->params.bsr)
		return PIM_BOOTSTRAP;
	if (message.type == PIM_REGISTER || message.type == PIM_REGISTER_STOP)
		return receive_unicast(pim, port, envelope, &message);
	return receive_on_link(pim->ports[port], envelope, &message);
}

void pim_receive(struct pim *pim, unsigned port,
		 const struct pim_envelope *envelope, const uint8_t *data,
		 size_t len)
{
	pim_count(pim, receive(pim, port, envelope, data, len));
	pim_settle(pim);
}
