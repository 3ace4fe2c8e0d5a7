/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* What a configuration consists of. */
#pragma once

#include <net/if.h>
#include <netinet/in.h>
#include <string.h>

#include "lib/addr.h"
#include "lib/macros.h"
#include "lib/msec.h"
#include "maps.h"
#include "proto/mld/domain.h"
#include "proto/pim/pim.h"
#include "proto/rp/rp.h"
#include "proto/vlanhello/params.h"

enum {
	CONFIG_MAX_BYTES = 1 << 20,
	CONFIG_MAX_LINE = 1 << 16,
	CONFIG_MAX_ITEMS = 4096, /* of a list, and sections of a file */
	CONFIG_MAX_NAME = 32,
	CONFIG_MAX_KEYS = 32,
};

struct config_name {
	char text[IF_NAMESIZE];
	int line;
};

/* Most lists are kept in order of value, however they were written. */
struct config_names {
	struct config_name *items;
	size_t len;
};

struct config_prefixes {
	struct prefix *items;
	size_t len;
};

struct config_resolvers { /* in the order of preference, as written */
	struct ip6 items[DP_MAX_RESOLVERS];
	size_t len;
};

struct config_static_rps {
	struct rp_static *items;
	size_t len;
};

struct config_joins {
	struct mld_pin *items;
	size_t len;
};

struct config_anycast_rps {
	struct rp_anycast *items;
	size_t len;
};

/* Its family is AF_UNSPEC if there is none. */
union config_endpoint {
	struct sockaddr_in6 v6;
	struct sockaddr_in v4;
	struct sockaddr any;
};

enum config_datapath { DATAPATH_AUTO, DATAPATH_XDP, DATAPATH_TC };

struct config_global {
	unsigned datapath; /* enum config_datapath */
	bool tcx;
	bool keep_forwarding;
	unsigned max_neighbors;
	unsigned max_groups;
	union config_endpoint metrics;
};

/* An [mld-proxy] has the first three, and a [proxy] all but the third. */
struct config_proxy {
	struct config_name upstream;
	struct config_names downstream;
	bool always_forward;
	bool snooping;
	msec_t hold_down;
	bool firewall;
	bool link_guard;
	bool ra_guard;
	bool stub_routers;
	bool behind_proxy;
	bool ipv4;
	bool advertise;
	bool advertise_mtu;
	struct config_resolvers dns;
};

enum config_hello { HELLO_NO, HELLO_YES, HELLO_NETWORK_ONLY, HELLO_ACCESS };

struct config_interface {
	bool mld;
	bool pim;
	unsigned vlanhello; /* enum config_hello */
	struct config_prefixes answer;
	struct config_joins join;
	unsigned dr_priority;
	unsigned scope_boundary;
	bool bsr_border;
	struct mld_params mld_params; /* those of [mld], unless set here */
};

struct config_pim {
	struct config_prefixes serve_rp;
	struct config_static_rps static_rp;
	struct config_anycast_rps anycast_rp;
	bool embedded_rp;
	struct config_prefixes allow;
	struct config_prefixes deny;
	struct pim_params params;
};

struct config_vlanhello {
	struct vlanhello_params params;
	struct in_addr switch_ip; /* 0.0.0.0: an address of the box */
};

enum config_kind {
	SECTION_GLOBAL,
	SECTION_PROXY,
	SECTION_MLD_PROXY,
	SECTION_INTERFACE,
	SECTION_MLD,
	SECTION_PIM,
	SECTION_VLANHELLO,
	SECTION_KINDS,
};

struct config_section {
	struct config_section *prev, *next;
	enum config_kind kind;
	char name[CONFIG_MAX_NAME + 1];
	int line;
	int key_lines[CONFIG_MAX_KEYS]; /* 0 for a key that is not set */
	union {
		struct config_global global;
		struct config_proxy proxy;
		struct config_interface interface;
		struct mld_params mld;
		struct config_pim pim;
		struct config_vlanhello vlanhello;
	};
};

enum config_role { ROLE_INTERFACE, ROLE_UPSTREAM, ROLE_DOWNSTREAM };

/* An interface that has a job. */
struct config_port {
	struct config_name name;
	enum config_role role;
	const struct config_section *link; /* [proxy], [mld-proxy] or NULL */
	struct config_interface own; /* its [interface], or the defaults */
	const struct config_section *own_section; /* if that changes anything */
};

struct config {
	char *path; /* NULL if it came from the command line */
	struct config_section *sections; /* by kind, then by name */
	const struct config_global *global;
	const struct mld_params *mld;
	const struct config_pim *pim;
	const struct config_vlanhello *vlanhello;
	bool runs_pim;

	/* The ports of a link are next to each other, its upstream first. */
	struct config_port *ports;
	size_t port_count;
};

static inline struct config_port *config_port_named(const struct config *config,
						    const char *name)
{
	FOR_EACH(port, config->ports, config->port_count)
		if (!strcmp(port->name.text, name))
			return port;
	return NULL;
}

static inline bool config_is_proxied(const struct config_port *port)
{
	return port->link && port->link->kind == SECTION_PROXY;
}

static inline bool config_wants_ipv4(const struct config_port *port)
{
	return config_is_proxied(port) && port->link->proxy.ipv4;
}

static inline bool config_has_ipv4(const struct config *config)
{
	FOR_EACH(port, config->ports, config->port_count)
		if (config_wants_ipv4(port))
			return true;
	return false;
}

static inline bool config_runs_mld(const struct config_port *port)
{
	if (config_is_proxied(port))
		return port->link->proxy.snooping;
	return port->link || port->own.mld;
}
