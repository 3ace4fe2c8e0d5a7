/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * A port is a name to which the configuration gives a job. What a protocol has
 * to remember of it is kept by that protocol's adapter, under the port's id.
 */
#pragma once

#include "port/box.h"
#include "port/hook/attach.h"

enum port_state {
	PORT_ABSENT,
	PORT_DOWN,
	PORT_STARTING,
	PORT_FORWARDING,
	PORT_HELD_DOWN,
	PORT_LOOPED,
	PORT_STATES,
};

struct port_status {
	enum port_state state;
	struct error reason; /* in plain words; empty while it forwards */
};

struct port {
	struct box *box;
	const struct config_port *config; /* NULL while the id is free */
	const char *name;
	uint16_t id;
	uint16_t link; /* the id of the link's upstream port, or else its own */
	uint16_t domain; /* its link, DP_ROUTED_DOMAIN, or DP_ANY_PORT */
	struct port *next; /* of its link, in a ring */
	struct port *after; /* of all, in the order of the configuration */
	bool removed; /* from the configuration, and on its way out */
	const struct config_port *successor; /* then its next job, if any */

	struct port_status status;
	bool box_listens; /* to a group above link scope */
	uint64_t xdp_lost; /* frames that its driver did not send for XDP */
	struct ratelimit log_limit;
	struct ratelimit too_big;

	/* What one adapter finds out, and others have to heed. */
	const char *blocked; /* why it is closed to break a loop, or NULL */
	bool to_switch; /* which may have listeners that it does not report */
	const struct ip6 *stand_in; /* for a link-local address, or NULL */

	/* How attaching goes: see sync.c. */
	struct attachment attachment;
	bool inherited; /* from an earlier controller, while we start */
	bool recheck; /* its programs and settings may not be as needed */
	unsigned bypassed; /* what has been warned of: see hook/bypass.h */
	uint32_t refused; /* the ifindex on which attaching last failed */
	struct error problem; /* and why */
	const char *against_xdp; /* why it is not to use XDP, or NULL */
	struct error xdp_refusal; /* why the program could not be set, if so */
	struct timer retry;
};

#define FOR_PORTS(each, box)                                   \
	for (struct port * (each) = (box)->first_port; (each); \
	     (each) = (each)->after)

/* Each gives NULL if there is no such port. */
struct port *port_of_id(const struct box *box, unsigned id);
struct port *port_of_ifindex(const struct box *box, uint32_t ifindex);

/* NULL unless the port is attached. */
struct iface *port_iface(const struct port *port);

bool port_uses_xdp(const struct port *port);

const char *port_state_name(enum port_state state);
const char *port_role_name(const struct port *port);

/* Whether IPv4 crosses: asked for, and with Ethernet here and upstream. */
bool port_carries_ipv4(const struct port *port);
