/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * The controller's end of the control socket.
 *
 * A client sends one line: a request that has been offered, or "monitor". It
 * gets one line of JSON back, {"result": ...} or {"error": "..."}, and a
 * monitor then one for each event.
 */
#pragma once

#include <jansson.h>

#include "lib/log.h"
#include "os/loop.h"

#define SERVER_UNKNOWN_REQUEST \
	"the controller does not know this request; it is version " SEAM6_VERSION

struct server;

struct request {
	const char *name;
	bool has_argument; /* the rest of the line, after a space */
	bool needs_root;
	/* Returns the result, which may be JSON's null, or NULL on failure. */
	json_t *(*serve)(void *ctx, const char *argument, struct error *error);
};

/* NULL on failure. Only one can be open in a network namespace. */
struct server *server_open(struct loop *loop, struct error *error);
void server_close(struct server *server);

void server_offer(struct server *server, const struct request *request,
		  void *ctx);

/* Tells the monitors. The fields are an object as json_pack() takes it. */
void server_announce(struct server *server, const char *event,
		     const char *format, ...);
