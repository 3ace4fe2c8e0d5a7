/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The command line: a table of commands, and a file for each. */
#pragma once

#include <getopt.h>
#include <jansson.h>
#include <stdio.h>

#include "lib/log.h"

enum status { STATUS_DONE, STATUS_FAILED, STATUS_USAGE };

struct command {
	const char *name;
	const char *summary;
	const char *help;
	enum status (*run)(const struct command *self, int argc, char **argv);
};

extern const struct command command_run, command_check, command_show,
	command_monitor, command_detach, command_rp, command_reload,
	command_clear, command_trace, command_import;

/*
 * Returns the letter of the next option, or -1 after the last. It ends the
 * program for --help, for a wrong option, and for more than `operands`
 * operands. An option whose letter is a capital has only its long form.
 */
int cli_option(const struct command *command, int argc, char **argv,
	       const struct option *options, int operands);

enum status cli_misuse(const struct command *command, const char *format, ...)
	PRINTF(2);
enum status cli_failure(const struct error *error);

/* client.c. Sends a request and returns its one reply, or NULL. */
json_t *client_call(const char *request, struct error *error);

/* Likewise, but it waits for as long as the controller is not stopped. */
json_t *client_call_lengthy(const char *request, struct error *error);

/* Prints each message of a stream until it ends; as JSON if `print` is NULL. */
enum status client_follow(const char *request, const char *awaited,
			  void (*print)(json_t *message));

/* output.c */
void output_json(const json_t *json, bool one_line);

/* The message's "time", as the local time of day. */
void output_time(const json_t *message);

/* A value as a table shows it. The caller frees the text. */
char *output_text(const json_t *value);

/* `columns` are field names, and end with NULL. */
void output_table(const json_t *rows, const char *const *columns);

/* dot.c. Takes the topic `switches`. */
void output_dot(const json_t *ports);

static inline const char *string_at(const json_t *object, const char *key)
{
	return json_string_value(json_object_get(object, key));
}
