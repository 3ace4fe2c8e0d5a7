/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* VlanHello's share of the data plane (RFC 2641). Only TC has it. */
#pragma once

#include "core/event.h"
#include "ismp.h"

/* Spares the frames of most other ports the look-up of their port. */
static __always_inline bool ismp_may_watch(const ctx_t *ctx)
{
	return shared.watched >> ctx_ifindex(ctx) % 64 & 1;
}

static __always_inline void ismp_note_traffic(const struct packet *p)
{
	if (p->port->watched && event_report(p, EVENT_TRAFFIC, &p->ip.src, 0))
		p->port->watched = false;
}

/* A keepalive of another version is the controller's too, to be reported. */
static __always_inline enum reason ismp_check(struct packet *p)
{
	const struct mac group = ISMP_GROUP;
	struct ismp_header header;

	if (ctx_load(p->ctx, 0, &p->eth, ETH_LEN) ||
	    ctx_load(p->ctx, ETH_LEN, &header, sizeof(header)))
		return ISMP_TRUNCATED;
	if (!mac_equal(&p->eth.dst, &group))
		return ISMP_BAD_DESTINATION;
	if (header.type != bpf_htons(ISMP_TYPE_KEEPALIVE))
		return header.version == bpf_htons(ISMP_VERSION) ?
			       ISMP_OTHER_TYPE :
			       ISMP_BAD_VERSION;
	if (header.version == bpf_htons(ISMP_VERSION) &&
	    ctx_len(p->ctx) < ETH_LEN + ISMP_KEEPALIVE_LEN + header.code_len)
		return ISMP_TRUNCATED;
	return REASON_NONE;
}

/* Blocked ports hear keepalives too, and none is ever forwarded. */
static __always_inline enum reason ismp_ingress(struct packet *p)
{
	enum reason reason = ismp_check(p);
	__u32 len = ctx_len(p->ctx);

	if (reason) {
		ismp_note_traffic(p);
		return reason;
	}
	if (!event_report(p, EVENT_ISMP, &p->ip.src,
			  len < DP_PACKET_MAX ? len : DP_PACKET_MAX))
		return ISMP_TOO_FAST;
	return QUEUE_ISMP;
}
