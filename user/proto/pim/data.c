/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The data packets that the data plane hands over (4.2). */
#include "proto/pim/internal.h"

#define WATCH_INTERVAL (5 * SECOND)

enum { WATCHED_STRAYS = 16 };

struct datum {
	const uint8_t *packet;
	size_t len;
	unsigned port;
	bool forwarded; /* by the data plane */
};

void pim_forward(struct pim *pim, const uint8_t *packet, size_t len,
		 const struct port_set *oifs)
{
	if (port_set_is_empty(oifs))
		return;
	if (packet[PIM_HOP_LIMIT_AT] <= 1) {
		pim_count(pim, PIM_HOP_LIMIT);
		return;
	}
	pim_count(pim, PIM_FORWARDED);
	pim->ops->forward(pim->ctx, packet, len, oifs);
}

static void forward(struct pim *pim, const struct datum *in,
		    struct port_set oifs)
{
	port_set_put(&oifs, in->port, false);
	pim_forward(pim, in->packet, in->len, &oifs);
}

/*
 * The data plane tells of few strays for each entry, so those on a port that
 * does not matter can hide for ever the ones that call for an Assert. Now and
 * then we ask for all of them.
 */
static void on_stray(struct pim_source *source, unsigned port)
{
	struct pim *pim = source->tree.pim;

	if (source->watch_left) {
		source->watch_left--;
		source->watch_again = pim->timers->now + WATCH_INTERVAL;
	} else if (source->watch_again <= pim->timers->now &&
		   !port_set_has(&source->route.oifs, port)) {
		source->watch_left = WATCHED_STRAYS;
	}
	pim_assert_on_data(source, pim->ports[port]);
}

/* Moves to the source tree: at once, unless packets still come the old way. */
static void reach_spt(struct pim_source *source)
{
	unsigned old_port = source->route.iif;

	if (source->handover)
		return;
	if (old_port != source->tree.rpf.port && old_port != PIM_NO_PORT)
		pim_route_has_counted(source);
	if (source->decapsulating ||
	    (source->on_rpt && old_port != source->tree.rpf.port))
		pim_handover_begin(source, old_port);
	else
		pim_set_spt(source);
}

static void on_source_port(struct pim_source *source, const struct datum *in)
{
	struct pim_olists olists = pim_olists(&source->tree);
	struct pim *pim = source->tree.pim;

	if (pim_spt_is_ready(source, &olists)) {
		reach_spt(source);
		pim_source_update(source);
		olists = pim_olists(&source->tree);
	}
	if (source->handover) {
		if (pim_handover_new(source, in->packet, in->len,
				     in->forwarded))
			forward(pim, in, olists.inherited);
	} else if (in->port != source->route.iif) {
		on_stray(source, in->port);
	} else if (!in->forwarded) {
		forward(pim, in, source->route.oifs);
	}
	if (source->tunnel.state == PIM_TUNNEL_JOIN)
		pim_tunnel_send(source, in->packet, in->len);
}

static void on_other_port(struct pim_source *source, const struct datum *in)
{
	struct pim *pim = source->tree.pim;

	if (pim_handover_is_from(source, in->port)) {
		if (pim_handover_old(source, in->packet, in->len,
				     in->forwarded))
			forward(pim, in, source->route.oifs);
	} else if (in->forwarded) {
		return;
	} else if (in->port == source->route.iif) {
		forward(pim, in, source->route.oifs);
	} else {
		on_stray(source, in->port);
	}
}

static void on_packet(struct pim_source *source, const struct datum *in)
{
	if (source->tree.path->own && source->sent_on == PIM_NO_PORT) {
		source->sent_on = in->port;
		pim_keep_entry(source);
		pim_tree_locate(&source->tree);
	}
	pim_note_packet(source, in->port);
	pim_source_update(source);
	if (in->port == source->tree.rpf.port)
		on_source_port(source, in);
	else
		on_other_port(source, in);
	pim_touch(&source->tree);
}

/* A flow that nobody wants gets an entry too, or we would hear of it again. */
static struct pim_source *admit(struct pim *pim, unsigned port,
				const struct ip6_header *ip)
{
	struct pim_group *group = pim_group_get(pim, &ip->dst, port);
	struct pim_source *source = pim_source_get(group, &ip->src, port);

	if (!source)
		return NULL;
	if (!source->active && pim_is_boundary(pim->ports[port], &ip->dst))
		pim_refuse(pim, PIM_SCOPE, port, &ip->dst);
	else if (!source->active && source->tree.rpf.connected &&
		 group->no_rp && group->no_rp != RP_SOURCE_SPECIFIC)
		pim_refuse(pim, group->no_rp, port, &ip->dst);
	pim_keep_entry(source);
	return source;
}

static enum reason check(const struct pim *pim, const struct datum *in,
			 struct ip6_header *ip)
{
	if (!pim->ports[in->port])
		return PIM_NOT_ENABLED;
	if (!in->len)
		return PIM_BAD_DATA;
	memcpy(ip, in->packet, IP6_LEN);
	return pim_is_group(&ip->dst) && pim_is_global(&ip->src) ? REASON_NONE :
								   PIM_BAD_DATA;
}

unsigned pim_receive_data(struct pim *pim, enum pim_data why, unsigned port,
			  const uint8_t *packet, size_t len)
{
	struct datum in = { packet, pim_packet_len(packet, len), port,
			    why == PIM_DATA_COPY };
	struct pim_source *source;
	struct ip6_header ip;
	enum reason reason = check(pim, &in, &ip);
	unsigned mtu = 0;

	if (reason) {
		pim_count(pim, reason);
		return 0;
	}
	if (why == PIM_DATA_NO_ROUTE)
		source = admit(pim, port, &ip);
	else
		source = pim_source_find(pim_group_find(pim, &ip.dst), &ip.src);
	if (source)
		on_packet(source, &in);
	if (source && port == source->tree.rpf.port)
		mtu = pim_tunnel_mtu(source);
	pim_settle(pim);
	return in.len > mtu ? mtu : 0;
}
