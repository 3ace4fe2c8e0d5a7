/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * The controller's end of the control socket.
 *
 * A client sends one line: a request that has been offered, or "monitor". It
 * gets one line of JSON back, {"result": ...} or {"error": "..."}. A monitor
 * then gets one for each event, and a stream's client whatever its owner sends.
 */
#pragma once

#include <jansson.h>

#include "lib/log.h"
#include "os/loop.h"

#define SERVER_UNKNOWN_REQUEST \
	"the controller does not know this request; it is version " SEAM6_VERSION

struct client;
struct server;

struct request {
	const char *name;
	bool has_argument; /* the rest of the line, after a space */
	bool needs_root;
	/* Returns the result, which may be JSON's null, or NULL on failure. */
	json_t *(*serve)(void *ctx, const char *argument, struct error *error);

	/* A stream has these two instead. False refuses the client. */
	bool (*join)(void *ctx, struct client *client, const char *argument,
		     struct error *error);
	void (*leave)(void *ctx, const struct client *client);
};

/* NULL on failure. Only one can be open in a network namespace. */
struct server *server_open(struct loop *loop, struct error *error);
void server_close(struct server *server);

void server_offer(struct server *server, const struct request *request,
		  void *ctx);

/* False if the client has too much left to read, and so does not get it. */
bool server_send(struct client *client, const json_t *json);

/* Tells the monitors. The fields are an object as json_pack() takes it. */
void server_announce(struct server *server, const char *event,
		     const char *format, ...);
