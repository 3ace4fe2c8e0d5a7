/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * PIM Sparse Mode for IPv6 (RFC 7761), one `struct pim` for the box.
 *
 * The caller tells it of ports, listeners, messages and data packets, and runs
 * its timers. It answers through `struct pim_ops`. An op must not call back
 * into this module, and what an op is handed is good only until it returns.
 *
 * The data plane has only (S,G) entries and must start with none. An entry is
 * made when a source is joined or its first packet is handed over.
 */
#pragma once

#include "lib/addr.h"
#include "lib/port_set.h"
#include "lib/rng.h"
#include "lib/timer.h"
#include "proto/rp/rp.h"
#include "reasons.h"

#define PIM_ALL_ROUTERS ((struct ip6){ { 0xff, 0x02, [15] = 0x0d } })

enum {
	PIM_PROTOCOL = 103, /* the Next Header value */
	PIM_NO_PORT = DP_MAX_PORTS,
	PIM_MAX_NEIGHBORS = 64, /* on each port */
	PIM_MAX_ADDRESSES = 64, /* secondary ones, of a port or a neighbour */
	PIM_MAX_NEXT_HOPS = 32, /* of one route */
	PIM_DEFAULT_DR_PRIORITY = 1,
};

/* RFC 7761 4.11. No interval may be zero. */
struct pim_params {
	msec_t hello_interval;
	msec_t triggered_hello_delay;
	msec_t join_prune_interval;
	msec_t keepalive_period;
	msec_t register_suppression_time;
	msec_t null_register_interval; /* while Registers are suppressed */
	/*
	 * A port may add to a table only while it holds less of it than is
	 * free, so one port alone gets half. Registers count as one port.
	 */
	unsigned max_rps;
	unsigned max_routes; /* (*,G) and (S,G) together */
	bool spt_switch; /* as last hop; an RP always joins the source */
	bool bsr; /* heed Bootstrap messages */
};

#define PIM_DEFAULT_PARAMS                                \
	((struct pim_params){                             \
		.hello_interval = 30 * SECOND,            \
		.triggered_hello_delay = 200,             \
		.join_prune_interval = 60 * SECOND,       \
		.keepalive_period = 210 * SECOND,         \
		.register_suppression_time = 60 * SECOND, \
		.null_register_interval = 5 * SECOND,     \
		.max_rps = 1024,                          \
		.max_routes = 16384,                      \
		.spt_switch = true,                       \
	})

struct pim_port_config {
	bool enabled; /* if not: only hosts are here, and we are their DR */
	uint32_t dr_priority;
	uint8_t scope_boundary; /* groups of this scope or less do not cross */
	bool bsr_border; /* no Bootstrap message does */
	bool no_mld; /* so only we know its listeners, whoever is DR */
	unsigned mtu;
	struct ip6 address; /* link-local; needed only if `enabled` */
	const struct ip6 *secondary; /* copied */
	size_t secondary_len;
};

/* The IPv6 header around a message. */
struct pim_envelope {
	struct ip6 src;
	struct ip6 dst;
	uint8_t traffic_class;
	uint8_t hop_limit; /* to send: 0 for the usual one */
};

/* The unicast route to an address, by one of its next hops. */
struct pim_rpf {
	unsigned port; /* PIM_NO_PORT if it leaves by some other interface */
	bool connected; /* on-link: there is no next hop */
	/* Or so it seems: the route names a tunnel, and not its far end. */
	bool tunnelled;
	struct ip6 next_hop; /* link-local or global */
	uint32_t preference; /* lower wins an Assert, then the lower metric */
	uint32_t metric;
	struct ip6 source; /* a global address of ours, for Registers */
	unsigned mtu; /* of the whole way, as far as it is known; or 0 */
};

enum pim_route_flag {
	PIM_ROUTE_COPY = 1, /* hand over what arrives on iif too */
	PIM_ROUTE_WATCH = 2, /* hand over all that arrives on other ports */
};

/* Why the data plane hands a packet over. */
enum pim_data {
	PIM_DATA_NO_ROUTE, /* no entry; not forwarded */
	PIM_DATA_WRONG_PORT, /* not on the entry's iif; not forwarded */
	/* On iif and forwarded to oifs; PIM_ROUTE_COPY was set. */
	PIM_DATA_COPY,
};

enum pim_event_type {
	PIM_EVENT_NEIGHBOR_UP, /* port, address */
	PIM_EVENT_NEIGHBOR_RESTART, /* port, address */
	PIM_EVENT_NEIGHBOR_DOWN, /* port, address */
	PIM_EVENT_BSR, /* port, address of a new Bootstrap Router */
	PIM_EVENT_DR, /* port, address of the new DR */
	PIM_EVENT_ASSERT_WON, /* port, group, source */
	PIM_EVENT_ASSERT_LOST, /* port, group, source, address of the winner */
	PIM_EVENT_REFUSED, /* port or PIM_NO_PORT, reason, group or address */
};

/* What does not apply is NULL. So is the source of (*,G). */
struct pim_event {
	enum pim_event_type type;
	unsigned port;
	const struct ip6 *address;
	const struct ip6 *group;
	const struct ip6 *source;
	enum reason reason; /* in words: pim_explain(), else rp_explain() */
};

struct pim_ops {
	/*
	 * A whole PIM message, whose checksum must be left as it is. On a port
	 * it goes to ff02::d with a hop limit of 1. With PIM_NO_PORT it goes by
	 * unicast routing. Registers and Bootstraps may need fragmenting.
	 */
	void (*send)(void *ctx, unsigned port,
		     const struct pim_envelope *envelope,
		     const uint8_t *message, size_t len);
	/* Lowers the hop limit, which is at least 2, and sends on `oifs`. */
	void (*forward)(void *ctx, const uint8_t *packet, size_t len,
			const struct port_set *oifs);

