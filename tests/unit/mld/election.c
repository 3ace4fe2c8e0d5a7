/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Routers on one LAN through a day of loss, reordering, cuts and restarts. */
#include "unit/mld/rig.h"

enum { SEEDS = 8, MAX_ROUTERS = 32, STEP = 5000, CALM_QUERIES = 4 };

#define DAY (24 * 60 * MINUTE)

struct lan {
	struct rng rng;
	unsigned seed, len;
	unsigned loss; /* in percent */
	unsigned queries;
	struct station {
		struct lan *lan;
		struct rig *rig;
		bool beyond; /* the cut, if there is one */
		struct frame pending; /* its last Query, while on its way */
	} stations[MAX_ROUTERS]; /* in the order of their addresses */
};

static void carry(struct rig *rig, unsigned port, const struct frame *frame)
{
	struct station *station = rig->tap_ctx;

	(void)port;
	station->pending = *frame;
	station->lan->queries++;
}

static void restart(struct station *station)
{
	struct ip6 address = ip6_from("fe80::1:0");

	address.b[15] = station - station->lan->stations;
	mld_router_down(station->rig->routers[0]);
	mld_router_up(station->rig->routers[0], &address, 1500);
}

static void deliver(struct lan *lan, struct station *from)
{
	FOR_EACH(to, lan->stations, lan->len)
		if (to != from && to->beyond == from->beyond &&
		    rng_up_to(&lan->rng, 99) >= lan->loss)
			hear(to->rig, 0, &from->pending);
	from->pending.len = 0;
}

/* As often as a Query is lost, it is also late. */
static void run(struct lan *lan, msec_t duration)
{
	for (msec_t time = 0; time < duration; time += STEP) {
		FOR_EACH(station, lan->stations, lan->len)
			rig_wait(station->rig, STEP);
		FOR_EACH(station, lan->stations, lan->len)
			if (station->pending.len &&
			    rng_up_to(&lan->rng, 99) >= lan->loss)
				deliver(lan, station);
	}
}

static void storm(struct lan *lan)
{
	lan->loss = rng_up_to(&lan->rng, 80);
	for (int i = 0; i < 20; i++) {
		struct station *station =
			&lan->stations[rng_up_to(&lan->rng, lan->len - 1)];

		if (rng_up_to(&lan->rng, 1))
			restart(station);
		else
			station->beyond = !station->beyond;
		run(lan, rng_up_to(&lan->rng, 5 * MINUTE));
	}
	lan->loss = 0;
}

/* The lowest address on each side of the cut, and it alone sends. */
static void expect_one_querier(struct lan *lan)
{
	bool served[2] = { false, false };

	run(lan, 2 * OTHER_QUERIER + MINUTE);
	lan->queries = 0;
	run(lan, CALM_QUERIES * MLD_PARAMS_DEFAULT.query_interval);
	FOR_EACH(station, lan->stations, lan->len) {
		cr_assert_eq(mld_router_querier(station->rig->routers[0]).self,
			     !served[station->beyond], "seed %u", lan->seed);
		served[station->beyond] = true;
	}
	cr_assert_eq(lan->queries, CALM_QUERIES * (served[0] + served[1]),
		     "seed %u", lan->seed);
}

Test(mld_election, calm_brings_one_querier_for_each_link)
{
	for (unsigned seed = 1; seed <= SEEDS; seed++) {
		struct lan *lan = xcalloc(1, sizeof(*lan));

		lan->rng = (struct rng){ { 7, 7, seed } };
		lan->seed = seed;
		lan->len = MAX_ROUTERS * seed / SEEDS;
		FOR_EACH(station, lan->stations, lan->len) {
			station->lan = lan;
			station->rig = rig_domain(MLD_ROUTED, 1 + seed % 2);
			station->rig->tap = carry;
			station->rig->tap_ctx = station;
			for (unsigned port = 1;
			     port < RIG_PORTS && station->rig->routers[port];
			     port++)
				mld_router_down(station->rig->routers[port]);
			restart(station);
		}
		while (lan->stations->rig->timers.now < DAY) {
			storm(lan);
			expect_one_querier(lan);
		}
		FOR_EACH(station, lan->stations, lan->len)
			rig_free(station->rig);
		free(lan);
	}
}
