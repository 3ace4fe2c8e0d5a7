/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The syntax of ndppd.conf and of OpenWrt's UCI files. */
#pragma once

#include <string.h>

#include "lib/log.h"

/* "rule ::/0 { auto }", or "config dhcp lan" with its options. */
struct node {
	struct node *prev, *next;
	struct node *children;
	char *key;
	char *value; /* empty if there is none */
	int line;
};

#define FOR_CHILDREN(each, parent)                                   \
	for (const struct node *(each) = (parent)->children; (each); \
	     (each) = (each)->next)

/* Each adds to `root`, even on failure. `why` then begins with the line. */
bool syntax_read_ndppd(const char *text, struct node *root, struct error *why);
bool syntax_read_uci(const char *text, struct node *root, struct error *why);
void node_free(struct node *root);

/* The last child with that key, or NULL. */
const struct node *node_child(const struct node *parent, const char *key);

/* That child's value, or "". */
const char *node_value(const struct node *parent, const char *key);

bool node_is_true(const struct node *node);

static inline bool node_is(const struct node *node, const char *key)
{
	return !strcmp(node->key, key);
}
