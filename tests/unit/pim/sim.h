/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Several routers on a simulated clock, each with a model of the data plane.
 * That forwards at once; what goes to a controller waits in one of two queues,
 * for data and for messages, which do not keep order with each other.
 *
 * Routers and links are numbered from 0, and a port has the number of its link.
 * Router R on link L is 2001:db8:L::R+1 and fe80::R+1. The host on link L is
 * 2001:db8:L::100. Each RP also has SIM_RP, on its loopback.
 */
#pragma once

#include <uthash.h>

#include "proto/mld/domain.h"
#include "proto/mld/listener.h"
#include "proto/pim/pim.h"
#include "proto/rp/rp.h"
#include "unit/support.h"

#define SIM_RP "2001:db8:beef:feed::1"
#define SIM_EMBEDDED "ff7e:140:2001:db8:beef:feed::1234"
#define SIM_STATIC "ff0e::1234"
#define SIM_LEARNT "ff08::1234" /* needs a Bootstrap Router */
#define SIM_SSM "ff3e::1234"

enum { SIM_ROUTERS = 8, SIM_LINKS = 16, SIM_PACKETS = 1024, SIM_FLOWS = 2 };

struct sim_entry {
	struct ip6 key[2];
	UT_hash_handle hh;
	unsigned iif, flags;
	struct port_set oifs;
	uint64_t packets;
	msec_t quiet_until;
};

struct sim_router {
	struct sim *sim;
	unsigned id;
	struct pim *pim; /* NULL while it is stopped */
	struct rp_policy policy;
	struct mld_env env;
	struct mld_domain *mld;
	struct mld_router *queriers[SIM_LINKS];
	struct sim_entry *entries;
	msec_t queue_end[2];
	unsigned counts[REASON_COUNT];
};

struct sim_link {
	unsigned wired; /* a bit for each router */
	unsigned up;
	unsigned cost;
	msec_t delay;
	bool listens;
	struct mld_output out; /* of the host */
	struct mld_listener *host;
	uint8_t copies[SIM_FLOWS][SIM_PACKETS]; /* how often each was on it */
};

struct sim {
	struct timers timers;
	struct rng rng;
	struct pim_params params;
	struct sim_router routers[SIM_ROUTERS];
	struct sim_link links[SIM_LINKS];
	unsigned routers_len, links_len;
	unsigned rps; /* a bit for each router that has SIM_RP */
	struct rp_anycast anycast;
	struct rp_static statics[2]; /* the second is for the BSR alone */
	struct sim_router *bsr; /* or NULL */
	struct timer bootstrap;
	bool with_mld; /* or else PIM is simply told of the listeners */
	struct mld_env hosts;
	struct prefix all_groups;
	unsigned distance[SIM_LINKS + 1]
			 [SIM_ROUTERS]; /* the last row: to the RP */
	struct sim_event *queue;

	struct ip6 group;
	unsigned sources[SIM_FLOWS]; /* their links */
	unsigned flows;
	unsigned sent; /* by each source, since sim_forget_copies() */
	uint32_t round;
	msec_t latency; /* of a controller, at most */
	unsigned loss; /* of PIM messages, in percent */
};

/*
 * `layout` has a word for each link, with a letter from 'a' for each router on
 * it: "a ab bc c". A link with a single router runs no PIM. One flow is set up,
 * from link 0. Change the fields as needed before sim_start().
 */
struct sim *sim_new(const char *layout, char rp, const char *group,
		    unsigned seed);
void sim_add_rp(struct sim *sim, unsigned router);
void sim_add_bsr(struct sim *sim, unsigned router);
void sim_start(struct sim *sim);
void sim_free(struct sim *sim);
void sim_run(struct sim *sim, msec_t duration);

void sim_listen(struct sim *sim, unsigned link, bool listens);
void sim_plug(struct sim *sim, unsigned router, unsigned link, bool up);
void sim_stop_router(struct sim *sim, unsigned router, bool gracefully);
void sim_start_router(struct sim *sim, unsigned router);
void sim_reroute(struct sim *sim);

/* Each source sends `count` packets, and the last has time to arrive. */
void sim_stream(struct sim *sim, unsigned count, msec_t gap);
void sim_forget_copies(struct sim *sim);

struct sim_tally {
	unsigned lost, repeated;
};

struct sim_tally sim_tally(const struct sim *sim, unsigned link);

/* Of all routers. */
unsigned sim_total(const struct sim *sim, enum reason reason);

/* Between the files of the simulator. */
enum { SIM_FAR = 1 << 20 };

struct ip6 sim_address(unsigned link, unsigned host);
struct ip6 sim_link_local(unsigned router);
struct ip6 sim_own_address(const struct sim *sim, unsigned router);
int sim_owner(const struct sim_router *asker, const struct ip6 *address);
void sim_compute_routes(struct sim *sim);
size_t sim_rpf(void *ctx, const struct ip6 *address, struct pim_rpf *rpf);
struct sim_entry *sim_entry(const struct sim_router *router,
			    const struct ip6 *source, const struct ip6 *group);
void sim_send(void *ctx, unsigned port, const struct pim_envelope *envelope,
	      const uint8_t *message, size_t len);
void sim_forward(void *ctx, const uint8_t *packet, size_t len,
		 const struct port_set *oifs);
void sim_drop_queue(struct sim *sim);

/* From a router, or with NULL from the link's host. */
void sim_send_mld(struct sim *sim, const struct sim_router *from, unsigned link,
		  const uint8_t *packet, size_t len);
void sim_mld_start(struct sim *sim);
void sim_mld_stop(struct sim *sim);
void sim_mld_listen(struct sim *sim, unsigned link);
void sim_mld_to_host(struct sim *sim, unsigned link, const uint8_t *packet,
		     size_t len);
void sim_mld_plug(struct sim_router *router, unsigned link, bool up);
void sim_mld_stop_router(struct sim_router *router);
