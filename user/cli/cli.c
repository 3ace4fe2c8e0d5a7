/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Options, and the ways in which a command fails. */
#include "cli/cli.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdlib.h>

enum { MAX_OPTIONS = 8 };

enum status cli_misuse(const struct command *command, const char *format, ...)
{
	struct error error;
	va_list args;

	va_start(args, format);
	vsnprintf(error.text, sizeof(error.text), format, args);
	va_end(args);
	log_error("%s; see \"seam6 %s%s--help\"", error.text,
		  command ? command->name : "", command ? " " : "");
	return STATUS_USAGE;
}

enum status cli_failure(const struct error *error)
{
	log_error("%s", error->text);
	return STATUS_FAILED;
}

static int next_option(int argc, char **argv, const struct option *options)
{
	struct option all[MAX_OPTIONS + 2] = { { "help", no_argument, NULL,
						 'h' } };
	char letters[2 * MAX_OPTIONS + 3] = ":h", *end = letters + 2;

	for (size_t i = 0; options[i].name; i++) {
		all[i + 1] = options[i];
		if (isupper(options[i].val))
			continue;
		*end++ = (char)options[i].val;
		if (options[i].has_arg)
			*end++ = ':';
	}
	return getopt_long(argc, argv, letters, all, NULL);
}

int cli_option(const struct command *command, int argc, char **argv,
	       const struct option *options, int operands)
{
	int letter = next_option(argc, argv, options);

	if (letter == 'h')
		exit(fputs(command->help, stdout) < 0);
	if (letter == ':')
		exit(cli_misuse(command, "%s needs a value", argv[optind - 1]));
	if (letter == '?' && optopt && !isupper(optopt))
		exit(cli_misuse(command, "unknown option -%c", optopt));
	if (letter == '?')
		exit(cli_misuse(command, "unknown option %s",
				argv[optind - 1]));
	if (letter == -1 && argc - optind > operands)
		exit(cli_misuse(command, "\"%s\" is one argument too many",
				argv[optind + operands]));
	return letter;
}
