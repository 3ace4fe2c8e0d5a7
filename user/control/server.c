/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "control/server.h"

#include <event2/buffer.h>
#include <event2/bufferevent.h>
#include <event2/listener.h>
#include <string.h>
#include <unistd.h>
#include <utlist.h>

#include "control/json.h"
#include "lib/alloc.h"
#include "os/control.h"
#include "os/process.h"

enum {
	MAX_CLIENTS = 32,
	MAX_REQUEST = 256,
	MAX_BACKLOG = 1 << 20, /* of lines that a client has not read */
	PATIENCE_SECONDS = 10,
	JSON_FLAGS = JSON_COMPACT | JSON_REAL_PRECISION(13),
};

struct client {
	struct client *prev, *next;
	struct server *server;
	struct bufferevent *stream;
	bool root;
	bool monitor;
	const struct offer *joined; /* the stream that it follows */
};

struct offer {
	struct offer *next;
	const struct request *request;
	void *ctx;
};

struct server {
	struct loop *loop;
	struct offer *offers;
	struct evconnlistener *listener;
	struct client *clients; /* the oldest first */
	size_t client_count;
};

static void drop(struct client *client)
{
	if (client->joined)
		client->joined->request->leave(client->joined->ctx, client);
	DL_DELETE(client->server->clients, client);
	client->server->client_count--;
	bufferevent_free(client->stream);
	free(client);
}

static int append(const char *text, size_t len, void *stream)
{
	return bufferevent_write(stream, text, len);
}

static void send_json(struct client *client, const json_t *json)
{
	json_dump_callback(json, append, client->stream, JSON_FLAGS);
	append("\n", 1, client->stream);
}

static void on_trouble(struct bufferevent *stream, short what, void *client)
{
	(void)stream;
	(void)what;
	drop(client);
}

static void on_sent(struct bufferevent *stream, void *client)
{
	(void)stream;
	drop(client);
}

/* Takes the reference, and hangs up when it is sent. */
static void finish(struct client *client, json_t *reply)
{
	client->monitor = false;
	send_json(client, reply);
	json_decref(reply);
	bufferevent_disable(client->stream, EV_READ);
	bufferevent_setcb(client->stream, NULL, on_sent, on_trouble, client);
}

static void refuse(struct client *client, const char *why)
{
	finish(client, json_pack("{so}", "error", json_text(why)));
}

static void keep_open(struct client *client)
{
	static const char accepted[] = "{\"result\":null}\n";

	bufferevent_set_timeouts(client->stream, NULL, NULL);
	bufferevent_setcb(client->stream, NULL, NULL, on_trouble, client);
	append(accepted, sizeof(accepted) - 1, client->stream);
}

static void start_monitor(struct client *client)
{
	client->monitor = true;
	keep_open(client);
}

static void serve(struct client *client, const struct offer *offer,
		  const char *argument)
{
	const struct request *request = offer->request;
	json_t *result = NULL;
	struct error error;

	if (request->needs_root && !client->root)
		fail(&error, "only root may %s; run it with sudo",
		     request->name);
	else if (request->serve)
		result = request->serve(offer->ctx, argument, &error);
	else if (request->join(offer->ctx, client, argument, &error))
		client->joined = offer;
	if (client->joined)
		keep_open(client);
	else if (result)
		finish(client, json_pack("{so}", "result", result));
	else
		refuse(client, error.text);
}

static void answer(struct client *client, char *line)
{
	const char *name = strsep(&line, " "), *argument = line;
	const struct offer *offer;

	loop_tick(client->server->loop);
	LL_FOREACH(client->server->offers, offer)
		if (!strcmp(name, offer->request->name) &&
		    offer->request->has_argument == !!argument)
			break;
	if (offer)
		serve(client, offer, argument);
	else if (!strcmp(name, "monitor") && !argument)
		start_monitor(client);
	else
		refuse(client, SERVER_UNKNOWN_REQUEST);
}

