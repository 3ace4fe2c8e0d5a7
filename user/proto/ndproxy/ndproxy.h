/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * The controller's part of the ND proxy (RFC 4389), for one link.
 *
 * The data plane forwards, rewrites and learns by itself. What takes time is
 * done here: starting a port (section 6), ending a hold-down (4.1.3.3), ageing
 * and probing neighbours (RFC 4861 7.3), holding packets while a neighbour is
 * solicited (4.1), Packet Too Big (4.1.1), the routes that RAs give and
 * withdrawing them (RFC 9096), and the routes back to prefixes behind hosts.
 *
 * IPv4 shares all but the RAs: its addresses are mapped, and ARP stands for ND.
 *
 * The maps are the truth. An event only says where to look, so a lost or late
 * one does no lasting harm.
 */
#pragma once

#include <uthash.h>

#include "lib/addr.h"
#include "lib/ratelimit.h"
#include "lib/rng.h"
#include "lib/timer.h"
#include "maps.h"
#include "proto/ndproxy/dhcp4.h"
#include "proto/ndproxy/offer.h"
#include "reasons.h"

enum ndproxy_state {
	NDPROXY_DOWN,
	NDPROXY_STARTING,
	NDPROXY_FORWARDING,
	NDPROXY_HELD_DOWN,
};

/* What the daemon knows of a port's interface. */
struct ndproxy_interface {
	bool up;
	bool headerless;
	bool point_to_point; /* its far end has no link-layer address */
	/* The kernel is a router there, and may send its own RAs. */
	bool routes;
	bool ipv4; /* crosses it */
	uint32_t mtu;
	struct mac lladdr;
	struct ip6 link_local; /* :: while there is no usable one */
};

struct ndproxy_port {
	struct ndproxy *link;
	uint16_t id; /* DP_ANY_PORT once it is removed */
	enum ndproxy_state state;
	struct ndproxy_interface interface;
	struct dp_hold hold; /* while held down */

	struct timer timer; /* the next step of its state */
	unsigned ras_sent;
	bool resumes; /* set by the caller: it was forwarding a moment ago */
	size_t pending; /* addresses that are being solicited for it */
	size_t held_bytes; /* of its packets that wait for them */
	struct ratelimit too_big;
	struct ratelimit moves;

	bool has_routers; /* a stub router has advertised here */
	struct ndproxy_return *strangers; /* the longest silent first */
	size_t stranger_count;

	/* Set by the caller: no other segment may be able to guess it. */
	uint8_t secret[DP_PROBE_LEN - IP6_LEN];
	struct ratelimit probes;

	struct ndproxy_voice voice;
};

enum ndproxy_neighbor_state {
	NEIGHBOR_STALE,
	NEIGHBOR_DELAY,
	NEIGHBOR_PROBE,
	NEIGHBOR_REACHABLE,
};

struct ndproxy_neighbor {
	struct ip6 address;
	struct dp_neighbor entry; /* as last read */
	enum ndproxy_neighbor_state state;
	unsigned probes;
	msec_t doubted; /* no confirmation up to this time counts */
	uint16_t left; /* the port that is to hear of its move, if any */
	struct timer timer;
	struct ndproxy *link;
	UT_hash_handle hh;
};

enum ndproxy_change {
	NEIGHBOR_LEARNT,
	NEIGHBOR_MOVED,
	NEIGHBOR_UNREACHABLE,
	NEIGHBOR_FORGOTTEN,
};

/* What one router has said of one prefix. */
struct ndproxy_route {
	struct prefix prefix;
	struct ip6 router;
	bool on_link; /* else through the router */
	bool learn; /* nodes of the link take addresses from it */
	uint32_t metric; /* by the router's preference and failures */
	uint16_t port;
	bool resolver; /* then the prefix is its address, and no route */
};

struct ndproxy_ops {
	/* Sends IP or ARP. `tag` is what the data plane has left to do. */
	void (*send)(void *ctx, const struct ndproxy_port *port,
		     const struct mac *to, const void *packet, size_t len,
		     unsigned tag);
	void (*count)(void *ctx, enum reason reason);

	/* A global address of the box on the link, if it has one. */
	bool (*global_address)(void *ctx, struct ip6 *address);

	bool (*neighbor_read)(void *ctx, const struct ip6 *address,
			      struct dp_neighbor *entry);
	void (*neighbor_delete)(void *ctx, const struct ip6 *address);
	void (*neighbor_changed)(void *ctx, const struct ndproxy_neighbor *n,
				 enum ndproxy_change change);

