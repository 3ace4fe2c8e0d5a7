/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The jobs that an imported file gives to interfaces. */
#pragma once

#include "config/model.h"
#include "import/syntax.h"

struct import {
	const char *path; /* for messages */
	const char *text; /* from config_decode() */
	const char *network; /* OpenWrt's file of that name, or NULL */
	/* Hears of each thing that is left out, guessed or different. */
	void (*note)(void *ctx, int line, const char *text);
	void *ctx;
};

struct plan_port {
	struct plan_port *prev, *next;
	struct config_name name;
	struct plan_port *upstream; /* of its link, maybe itself; or NULL */
	struct config_prefixes answer;
	struct config_resolvers dns; /* of an upstream port's link */
};

struct plan {
	const struct import *import;
	struct plan_port *ports;
	size_t port_count;
};

/* Quotes the node, and says what became of it. */
void plan_note(const struct plan *plan, const struct node *node,
	       const char *format, ...) PRINTF(3);

/* Finds or adds the port. NULL, after a note, if that cannot be. */
struct plan_port *plan_port(struct plan *plan, const struct node *node,
			    const char *name);

/* Makes one link of theirs. That of `near` keeps its upstream, or gets it. */
void plan_join(struct plan *plan, struct plan_port *near,
	       struct plan_port *far);

/*
 * Adds the node's `text` to a list as a key of seam6 would, or notes why not.
 */
bool plan_add(const struct plan *plan, const struct node *node,
	      enum config_kind kind, const char *key, const char *text,
	      void *list);

/* NULL if no interface has a job. The caller frees the text. */
char *plan_print(const struct plan *plan, const char *origin);
void plan_free(struct plan *plan);
