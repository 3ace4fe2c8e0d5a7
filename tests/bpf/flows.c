/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* What gets into the flow cache, and how long it stays. */
#include <sys/mman.h>

#include "bpf/table.h"
#include "datapath/map.h"

struct cache {
	struct rig *rig;
	struct dp_flow *flows;
	size_t count;
};

static struct cache cache_open(void)
{
	struct cache cache = { .rig = rig_open() };

	cache.count = bpf_map__max_entries(cache.rig->dp.flows.first);
	cache.flows = map_memory(MAP_FD(&cache.rig->dp, flows),
				 cache.count * sizeof(*cache.flows));
	rig_need(cache.flows, "flows");
	return cache;
}

static void cache_close(struct cache *cache)
{
	munmap(cache->flows, cache->count * sizeof(*cache->flows));
	rig_close(cache->rig);
}

/* Sends a frame to an empty cache. Returns the entry that it made, or NULL. */
static struct dp_flow *cache_fill(struct cache *cache, struct sighting in,
				  struct outcome *outcome)
{
	memset(cache->flows, 0, cache->count * sizeof(*cache->flows));
	rig_send(cache->rig, &in, 0, outcome);
	FOR_EACH(flow, cache->flows, cache->count)
		if (flow->arrival)
			return flow;
	return NULL;
}

struct trial {
	const char *name;
	uint32_t terms; /* by which the entry is aged */
	bool busy;
	bool voided;
	bool hits;
};

/*
 * Deletes the neighbour behind the cache's back, so only a hit can forward. The
 * clock ages the entry too, by at most one term for each 128 ms.
 */
static bool hits(struct cache *cache, const struct trial *trial)
{
	struct sighting in = from(MAC_A, LAN1, pkt_udp(HOST_A, HOST_B, 100));
	struct dp_neighbor_key key = { UP, frame_address(HOST_B) };
	struct rig *rig = cache->rig;
	struct outcome first, second;
	struct dp_flow *flow;
	uint64_t began;

	do {
		world_reset(rig);
		began = rig_now();
		rig->dp.shared->flow_claims = (struct dp_budget){
			began / 1000, trial->busy ? 2000 : 1999
		};
		flow = cache_fill(cache, in, &first);
	} while (flow && rig->dp.shared->flow_claims.second != began / 1000);
	cr_assert(flow && first.reason == FORWARD_UNICAST);
	cr_expect_eq(rig->dp.shared->flow_grace, trial->busy ? 7 : 0);
	map_write(MAP_FD(&rig->dp, neighbors), &key, NULL);
	flow->stamp -= trial->terms;
	if (trial->voided)
		void_flows(&rig->dp);
	rig_send(rig, &in, 0, &second);
	for (uint32_t late = 1;
	     trial->hits && second.reason == QUEUE_MISS &&
	     late <= (rig_now() - began) / 128 + 1 && late < 1000;
	     late++) {
		flow->stamp++;
		rig_send(rig, &in, 0, &second);
	}
	return second.reason != QUEUE_MISS &&
	       outcome_matches(&second, &first) && !second.left_to_tc;
}

Test(flows, an_entry_lasts_longer_in_a_busy_cache)
{
	const struct trial trials[] = {
		{ "new", .hits = true },
		{ "one term old", 1, .hits = false },
		{ "seven terms old", 7, .busy = true, .hits = true },
		{ "eight terms old", 8, .busy = true, .hits = false },
		{ "after a change", .busy = true, .voided = true },
		{ "calm again", 1, .hits = false },
	};
	struct cache cache = cache_open();

	for (enum rig_hook hook = HOOK_TC; hook <= HOOK_XDP; hook++) {
		rig_use(cache.rig, hook);
		FOR_EACH(trial, trials, ARRAY_LEN(trials))
			cr_expect_eq(hits(&cache, trial), trial->hits,
				     "%s, hook %d", trial->name, hook);
	}
	cache_close(&cache);
}

static void age_echoes(struct rig *rig, uint64_t milliseconds)
{
	struct dp_echo echo;

	for (uint32_t i = 0; i < 1 << DP_ECHO_BITS; i++) {
		if (bpf_map_lookup_elem(MAP_FD(&rig->dp, echoes), &i, &echo) ||
		    !echo.first_seen)
			continue;
		echo.first_seen -= milliseconds;
		rig_need(map_write(MAP_FD(&rig->dp, echoes), &i, &echo),
			 "echoes");
	}
}

Test(flows, a_stream_that_has_moved_is_cached_again)
{
	struct frame packet = pkt_udp(FAR, GROUP, 100);
	struct sighting moved = from(MAC_A, LAN1, packet);
	struct cache cache = cache_open();
	struct outcome outcome;

	world_reset(cache.rig);
	datapath_sets_refresh(&cache.rig->dp);
	cr_expect(cache_fill(&cache, from(MAC_U, UP, packet), &outcome));
	for (int i = 0; i < 2; i++) {
		cr_expect_not(cache_fill(&cache, moved, &outcome));
		age_echoes(cache.rig, 6000);
	}
	cr_expect(cache_fill(&cache, moved, &outcome));
	cache_close(&cache);
}

/*
 * Other flows hold the first `taken` of the flow's places. Returns the place
 * that it gets, or -1 if a term has ended meanwhile.
 */
static int place_beside(struct cache *cache, unsigned taken)
{
	struct sighting in = from(MAC_A, LAN1, pkt_udp(HOST_A, HOST_B, 100));
	struct dp_flow *flow, other;
	struct outcome outcome;
	size_t first;

	flow = cache_fill(cache, in, &outcome);
	cr_assert(flow);
	first = flow - cache->flows;
	other = *flow;
	other.src = frame_address(FAR);
	for (unsigned way = 0; way < taken; way++)
		cache->flows[first ^ way] = other;
	rig_send(cache->rig, &in, 0, &outcome);
	cr_assert_eq(outcome.reason, FORWARD_UNICAST);
	for (unsigned way = 0; way < 4; way++) {
		flow = &cache->flows[first ^ way];
		if (flow->arrival && !ip6_equal(&flow->src, &other.src))
			return flow->stamp == other.stamp ? (int)way : -1;
	}
	return 4;
}

Test(flows, the_fifth_in_one_place_pushes_out_the_fourth)
{
	struct cache cache = cache_open();

	world_reset(cache.rig);
	for (unsigned taken = 1; taken <= 4; taken++) {
		int place = -1;

		for (int tries = 0; place < 0 && tries < 100; tries++)
			place = place_beside(&cache, taken);
		cr_expect_eq(place, taken < 4 ? (int)taken : 3, "%u", taken);
	}
	cr_expect_eq(cache.rig->dp.shared->flow_evictions.spent, 1);
	cache_close(&cache);
}
