/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The controller's state as JSON. */
#pragma once

#include "daemon/daemon.h"

/* show.c. NULL for an unknown topic. */
json_t *show_topic(struct daemon *d, const char *topic);

/* By the name of the reason. */
json_t *show_counters(struct daemon *d);

/* By the name of the table: its "entries" and its "limit". */
json_t *show_tables(struct daemon *d);

/* json.c. A string from any bytes, or null for none. */
json_t *json_text(const char *text);
json_t *json_seconds(msec_t duration); /* null for NEVER */
json_t *json_ip6(const struct ip6 *address); /* null for NULL and :: */
json_t *json_port(const struct daemon *d, unsigned id); /* null for no port */
json_t *json_ports(const struct daemon *d, const struct port_set *ports);

/* For visitors that add to a list. */
struct listing {
	struct daemon *daemon;
	json_t *list;
};

/* The adapters' topics. */
json_t *proxy_show_neighbors(struct daemon *d);
json_t *listeners_show_groups(struct daemon *d);
json_t *listeners_show_queriers(struct daemon *d);
void listeners_show_routes(struct daemon *d, json_t *routes);
json_t *router_show_ports(struct daemon *d);
void router_show_routes(struct daemon *d, json_t *routes);
json_t *switches_show(struct daemon *d);
