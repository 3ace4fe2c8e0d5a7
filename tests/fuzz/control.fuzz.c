/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * The server of the control socket, with more clients than it has room for.
 * The controller behind it is a stand-in, since the real one needs a data
 * plane.
 */
#include <event2/event.h>
#include <sched.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "control/server.h"
#include "fuzz/script.h"
#include "lib/macros.h"
#include "os/control.h"

enum { CLIENTS = 40, TURNS = 3 };
enum { WRITE, ANNOUNCE, READ, HALF_CLOSE, CLOSE, CROWD, ACTIONS };

struct world {
	struct loop loop;
	struct server *server;
	unsigned reloads;
	int clients[CLIENTS]; /* 0 if not connected */
};

static json_t *reload(void *ctx, const char *argument, struct error *error)
{
	struct world *w = ctx;

	REQUIRE(!argument);
	fail(error, "a \"bad\"\n\xff file");
	return w->reloads++ % 2 ? json_null() : NULL;
}

static json_t *show(void *ctx, const char *topic, struct error *error)
{
	(void)ctx;
	fail(error, "no topic %s", topic);
	return strcmp(topic, "ports") ? NULL : json_pack("[s]", topic);
}

static const struct request requests[] = {
	{ "reload", .needs_root = true, .serve = reload },
	{ "show", .has_argument = true, .serve = show },
};

int LLVMFuzzerInitialize(int *argc, char ***argv);

/* The socket's name belongs to the network namespace: stay off a real one. */
int LLVMFuzzerInitialize(int *argc, char ***argv)
{
	(void)argc, (void)argv;
	if (unshare(CLONE_NEWNET))
		script_fail(__FILE__, __LINE__, "needs root for a namespace");
	signal(SIGPIPE, SIG_IGN);
	return 0;
}

static void serve(struct world *w)
{
	for (int i = 0; i < TURNS; i++)
		REQUIRE(event_base_loop(w->loop.base, EVLOOP_NONBLOCK) >= 0);
}

static int connected(int *client)
{
	struct error error;

	if (!*client)
		*client = control_connect(&error);
	REQUIRE(*client > 0);
	return *client;
}

static void hang_up(int *client)
{
	if (*client)
		close(*client);
	*client = 0;
}

/* Requires that what has come is lines of JSON objects, and counts them. */
static size_t read_lines(int fd, const char *key)
{
	char text[1 << 16], *line = text, *end;
	ssize_t len = recv(fd, text, sizeof(text), MSG_DONTWAIT);
	size_t count = 0;

	for (; len > 0 && (end = memchr(line, '\n', text + len - line));
	     line = end + 1, count++) {
		json_t *json = json_loadb(line, end - line, 0, NULL);

		REQUIRE(json_is_object(json));
		REQUIRE(!key || json_object_get(json, key));
		json_decref(json);
	}
	REQUIRE(len <= 0 || line == text + len);
	return count;
}

static void take(struct world *w, const struct step *step)
{
	int *client = &w->clients[step->port % CLIENTS];
	unsigned action = step->action % ACTIONS;

	if (action == WRITE)
		send(connected(client), step->data, step->len, MSG_DONTWAIT);
	else if (action == ANNOUNCE)
		server_announce(w->server, "test", "{si}", "port", step->port);
	else if (action == READ)
		read_lines(connected(client), NULL);
	else if (action == HALF_CLOSE)
		shutdown(connected(client),
			 step->argument & 2 ? SHUT_RD : SHUT_WR);
	else if (action == CLOSE)
		hang_up(client);
	else
		FOR_EACH(each, w->clients, CLIENTS)
			connected(each);
	if (!(step->argument & 1))
		serve(w);
}

static void check_still_answers(struct world *w)
{
	static const char request[] = "show ports\n";

	FOR_EACH(client, w->clients, CLIENTS)
		hang_up(client);
	serve(w);
	REQUIRE(write(connected(w->clients), request, strlen(request)) > 0);
	serve(w);
	REQUIRE(read_lines(*w->clients, "result") == 1);
	hang_up(w->clients);
}

int LLVMFuzzerTestOneInput(const uint8_t *input, size_t len)
{
	struct script script = script_open(input, len);
	struct world w = { 0 };
	struct error error;

	loop_open(&w.loop);
	w.server = server_open(&w.loop, &error);
	REQUIRE(w.server);
	FOR_EACH(request, requests, ARRAY_LEN(requests))
		server_offer(w.server, request, &w);
	while (script_next(&script))
		take(&w, &script.step);
	check_still_answers(&w);
	server_close(w.server);
	loop_close(&w.loop);
	return 0;
}
