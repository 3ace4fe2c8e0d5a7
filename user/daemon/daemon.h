/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * The controller: one thread that wires the kernel, the data plane and the
 * protocols together, and decides nothing about any protocol itself.
 *
 * kernel.c follows netlink and port.c turns that into the life of each port.
 * Each protocol has one adapter behind `struct protocol`, which hands it ports
 * and events and carries out its outputs.
 */
#pragma once

#include <event2/event.h>
#include <jansson.h>

#include "config/config.h"
#include "daemon/attach.h"
#include "daemon/iface.h"
#include "datapath/datapath.h"
#include "datapath/heritage.h"
#include "lib/alloc.h"
#include "lib/ratelimit.h"
#include "lib/rng.h"
#include "proto/mld/domain.h"

/* So that a full ring does not hold up timers and sockets. */
enum { EVENTS_PER_TURN = 1024 };

enum port_state {
	PORT_ABSENT,
	PORT_DOWN,
	PORT_STARTING,
	PORT_FORWARDING,
	PORT_HELD_DOWN,
	PORT_LOOPED,
	PORT_STATES,
};

struct port {
	struct daemon *daemon;
	const struct config_port *config; /* NULL while the id is free */
	const char *name;
	uint16_t id;
	uint16_t link; /* the id of the link's upstream port, or else its own */
	uint16_t domain; /* its link, DP_ROUTED_DOMAIN, or DP_ANY_PORT */
	struct port *next; /* of its link, in a ring */
	struct port *after; /* of all, in the order of the configuration */

	struct attachment attachment;
	bool removed; /* from the configuration, and on its way out */
	const struct config_port *successor; /* then its next job, if any */
	/* From an earlier controller, until the start is done. */
	bool inherited;
	bool recheck; /* someone may have removed one of our programs */
	uint32_t refused; /* the ifindex on which attaching last failed */
	struct error problem; /* and why */
	bool xdp_refused;
	struct timer retry;

	enum port_state state;
	struct error reason; /* for that state, in plain words */
	struct ratelimit log_limit;

	struct ndproxy_port *nd; /* on a proxied link */
	struct ratelimit guard_limit; /* of the log lines of ra-guard */

	struct mld_router *mld;
	enum mld_standing standing;
	bool box_listens; /* to a group above link scope */
	int own_groups; /* while they are being counted */
	struct ratelimit too_big;

	bool to_switch; /* VlanHello's Network state */
	bool blocked;
};

struct daemon {
	struct config *config;
	struct event_base *base;
	struct timers timers;
	struct rng rng;
	msec_t started;
	bool stopping;

	struct datapath datapath;
	struct timer resync;
	int sender;
	uint64_t counts[REASON_COUNT];
	struct ratelimit log_limit;

	struct rtnl rtnl;
	struct ifaces ifaces;
	struct timer reread; /* of the kernel's tables */
	bool ports_outdated;
	struct timer sync;

	struct port *ports; /* indexed by id */
	struct port *first_port;
	struct local *locals;

	struct server *server;
	struct metrics *metrics;
	struct proxies *proxies;
	struct listeners *listeners;
	struct router *router; /* NULL until it is needed */
	struct vlanhello *vlanhello; /* likewise */
};

/* Any hook may be NULL. */
struct protocol {
	/* Gets what `config` will need. Nothing that follows may fail. */
	bool (*prepare)(struct daemon *d, const struct config *config,
			struct error *error);
	/* The configuration is new, at the start or by a reload. */
	void (*configure)(struct daemon *d);
	/* After that, for each port, whether it is new or not. */
	void (*port_configure)(struct port *port);
	/* The port is detached. An upstream port goes last of its link. */
	void (*port_remove)(struct port *port);
	/*
	 * Before the port is first synced: what it was to an earlier
	 * controller.
	 */
	void (*port_inherit)(struct port *port, const struct dp_port *old);
	/*
	 * Takes over an earlier controller's state. `heirs` is by its port ids.
	 */
	void (*inherit)(struct daemon *d, const struct heritage *heritage,
			struct port *const *heirs);
	/* Is called whether or not it was prepared. */
	void (*stop)(struct daemon *d);

	/* The port's interface may have changed in any way. */
	void (*port_sync)(struct port *port);
	/* Likewise, but once the port's state is known. */
	void (*port_published)(struct port *port);
	/* After those two, for all ports. */
	void (*box_synced)(struct daemon *d);
	/* An interface has become a port, or has ceased to be one. */
	void (*interface_changed)(struct daemon *d, uint32_t ifindex);
	void (*event)(struct port *port, const struct dp_event *event,
		      const uint8_t *packet);
	/* Events were lost. */
	void (*resync)(struct daemon *d);
	void (*route)(struct daemon *d, const struct rtnl_route *route,
		      bool present);
	/* All routes are about to be reported again, or have been. */
	void (*routes_dump)(struct daemon *d, bool done);
};

