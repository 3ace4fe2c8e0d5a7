/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * The configuration: text in, a validated structure out.
 *
 * A file is a list of sections. schema.c says which keys each kind has and
 * where their values go, and reading and printing both follow that table.
 */
#pragma once

#include <net/if.h>
#include <stdio.h>

#include "lib/addr.h"
#include "lib/log.h"
#include "lib/timer.h"

#define CONFIG_DEFAULT_PATH "/etc/seam6/seam6.conf"

enum {
	CONFIG_MAX_BYTES = 1 << 20,
	CONFIG_MAX_LINE = 1 << 16,
	CONFIG_MAX_ITEMS = 4096, /* of a list, and sections of a file */
	CONFIG_MAX_NAME = 32,
	CONFIG_MAX_KEYS = 24,
};

struct config_name {
	char text[IF_NAMESIZE];
	int line;
};

/* Lists are kept in order of value, however they were written. */
struct config_names {
	struct config_name *items;
	size_t len;
};

struct config_prefixes {
	struct prefix *items;
	size_t len;
};

enum config_datapath { DATAPATH_AUTO, DATAPATH_XDP, DATAPATH_TC };

struct config_global {
	unsigned datapath; /* enum config_datapath */
	bool keep_forwarding;
	unsigned max_neighbors;
};

struct config_proxy {
	struct config_name upstream;
	struct config_names downstream;
	msec_t hold_down;
	bool ra_guard;
	bool behind_proxy;
};

struct config_interface {
	struct config_prefixes answer;
};

enum config_kind {
	SECTION_GLOBAL,
	SECTION_PROXY,
	SECTION_INTERFACE,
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
	};
};

enum config_role { ROLE_INTERFACE, ROLE_UPSTREAM, ROLE_DOWNSTREAM };

/* An interface that has a job. */
struct config_port {
	struct config_name name;
	enum config_role role;
	const struct config_section *link; /* its [proxy], or NULL */
	const struct config_section *own; /* its [interface], or NULL */
};

struct config {
	char *path; /* NULL if it came from the command line */
	struct config_section *sections; /* by kind, then by name */
	const struct config_global *global;

	/* The ports of a link are next to each other, its upstream first. */
	struct config_port *ports;
	size_t port_count;
};

/* Each returns NULL on failure. */
struct config *config_read(const char *path, struct error *error);
struct config *config_parse(const char *path, const void *bytes, size_t len,
			    struct error *error);
struct config *config_of_link(const char *upstream,
			      const char *const *downstream, size_t count,
			      struct error *error);
void config_free(struct config *config);

/* Writes the same text for all files that mean the same. */
void config_print(const struct config *config, FILE *out);
