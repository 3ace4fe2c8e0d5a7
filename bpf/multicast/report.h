/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * MLD messages. A Report that only renews plain memberships is absorbed here,
 * by noting the time. Anything else, valid or not, is the controller's.
 */
#pragma once

#include "core/event.h"
#include "mld.h"
#include "nd/check.h"

/* A record without sources or auxiliary data. */
struct mld_bare_record {
	__u8 type;
	__u8 aux_len;
	__be16 source_count;
	struct ip6 group;
};

enum { MLD_MAX_RECORDS = DP_PACKET_MAX / MLD_RECORD_LEN };

struct mld_walk {
	__u64 sum;
	__u32 at; /* offsets into the message */
	__u32 end;
	__u16 port;
	bool proxied;
	bool checked; /* the first walk is over, and found nothing wrong */
	bool for_controller;
};

static __always_inline bool report_renew(const struct mld_walk *walk,
					 const struct ip6 *group, bool v1)
{
	struct dp_member_key key = { walk->port, *group };
	struct dp_member *member;

	/* A proxied link floods link scope, so it need not know who listens. */
	if (walk->proxied && ip6_multicast_scope(group) == IP6_SCOPE_LINK)
		return true;
	member = bpf_map_lookup_elem(&members, &key);
	if (!member)
		return false;
	if (v1)
		member->v1 = now_ms();
	else
		member->v2 = now_ms();
	return true;
}

static __always_inline bool report_take_record(struct message *message,
					       struct mld_walk *walk)
{
	const struct mld_bare_record *record = message_at(message, walk->at,
							  sizeof(*record));

	if (walk->at >= walk->end)
		return false;
	if (!record || record->aux_len || record->source_count ||
	    !ip6_is_multicast(&record->group) ||
	    (record->type != MLD_IS_EX && record->type != MLD_TO_EX)) {
		walk->for_controller = true;
		return false;
	}
	walk->at += sizeof(*record);
	if (!walk->checked)
		walk->sum += *(wire_u32 *)record + sum_address(&record->group);
	else if (!report_renew(walk, &record->group, false))
		walk->for_controller = true;
	return true;
}

WALK(report_take_records, struct message, struct mld_walk, report_take_record,
     MLD_MAX_RECORDS)

/* The router alert as every known sender writes it, and RFC 3590's sources. */
static __always_inline bool report_envelope_is_plain(const struct packet *p)
{
	__be32 alert;

	if (p->ip.hop_limit != MLD_HOP_LIMIT || p->ip.next != NEXT_HOP_BY_HOP ||
	    p->l4 != p->l3 + IP6_LEN + MLD_HOP_BY_HOP_LEN ||
	    ctx_load(p->ctx, p->l3 + IP6_LEN + 2, &alert, sizeof(alert)) ||
	    alert != bpf_htonl(MLD_OPT_ROUTER_ALERT << 24 | 2 << 16))
		return false;
	return ip6_is_link_local(&p->ip.src) ||
	       (ip6_is_unspecified(&p->ip.src) && p->port->flags & PORT_PROXY);
}

static __noinline bool report_absorb(const struct packet *p)
{
	const struct ip6 routers = MLD_ALL_V2_ROUTERS;
	struct mld_walk walk = {
		.sum = sum_pseudo_header(&p->ip, nd_len(p)),
		.at = MLD_V2_REPORT_LEN,
		.end = nd_len(p),
		.port = p->port->id,
		.proxied = p->port->flags & PORT_PROXY,
	};
	struct message *message;
	union nd_unit head;
	struct ip6 group;
	__u32 records;

	if (!report_envelope_is_plain(p) ||
	    ctx_load(p->ctx, p->l4, &head, sizeof(head)))
		return false;
	walk.sum += sum_unit(&head);
	if (packet_is(p, MLD_V1_REPORT))
		return nd_len(p) == MLD_V1_LEN &&
		       !ctx_load(p->ctx, p->l4 + MLD_GROUP_AT, &group,
				 sizeof(group)) &&
		       ip6_equal(&group, &p->ip.dst) &&
		       ip6_is_multicast(&group) &&
		       checksum_fold(walk.sum + sum_address(&group)) ==
			       0xffff &&
		       report_renew(&walk, &group, true);

	records = bpf_ntohl(head.words[1]) & 0xffff;
	if (!packet_is(p, MLD_V2_REPORT) || !ip6_equal(&p->ip.dst, &routers) ||
	    nd_len(p) != MLD_V2_REPORT_LEN + records * MLD_RECORD_LEN)
		return false;
	message = message_load(p->ctx, p->l4, nd_len(p));
	if (!message)
		return false;
	report_take_records(message, &walk);
	if (walk.for_controller || checksum_fold(walk.sum) != 0xffff)
		return false;
	walk.checked = true;
	walk.at = MLD_V2_REPORT_LEN;
	report_take_records(message, &walk);
	return !walk.for_controller;
}

/* Takes any packet, and leaves it as it is. */
static __always_inline void report_hear(const struct packet *p)
{
	if (HOOK_IS_XDP || p->port->domain == DP_ANY_PORT ||
	    !(icmp_is_mld(p->icmp.type) ||
	      (icmp_is_mrd(p->icmp.type) && !p->from_box)))
		return;
	if (p->from_box) {
		__sync_fetch_and_add(&shared.box_reports, 1);
	} else if (!(p->port->flags & PORT_MLD)) {
		/* The box may listen on another port of the link. */
		if (!(p->port->flags & PORT_PROXY) || !packet_is(p, MLD_QUERY))
			return;
	} else if (report_absorb(p)) {
		count(MLD_ABSORBED);
		return;
	}
	event_hand_over(p, EVENT_MLD);
}
