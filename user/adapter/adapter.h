/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * An adapter joins the protocol of its name, in proto/, to ports and maps. It
 * hands the protocol its inputs and carries out its outputs.
 *
 * Adapters do not know of each other. What one has to tell the others goes
 * through the host, or is a plain fact in `struct port`.
 */
#pragma once

#include "control/show.h"
#include "datapath/heritage.h"
#include "port/port.h"

/* What hosts on a routed port want of a group (RFC 7761 4.1.5). */
struct listener {
	unsigned port;
	const struct ip6 *source; /* NULL for any */
	const struct ip6 *group;
	enum { LISTENER_NONE, LISTENER_INCLUDE, LISTENER_EXCLUDE } wish;
};

/* What the daemon gives to each adapter. */
struct adapter_host {
	struct box *box;
	struct server *server;

	/* Each calls the hook of that name in all adapters. */
	void (*listener)(const struct adapter_host *host,
			 const struct listener *listener);
	void (*retell_listeners)(const struct adapter_host *host);
};

/* All but `open` may be NULL. Each function gets what `open` returned. */
struct adapter_ops {
	/* Returns its state, before there is a configuration. */
	void *(*open)(const struct adapter_host *host);
	/*
	 * Lets go of all but that state. The other hooks may be called until
	 * all adapters have stopped, and then the daemon frees it.
	 */
	void (*stop)(void *ctx);

	/* Gets what `config` will need. Nothing that follows may fail. */
	bool (*prepare)(void *ctx, const struct config *config,
			struct error *error);
	/* The box has a new configuration, at the start or by a reload. */
	void (*configure)(void *ctx);
	/* Then for each port, new or not. After that the old one is freed. */
	void (*port_configure)(void *ctx, struct port *port);

	/* Before its first sync: what a port was to an earlier controller. */
	void (*port_inherit)(void *ctx, struct port *port,
			     const struct dp_port *old);
	/* Takes over that controller's state. `heirs` is by its port ids. */
	void (*inherit)(void *ctx, const struct heritage *heritage,
			struct port *const *heirs);

	void (*listener)(void *ctx, const struct listener *listener);
	void (*retell_listeners)(void *ctx);

	struct box_hooks hooks;
	const struct show_source *show;
	const struct request *requests; /* ends with one without a name */
};
