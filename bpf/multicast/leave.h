/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Upstream of an MLD proxy, the box's kernel and the controller report as one
 * node. So the kernel's leave must not go out for a group that has a route: the
 * controller sends its own once nobody wants the group. What slips through
 * here, the controller has to contradict.
 */
#pragma once

#include "multicast/report.h"

enum { LEAVE_MAX_RECORDS = 4 };

static __always_inline bool leave_is_routed(const struct packet *p,
					    struct dp_group_key *key)
{
	if (ip6_multicast_scope(&key->group) <= p->port->boundary)
		return false;
	if (table_find(group_index, key))
		return true;
	key->source = (struct ip6){};
	return table_find(group_index, key);
}

/* Returns the length of the record, or 0 unless it leaves a routed group. */
static __noinline __u32 leave_record_len(const struct packet *p, __u32 at)
{
	struct dp_group_key key = { .domain = p->port->domain };
	struct mld_bare_record record;

	if (ctx_load(p->ctx, at, &record, sizeof(record)) || record.aux_len ||
	    (record.type != MLD_TO_IN && record.type != MLD_BLOCK) ||
	    (record.source_count && ctx_load(p->ctx, at + MLD_RECORD_LEN,
					     &key.source, sizeof(key.source))))
		return 0;
	key.group = record.group;
	if (!leave_is_routed(p, &key))
		return 0;
	return MLD_RECORD_LEN +
	       bpf_ntohs(record.source_count) * sizeof(struct ip6);
}

static __noinline bool leave_is_done(const struct packet *p)
{
	struct dp_group_key key = { .domain = p->port->domain };

	return !ctx_load(p->ctx, p->l4 + MLD_GROUP_AT, &key.group,
			 sizeof(key.group)) &&
	       leave_is_routed(p, &key);
}

/* Takes any packet that the box sends. */
static __always_inline bool leave_is_needless(const struct packet *p)
{
	__u32 at = p->l4 + MLD_V2_REPORT_LEN;

	if (p->port->domain != p->port->id || p->port->flags & PORT_PROXY ||
	    (!packet_is(p, MLD_V1_DONE) && !packet_is(p, MLD_V2_REPORT)) ||
	    !local_find(p->port, &p->ip.src))
		return false;
	if (packet_is(p, MLD_V1_DONE))
		return leave_is_done(p);
#pragma unroll
	for (int i = 0; i < LEAVE_MAX_RECORDS; i++) {
		__u32 len = leave_record_len(p, at);

		if (!len)
			return false;
		at += len;
		if (at == packet_end(p))
			return true;
	}
	return false;
}
