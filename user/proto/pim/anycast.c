/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Anycast-RP (RFC 4610). Each member hears of the sources that are nearest to
 * it, and passes their Registers on to the others.
 *
 * The RFC has a member stop the DR as soon as it has had enough itself, which
 * loses what is sent until the others have joined the source. Here it waits a
 * moment for their Register-Stops.
 */
#include "proto/pim/internal.h"

#define PEER_WAIT (2 * SECOND) /* for one that may be dead */

void pim_peers_resolve(struct pim *pim, struct pim_path *path)
{
	const struct rp_anycast *set = rp_anycast_of(pim->policy,
						     &path->address);
	struct pim_peers *peers;

	free(path->peers);
	path->peers = NULL;
	if (!set || !path->own)
		return;
	peers = path->peers = xcalloc(1, sizeof(*peers));
	FOR_EACH(member, set->members, set->len) {
		if (pim->ops->is_own(pim->ctx, member))
			peers->own = *member;
		else
			peers->addresses[peers->len++] = *member;
	}
}

static const struct pim_peers *peers_of(const struct pim_source *source)
{
	return source->tree.group->star.path->peers;
}

/* `outer` is what the Register came in. Its hop limit is kept (section 4). */
void pim_peers_send(struct pim_source *source, const struct pim_envelope *outer,
		    uint8_t *message, size_t len)
{
	const struct pim_peers *peers = peers_of(source);
	struct pim_envelope envelope = *outer;
	struct pim *pim = source->tree.pim;

	if (ip6_is_unspecified(&peers->own)) {
		pim_refuse(pim, PIM_NOT_MEMBER, PIM_NO_PORT,
			   &source->tree.group->address);
		return;
	}
	envelope.src = peers->own;
	FOR_EACH(peer, peers->addresses, peers->len) {
		if (ip6_equal(peer, &outer->src))
			continue;
		envelope.dst = *peer;
		pim_count(pim, PIM_SENT_COPY);
		pim_send_in(pim, PIM_NO_PORT, &envelope, message, len);
	}
}

/* False unless `src` is a peer. */
bool pim_peers_take_stop(struct pim_source *source, const struct ip6 *src)
{
	const struct pim_peers *peers = peers_of(source);

	for (size_t i = 0; peers && i < peers->len; i++) {
		if (ip6_equal(&peers->addresses[i], src)) {
			source->peers_stopped |= 1U << i;
			return true;
		}
	}
	return false;
}

/* To be asked for each packet that they were sent. */
bool pim_peers_want_data(struct pim_source *source)
{
	unsigned all = (1U << peers_of(source)->len) - 1;
	msec_t now = source->tree.pim->timers->now;

	if (!source->peers_until)
		source->peers_until = now + PEER_WAIT;
	return all & ~source->peers_stopped && now < source->peers_until;
}
