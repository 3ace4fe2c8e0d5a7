/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Registers as the RP receives them (4.4.2). */
#include "proto/pim/internal.h"

enum { SOURCE_RATE = 10, SOURCE_BURST = 3, BOX_RATE = 1000, BOX_BURST = 1000 };

/* A Register with what its outer header says. */
struct arrival {
	const struct pim_register *reg;
	const struct pim_envelope *outer;
	unsigned port;
};

/* Answers to refused Registers have their own rate, and starve no source. */
static void send_stop(struct pim *pim, const struct arrival *in,
		      struct pim_source *source)
{
	struct pim_about about = { .group = in->reg->group,
				   .source = in->reg->source };
	uint8_t message[PIM_REGISTER_STOP_LEN];

	if ((source && !pim_rate_allows(pim, &source->limit, SOURCE_RATE,
					SOURCE_BURST)) ||
	    !pim_rate_allows(pim, source ? &pim->stops : &pim->stray_stops,
			     BOX_RATE, BOX_BURST)) {
		pim_count(pim, PIM_LIMITED_STOP);
		return;
	}
	pim_count(pim, PIM_SENT_STOP);
	pim_send_unicast(pim, &in->outer->dst, &in->outer->src, message,
			 pim_encode_register_stop(message, &about));
}

static bool is_between_members(const struct rp_anycast *set,
			       const struct pim_envelope *outer)
{
	return rp_is_member(set, &outer->src) && rp_is_member(set, &outer->dst);
}

/* I_am_RP(G) AND outer.dst == RP(G), given that outer.dst is ours. */
static enum reason check_rp(const struct pim *pim, const struct arrival *in)
{
	struct ip6 rp;
	enum reason reason = pim_rp_of(pim, &in->reg->group, &rp);

	if (reason)
		return reason;
	if (!ip6_equal(&rp, &in->outer->dst) &&
	    !is_between_members(rp_anycast_of(pim->policy, &rp), in->outer))
		return PIM_NOT_RP;
	return pim_is_boundary(pim->ports[in->port], &in->reg->group) ?
		       PIM_SCOPE :
		       REASON_NONE;
}

static struct pim_source *admit(struct pim *pim, const struct arrival *in)
{
	enum reason reason = check_rp(pim, in);

	if (!reason) {
		struct pim_group *group = pim_group_get(pim, &in->reg->group,
							PIM_NO_PORT);

		if (group->i_am_rp)
			return pim_source_get(group, &in->reg->source,
					      PIM_NO_PORT);
		reason = group->no_rp ? group->no_rp : PIM_NOT_RP;
	}
	if (in->reg->null) /* it only repeats what has been refused */
		pim_count(pim, reason);
	else
		pim_refuse(pim, reason, in->port, &in->reg->group);
	return NULL;
}

/* The packet keeps its DSCP, and takes on congestion met in the tunnel. */
static void decapsulate(struct pim_source *source, const struct arrival *in,
			const struct port_set *oifs)
{
	struct pim *pim = source->tree.pim;
	size_t len = in->reg->len;
	uint8_t *packet = memcpy(pim->scratch, in->reg->packet, len);

	if ((in->outer->traffic_class & ECN_MASK) == ECN_CONGESTED)
		packet_mark_congested(packet);
	source->decapsulating = true;
	pim_handover_begin(source, PIM_NO_PORT);
	if (pim_handover_old(source, packet, len, false))
		pim_forward(pim, packet, len, oifs);
}

/*
 * RFC 4610 3: what comes to the shared address goes on to the other members.
 * Returns whether they need more of it.
 */
static bool share(struct pim_source *source, const struct arrival *in)
{
	const struct pim_path *rp = source->tree.group->star.path;
	uint8_t *copy = source->tree.pim->scratch;
	size_t len = PIM_REGISTER_LEN + in->reg->len;

	if (!rp->peers || !ip6_equal(&in->outer->dst, &rp->address))
		return false;
	memcpy(copy, in->reg->packet - PIM_REGISTER_LEN, len);
	pim_peers_send(source, in->outer, copy, len);
	return !in->reg->null && pim_peers_want_data(source);
}

/* A source on a link of ours is heard without the help of its DR. */
static void take(struct pim_source *source, const struct arrival *in)
{
	struct pim *pim = source->tree.pim;
	struct pim_olists olists = pim_olists(&source->tree);
	bool native = source->spt || source->tree.rpf.connected;
	bool shared = share(source, in);

	pim_keep_alive(source, pim->params.keepalive_period);
	if (!native && !in->reg->null && !port_set_is_empty(&olists.rpt))
		decapsulate(source, in, &olists.rpt);
	if (native || source->spt || port_set_is_empty(&olists.inherited)) {
		/* RP_Keepalive_Period */
		pim_keep_alive(source,
			       3 * pim->params.register_suppression_time +
				       REGISTER_PROBE_TIME);
		if (!shared)
			send_stop(pim, in, source);
	}
	pim_touch(&source->tree);
}

enum reason pim_receive_register(struct pim *pim, unsigned port,
				 const struct pim_envelope *outer,
				 const struct pim_register *reg)
{
	struct arrival in = { reg, outer, port };
	struct pim_source *source;

	if (!pim_is_group(&reg->group) || !pim_is_global(&reg->source))
		return PIM_BAD_DATA;
	source = admit(pim, &in);
	if (source)
		take(source, &in);
	else
		send_stop(pim, &in, NULL);
	return reg->null ? PIM_GOT_NULL : PIM_GOT_REGISTER;
}