extern const struct protocol proxy_protocol, mld_protocol, pim_protocol,
	vlanhello_protocol;
extern const struct protocol *const daemon_protocols[];

#define EACH_PROTOCOL(hook, ...)                                             \
	for (const struct protocol *const *p_ = daemon_protocols; *p_; p_++) \
		if ((*p_)->hook)                                             \
	(*p_)->hook(__VA_ARGS__)

#define FOR_PORTS(each, d)                                   \
	for (struct port * (each) = (d)->first_port; (each); \
	     (each) = (each)->after)

/* NULL if no port has the id. */
static inline struct port *daemon_port(const struct daemon *d, unsigned id)
{
	return id < DP_MAX_PORTS && d->ports[id].config ? &d->ports[id] : NULL;
}

/* daemon.c. Runs until SIGTERM or SIGINT, and frees the configuration. */
bool daemon_run(struct config *config, struct error *error);

/* Brings the clock up to date. Every callback of the event loop begins so. */
void daemon_tick(struct daemon *d);

/* Hands the protocols what the data plane has reported, within a budget. */
void daemon_take_events(struct daemon *d, unsigned *budget);

/* Calls `callback` with the daemon whenever `fd` is readable. */
struct event *daemon_watch(struct daemon *d, int fd,
			   event_callback_fn callback);

/* Whether a message that could come in floods may be logged now. */
bool daemon_may_log(struct daemon *d, struct ratelimit *limit);

/* Whether the data plane is to be left just as it is. */
static inline bool daemon_is_leaving(const struct daemon *d)
{
	return d->stopping && d->config && d->config->global->keep_forwarding;
}

/* An output for protocols whose context is the daemon. */
void daemon_count(void *d, enum reason reason);

/* kernel.c */
bool kernel_open(struct daemon *d, struct error *error);
void kernel_read(struct daemon *d);

/* Reads all its tables again, a little later. */
void kernel_reread(struct daemon *d);

/*
 * configure.c. Puts a configuration in force, or frees it and changes nothing.
 */
bool daemon_configure(struct daemon *d, struct config *config,
		      struct error *error);
bool daemon_reload(struct daemon *d, struct error *error);
struct datapath_limits daemon_limits(const struct config *config);

/* start.c. Attaches the ports, and takes over from an earlier controller. */
bool ports_start(struct daemon *d, struct error *error);

/* metrics.c. Listens where `config` says, or else goes on as before. */
bool metrics_listen(struct daemon *d, const struct config *config,
		    struct error *error);
void metrics_close(struct daemon *d);

/* port.c */
void port_init(struct port *port);

/* False if the port's interface is there and cannot be used. */
bool port_attach(struct port *port);
bool port_try_xdp(struct port *port, struct error *error);
void port_release(struct port *port);
void ports_publish(struct daemon *d);
void ports_sync(struct daemon *d);
void ports_sync_soon(struct daemon *d);
void ports_detach(struct daemon *d);
struct port *port_of_ifindex(const struct daemon *d, uint32_t ifindex);

/* NULL unless the port is attached. */
struct iface *port_iface(const struct port *port);

/*
 * send.c. Sends a packet. `tag` is what the data plane has left to do with it.
 */
void port_send(const struct port *port, const struct mac *to,
	       const void *packet, size_t len, unsigned tag);
void port_send_multicast(const struct port *port, const uint8_t *packet,
			 size_t len, unsigned tag);

/* Answers multicast that was too big to be routed. */
void port_too_big(struct port *port, const struct dp_event *event,
		  const uint8_t *packet);

/* state.c. Works out the port's state, and tells whoever has to know. */
void port_publish(struct port *port);
const char *port_state_name(enum port_state state);
const char *port_role_name(const struct port *port);

/* entry.c. Only tells the data plane. */
void port_write(const struct port *port);

/* locals.c */
void locals_sync(struct daemon *d);
void locals_free(struct daemon *d);

/* router.c */
void router_set_listener(struct daemon *d, unsigned port,
			 const struct ip6 *source, const struct ip6 *group,
			 enum mld_interest interest);

/* advice.c. Warns of what this machine will not do as the user may expect. */
void advise(const struct config *config, const struct ifaces *ifaces);

/* Whether the port's interface, if it is there, looks fit for the job. */
bool advise_is_usable(const struct config *config,
		      const struct config_port *port,
		      const struct ifaces *ifaces, struct error *why);

/* Why the port does without XDP, or NULL. */
const char *advise_against_xdp(const struct config *config,
			       const struct config_port *port,
			       const struct ifaces *ifaces);