	/*
	 * Adds an entry, or changes one in a single step and keeps its count.
	 * With an `iif` of PIM_NO_PORT, every port is the wrong one.
	 */
	void (*route_set)(void *ctx, const struct ip6 *source,
			  const struct ip6 *group, unsigned iif,
			  const struct port_set *oifs, unsigned flags);
	void (*route_delete)(void *ctx, const struct ip6 *source,
			     const struct ip6 *group);
	/* How many packets the entry has accepted on its iif. */
	uint64_t (*route_packets)(void *ctx, const struct ip6 *source,
				  const struct ip6 *group);

	/*
	 * Fills in the next hops of equal cost, and returns their number. For
	 * an address of our own, the route is that of its subnet, if it has
	 * one. `hops` comes zeroed, with room for PIM_MAX_NEXT_HOPS. Answers of
	 * these two are kept until pim_refresh().
	 */
	size_t (*rpf)(void *ctx, const struct ip6 *address,
		      struct pim_rpf *hops);
	bool (*is_own)(void *ctx, const struct ip6 *address);

	void (*count)(void *ctx, enum reason reason);
	/* Rate-limited, so fit for a log. */
	void (*event)(void *ctx, const struct pim_event *event);
};

struct pim;

/*
 * `policy` stays the caller's. `rng` gives the generation IDs, so each run
 * needs another seed.
 */
struct pim *pim_new(const struct pim_params *params,
		    const struct rp_policy *policy, const struct pim_ops *ops,
		    void *ctx, struct timers *timers, struct rng *rng);

/* Says goodbye on every port and deletes the data plane's entries. */
void pim_shutdown(struct pim *pim);

/* Calls no op, so without pim_shutdown() the data plane forwards on. */
void pim_free(struct pim *pim);

/* A lower limit evicts nothing. Running timers keep their old interval. */
void pim_configure(struct pim *pim, const struct pim_params *params);

/* Unicast routes, our addresses or the RP policy changed. Visits all state. */
void pim_refresh(struct pim *pim);

/* The port is usable, or something in `config` has changed. */
void pim_port_up(struct pim *pim, unsigned port,
		 const struct pim_port_config *config);

/*
 * Forgets the port, its listeners included. With `goodbye`, for a link that
 * still works, the neighbours are told first.
 */
void pim_port_down(struct pim *pim, unsigned port, bool goodbye);

enum pim_listener {
	PIM_LISTENER_NONE,
	PIM_LISTENER_INCLUDE, /* local_receiver_include, of (*,G) or (S,G) */
	PIM_LISTENER_EXCLUDE, /* local_receiver_exclude, of (S,G) */
};

/*
 * What the hosts on a port that is up want of `source`, or with NULL of any
 * source. Saying it again does no harm. False if a limit kept it from being
 * stored, so that it is worth saying again later.
 */
bool pim_set_listener(struct pim *pim, unsigned port, const struct ip6 *group,
		      const struct ip6 *source, enum pim_listener listener);

/* A PIM message, reassembled. Unicast ones may come with PIM_NO_PORT. */
void pim_receive(struct pim *pim, unsigned port,
		 const struct pim_envelope *envelope, const uint8_t *message,
		 size_t len);

/*
 * One whole IPv6 packet with the hop limit that it came with and a finished
 * checksum. `why` is what the data plane did at the time, whatever its entry is
 * by now. For a source on this box, `port` is the one that it was sent on.
 * Returns 0, or the MTU for a Packet Too Big that the sender is owed.
 */
unsigned pim_receive_data(struct pim *pim, enum pim_data why, unsigned port,
			  const uint8_t *packet, size_t len);

/* A clause for the PIM_* reason of a PIM_EVENT_REFUSED, else NULL. */
const char *pim_explain(enum reason reason);

/* For `show`. The pointers are good until the module is next called. */
struct pim_neighbor_info {
	struct ip6 address;
	uint32_t dr_priority;
	bool has_dr_priority;
	msec_t uptime;
	msec_t expires; /* from now, or NEVER */
	const struct ip6 *secondary;
	size_t secondary_len;
};

struct pim_port_info {
	struct ip6 address;
	struct ip6 dr;
	bool is_dr;
	size_t neighbors_len;
	struct pim_neighbor_info neighbors[PIM_MAX_NEIGHBORS];
};

/* False unless the port is up and runs PIM. */
bool pim_show_port(const struct pim *pim, unsigned port,
		   struct pim_port_info *info);

struct pim_route_info {
	const struct ip6 *source; /* NULL for (*,G) */
	const struct ip6 *group;
	const struct ip6 *rp; /* or NULL */
	const struct ip6 *upstream; /* the neighbour that we joined, or NULL */
	unsigned iif; /* PIM_NO_PORT: no route, or we are the RP */
	struct port_set oifs;
	uint64_t packets; /* by the data plane; for (*,G), of all its sources */
	bool spt;
	/* As DR we send Registers, or as RP we forward them. */
	bool registering;
};

void pim_show_routes(const struct pim *pim,
		     void (*visit)(void *arg, const struct pim_route_info *),
		     void *arg);

/* How much of max_routes and max_rps is taken. */
struct pim_usage {
	unsigned routes;
	unsigned rps;
};

struct pim_usage pim_show_usage(const struct pim *pim);

const struct rp_set *pim_show_rp_set(const struct pim *pim);