static void on_request(struct bufferevent *stream, void *client)
{
	struct evbuffer *input = bufferevent_get_input(stream);
	char *line = evbuffer_readln(input, NULL, EVBUFFER_EOL_LF);

	if (line)
		answer(client, line);
	else if (evbuffer_get_length(input) >= MAX_REQUEST)
		refuse(client, "the request is too long");
	free(line);
}

/* The oldest gives way, but root only to root. */
static bool make_room(struct server *server, bool root)
{
	struct client *victim;

	if (server->client_count < MAX_CLIENTS)
		return true;
	DL_SEARCH_SCALAR(server->clients, victim, root, false);
	if (!victim && root)
		DL_FOREACH(server->clients, victim)
			if (!victim->monitor && !victim->joined)
				break;
	if (victim)
		drop(victim);
	return victim;
}

static void on_connect(struct evconnlistener *listener, evutil_socket_t fd,
		       struct sockaddr *address, int len, void *ctx)
{
	const struct timeval patience = { .tv_sec = PATIENCE_SECONDS };
	struct server *server = ctx;
	bool root = control_peer(fd).uid == 0;
	struct bufferevent *stream = NULL;
	struct client *client;

	(void)address;
	(void)len;
	if (make_room(server, root))
		stream = bufferevent_socket_new(
			evconnlistener_get_base(listener), fd,
			BEV_OPT_CLOSE_ON_FREE);
	if (!stream) {
		close(fd);
		return;
	}
	client = xcalloc(1, sizeof(*client));
	*client = (struct client){ .server = server,
				   .stream = stream,
				   .root = root };
	DL_APPEND(server->clients, client);
	server->client_count++;
	bufferevent_setcb(stream, on_request, NULL, on_trouble, client);
	bufferevent_setwatermark(stream, EV_READ, 0, MAX_REQUEST);
	bufferevent_set_timeouts(stream, &patience, &patience);
	bufferevent_enable(stream, EV_READ);
}

struct server *server_open(struct loop *loop, struct error *error)
{
	int fd = control_listen(error);
	struct server *server;

	if (fd < 0)
		return NULL;
	server = xcalloc(1, sizeof(*server));
	server->loop = loop;
	server->listener = evconnlistener_new(
		loop->base, on_connect, server,
		LEV_OPT_CLOSE_ON_FREE | LEV_OPT_CLOSE_ON_EXEC, 0, fd);
	if (!server->listener)
		log_fatal("cannot watch the control socket");
	return server;
}

void server_close(struct server *server)
{
	struct client *client, *next_client;
	struct offer *offer, *next_offer;

	if (!server)
		return;
	DL_FOREACH_SAFE(server->clients, client, next_client)
		drop(client);
	LL_FOREACH_SAFE(server->offers, offer, next_offer)
		free(offer);
	evconnlistener_free(server->listener);
	free(server);
}

void server_offer(struct server *server, const struct request *request,
		  void *ctx)
{
	struct offer *offer = xcalloc(1, sizeof(*offer));

	*offer = (struct offer){ server->offers, request, ctx };
	server->offers = offer;
}

bool server_send(struct client *client, const json_t *json)
{
	if (evbuffer_get_length(bufferevent_get_output(client->stream)) >=
	    MAX_BACKLOG)
		return false;
	send_json(client, json);
	return true;
}

static void broadcast(struct server *server, const json_t *event)
{
	struct client *client;

	DL_FOREACH(server->clients, client)
		if (client->monitor && !server_send(client, event))
			refuse(client, "this monitor fell too far behind");
}

void server_announce(struct server *server, const char *event,
		     const char *format, ...)
{
	const struct client *monitor;
	json_t *fields, *json;
	va_list args;

	va_start(args, format);
	fields = json_vpack_ex(NULL, 0, format, args);
	va_end(args);
	DL_SEARCH_SCALAR(server->clients, monitor, monitor, true);
	if (monitor) {
		json = json_pack("{sf ss}", "time", process_wall_time(),
				 "event", event);
		json_object_update(json, fields);
		broadcast(server, json);
		json_decref(json);
	}
	json_decref(fields);
}
