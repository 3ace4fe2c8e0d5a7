/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * The controller's end of the control socket.
 *
 * A client sends one line: "show TOPIC", "reload" or "monitor". It gets one
 * line of JSON back, {"result": ...} or {"error": "..."}, and a monitor then
 * one for each event.
 */
#pragma once

#include "daemon/daemon.h"

bool server_open(struct daemon *d, struct error *error);
void server_close(struct daemon *d);

/* Tells the monitors. The fields are an object as json_pack() takes it. */
void server_announce(struct daemon *d, const char *event, const char *format,
		     ...);

/* show.c. NULL for an unknown topic. */
json_t *show_topic(struct daemon *d, const char *topic);

/* By the name of the reason. */
json_t *show_counters(struct daemon *d);

/* By the name of the table: its "entries" and its "limit". */
json_t *show_tables(struct daemon *d);

/* A string from any bytes, or null for none. */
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