	/* Clears a hold-down that is over, and gives what is left of it. */
	struct dp_hold (*hold_check)(void *ctx,
				     const struct ndproxy_port *port);
	/* The port's probe has come back: hold it down for the full time. */
	void (*hold_down)(void *ctx, const struct ndproxy_port *port,
			  const struct ip6 *sender);
	void (*port_changed)(void *ctx, const struct ndproxy_port *port);
	void (*route_changed)(void *ctx, const struct ndproxy_route *route,
			      bool present);
	/* NULL deletes. False if there is no room. */
	bool (*return_write)(void *ctx, const struct prefix *prefix,
			     const struct dp_return *route);

	/*
	 * The box's IPv4 address on the link in the subnet of `peer`, if any.
	 */
	bool (*ip4_address)(void *ctx, const struct ip6 *peer,
			    struct ip6 *address);

	/* These may be NULL. Either port is, for the box or for nowhere. */
	void (*handled)(void *ctx, const struct ndproxy_port *in,
			const struct ndproxy_port *out, const uint8_t *packet,
			size_t len, enum reason reason);
	void (*speaker_reviewed)(void *ctx);
};

struct ndproxy {
	/* Set by the caller before ndproxy_init(). */
	const struct ndproxy_ops *ops;
	void *ctx;
	struct timers *timers;
	struct rng *rng;

	bool firewall; /* set by the caller: held packets have to pass it */

	struct ndproxy_port *ports; /* the first is upstream */
	size_t port_count;

	/* The link-local source of a port that cannot use its own. */
	struct ip6 stand_in;

	struct ndproxy_neighbor *neighbors;
	struct timer announce; /* of those that have moved */
	struct ndproxy_pending *pending;

	struct ndproxy_return *returns; /* all of them, by prefix */
	struct ndproxy_return *delegations;
	size_t delegation_count;

	struct ndproxy_advert *adverts;
	uint32_t router_failures;
	uint8_t ra_flags; /* M and O, as the router last set them */
	msec_t last_ra;
	struct timer solicit; /* the next Router Solicitation */
	msec_t solicit_interval;
	msec_t next_rs; /* none may be sent before this */
	bool rs_owed;

	bool round; /* an RA has come since adverts are in doubt */
	struct timer verdict; /* on those */
	struct timer withdrawal; /* of those that are gone */
	unsigned withdrawals_left;

	struct ndproxy_speaker speaker;

	/* leases.c */
	struct prefix subnet;
	struct lease_route leased[2 * LEASE_MAX_ROUTES];
	size_t leased_count;
};

void ndproxy_init(struct ndproxy *link, uint16_t upstream);
void ndproxy_free(struct ndproxy *link);

void ndproxy_set_offer(struct ndproxy *link, const struct ndproxy_offer *offer);

/* Tells the hosts that the box is their router no more, if it was. */
void ndproxy_resign(struct ndproxy *link);

/* For downstream ports. The others stay where they are in memory. */
struct ndproxy_port *ndproxy_port_add(struct ndproxy *link, uint16_t id);
void ndproxy_port_remove(struct ndproxy_port *port);

/*
 * Keeps an earlier controller's route until the router has had time to answer.
 */
void ndproxy_route_restore(struct ndproxy *link,
			   const struct ndproxy_route *route);

void ndproxy_return_restore(struct ndproxy *link, const struct prefix *prefix,
			    const struct dp_return *route);

size_t ndproxy_return_count(const struct ndproxy *link);

/* Among the routes for one prefix, the lowest wins. */
uint32_t ndproxy_route_rank(const struct ndproxy *link,
			    const struct ndproxy_route *route);

/* The port's hold-down may have changed without an event. */
void ndproxy_port_check_hold(struct ndproxy_port *port);

void ndproxy_set_interface(struct ndproxy_port *port,
			   const struct ndproxy_interface *interface);

/* Takes an event of the data plane about one of the link's ports. */
void ndproxy_event(struct ndproxy *link, const struct dp_event *event,
		   const uint8_t *packet);

/*
 * After events were lost: call the first, and then the second for every address
 * of the link in the neighbour map.
 */
void ndproxy_resync(struct ndproxy *link);
void ndproxy_neighbor_discover(struct ndproxy *link, const struct ip6 *address);

/*
 * Tells a port's segment that `address` is behind the port's link-layer
 * address.
 */
void ndproxy_announce(struct ndproxy_port *port, const struct ip6 *address,
		      bool router);
