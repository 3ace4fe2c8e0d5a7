/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Moving a running flow onto the source tree without a gap or a repeat.
 *
 * The RFC switches at the first packet on the new path. That path is usually
 * the faster, so whatever is still on the old one is lost. Here both are
 * watched until one packet has come by both: from then on the new path has all
 * that the old one has yet to bring, and the SPT bit is set. A packet is known
 * by a hash, and its second copy is the twin of its first.
 *
 * At the RP the old path is the Register tunnel. We forward both, whichever
 * twin comes first. Elsewhere it is the shared tree, which the data plane
 * forwards while it drops the new. What it dropped just before the switch is
 * owed, and we forward the twins as they straggle in.
 */
#include "proto/pim/internal.h"

#define TUNNEL_WAIT SECOND /* for a twin; waiting here loses nothing */
#define TREE_WAIT \
	((msec_t)250) /* for a twin, if the shared tree has dried up */
#define DRAIN_TIME ((msec_t)250) /* for stragglers */

enum { REMEMBERED = 256, UDP_CHECKSUM_AT = IP6_LEN + 6 };

/* The low bits of a mark, under the hash. A free slot is 0. */
enum { BY_OLD = 1, BY_NEW = 2, DELIVERED = 4, MARK_BITS = 7 };

struct pim_handover {
	struct pim_source *source;
	unsigned old_port; /* PIM_NO_PORT for the tunnel */
	struct timer timer;
	unsigned next;
	uint32_t marks[REMEMBERED];
};

/* FNV-1a. The paths differ in hop limit, and by offloading in the checksum. */
static uint32_t hash_of(const uint8_t *packet, size_t len)
{
	bool udp = packet[offsetof(struct ip6_header, next)] == NEXT_UDP;
	uint64_t hash = 0xcbf29ce484222325;

	for (size_t i = IP6_LEN; i < len; i++)
		if (!udp || i / 2 != UDP_CHECKSUM_AT / 2)
			hash = (hash ^ packet[i]) * 0x100000001b3;
	return (uint32_t)(hash >> 32 ^ hash << 3) & ~MARK_BITS;
}

/* Returns and forgets the mark that `by` left for this hash, or returns 0. */
static uint32_t take_twin(struct pim_handover *handover, uint32_t hash,
			  uint32_t by)
{
	for (size_t i = 0; i < REMEMBERED; i++) {
		uint32_t mark = handover->marks[i];

		if ((mark & ~DELIVERED) == (hash | by)) {
			handover->marks[i] = 0;
			return mark;
		}
	}
	return 0;
}

static void switch_over(struct pim_handover *handover)
{
	struct pim_source *source = handover->source;

	if (source->spt)
		return;
	pim_set_spt(source);
	timer_start(source->tree.pim->timers, &handover->timer, DRAIN_TIME);
}

static void handover_due(struct timer *timer)
{
	struct pim_handover *handover = CONTAINER_OF(timer, struct pim_handover,
						     timer);
	struct pim_source *source = handover->source;

	if (source->spt)
		pim_handover_end(source);
	else
		switch_over(handover);
	pim_settle_tree(&source->tree);
}

/* Returns whether to forward a packet that came `by` one path. */
static bool pair_up(struct pim_handover *handover, uint32_t hash, uint32_t by,
		    bool forwarded, bool may_lead)
{
	uint32_t twin = take_twin(handover, hash, by ^ (BY_OLD | BY_NEW));

	if (twin) {
		switch_over(handover);
		return !forwarded && !(twin & DELIVERED);
	}
	handover->marks[handover->next++ % REMEMBERED] =
		hash | by | (forwarded || may_lead ? DELIVERED : 0);
	return !forwarded && may_lead;
}

bool pim_handover_old(struct pim_source *source, const uint8_t *packet,
		      size_t len, bool forwarded)
{
	return pair_up(source->handover, hash_of(packet, len), BY_OLD,
		       forwarded, !source->spt);
}

bool pim_handover_new(struct pim_source *source, const uint8_t *packet,
		      size_t len, bool forwarded)
{
	struct pim_handover *handover = source->handover;
	bool tunnel = handover->old_port == PIM_NO_PORT;

	if (!timer_is_running(&handover->timer))
		timer_start(source->tree.pim->timers, &handover->timer,
			    tunnel ? TUNNEL_WAIT : TREE_WAIT);
	return pair_up(handover, hash_of(packet, len), BY_NEW, forwarded,
		       tunnel);
}

bool pim_handover_is_from(const struct pim_source *source, unsigned port)
{
	return source->handover && source->handover->old_port == port;
}

void pim_handover_begin(struct pim_source *source, unsigned old_port)
{
	if (source->handover)
		return;
	source->handover = xcalloc(1, sizeof(*source->handover));
	source->handover->source = source;
	source->handover->old_port = old_port;
	source->handover->timer.fire = handover_due;
}

void pim_handover_end(struct pim_source *source)
{
	if (!source->handover)
		return;
	timer_stop(source->tree.pim->timers, &source->handover->timer);
	free(source->handover);
	source->handover = NULL;
}
