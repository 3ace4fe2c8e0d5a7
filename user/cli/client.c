/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * The commands' end of the control socket. control/server.h has the protocol.
 */
#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <unistd.h>

#include "cli/cli.h"
#include "os/control.h"
#include "os/process.h"

enum { PATIENCE_SECONDS = 10 };

static FILE *client_ask(const char *request, bool patient, struct error *error)
{
	struct timeval patience = { .tv_sec = patient ? 0 : PATIENCE_SECONDS };
	int fd = control_connect(error);
	FILE *stream = NULL;
	char line[128];

	if (fd < 0)
		return NULL;
	snprintf(line, sizeof(line), "%s\n", request);
	if (!setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &patience,
			sizeof(patience)) &&
	    send(fd, line, strlen(line), MSG_NOSIGNAL) >= 0)
		stream = fdopen(fd, "r");
	if (!stream) {
		fail(error, "cannot reach the controller: %s", strerror(errno));
		close(fd);
	}
	return stream;
}

static json_t *client_read(FILE *stream, struct error *error)
{
	json_t *message = NULL;
	const char *refusal;
	char *line = NULL;

	if (getline(&line, &(size_t){ 0 }, stream) > 0)
		message = json_loads(line, 0, NULL);
	if (!message && ferror(stream) && errno == EAGAIN)
		fail(error, "the controller does not answer; is it stopped?");
	else if (!message)
		fail(error, "the controller has closed the connection");
	free(line);

	refusal = json_string_value(json_object_get(message, "error"));
	if (!refusal)
		return message;
	fail(error, "%s", refusal);
	json_decref(message);
	return NULL;
}

/* After that the socket's own patience begins. */
static void wait_while_it_runs(int fd)
{
	struct pollfd reply = { .fd = fd, .events = POLLIN };

	while (!process_is_stopped(control_peer(fd).pid))
		if (poll(&reply, 1, SECOND))
			return;
}

static json_t *call(const char *request, bool lengthy, struct error *error)
{
	FILE *stream = client_ask(request, false, error);
	json_t *reply;

	if (!stream)
		return NULL;
	if (lengthy)
		wait_while_it_runs(fileno(stream));
	reply = client_read(stream, error);
	fclose(stream);
	return reply;
}

json_t *client_call(const char *request, struct error *error)
{
	return call(request, false, error);
}

json_t *client_call_lengthy(const char *request, struct error *error)
{
	return call(request, true, error);
}

enum status client_follow(const char *request, const char *awaited,
			  void (*print)(json_t *message))
{
	struct error error;
	FILE *stream = client_ask(request, true, &error);
	json_t *message;

	if (!stream)
		return cli_failure(&error);
	while (!fflush(stdout) && (message = client_read(stream, &error))) {
		if (json_object_get(message, "result"))
			log_info("waiting for %s", awaited);
		else if (print)
			print(message);
		else
			output_json(message, true);
		json_decref(message);
	}
	fclose(stream);
	return ferror(stdout) ? STATUS_FAILED : cli_failure(&error);
}
