/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * The topics of `seam6 show`. Those about the box as a whole are here:
 * summary, ports and counters. The others are handed in.
 */
#pragma once

#include "control/server.h"
#include "port/box.h"

/* A list of rows. Several sources may add to the same topic. */
struct topic {
	const char *name;
	void (*list)(void *ctx, json_t *rows);
};

struct show_source {
	const struct topic *topics; /* ends with one without a name */
	/* Calls show_table() for each table that has a limit. May be NULL. */
	void (*tables)(void *ctx, json_t *tables);
};

struct show;

/* Offers the request "show", and tells monitors of the ports' states. */
struct show *show_open(struct box *box, struct server *server);
void show_close(struct show *show);

void show_add(struct show *show, const struct show_source *source, void *ctx);
void show_table(json_t *tables, const char *name, size_t entries, size_t limit);

/* By the name of the reason. */
json_t *show_counters(const struct show *show);

/* By the name of the table: its "entries" and its "limit". */
json_t *show_tables(const struct show *show);
