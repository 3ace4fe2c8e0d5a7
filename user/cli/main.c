/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include <ctype.h>
#include <errno.h>
#include <stdarg.h>
#include <string.h>

#include "cli/cli.h"
#include "lib/alloc.h"
#include "lib/text.h"

enum { MAX_OPTIONS = 8 };

static const struct command *const commands[] = {
	&command_run,	 &command_check,  &command_show, &command_monitor,
	&command_reload, &command_detach, &command_rp,
};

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

static void usage(FILE *out)
{
	fputs("usage: seam6 COMMAND [OPTION...]\n\n"
	      "One IPv6 network across segments that cannot be bridged.\n\n",
	      out);
	FOR_EACH(command, commands, ARRAY_LEN(commands))
		fprintf(out, "  %-9s %s\n", (*command)->name,
			(*command)->summary);
	fputs("\nEvery command has --help. --version prints the version.\n",
	      out);
}

static enum status dispatch(int argc, char **argv)
{
	const char *names[ARRAY_LEN(commands) + 1] = { 0 };

	if (argc < 2) {
		usage(stderr);
		return STATUS_USAGE;
	}
	if (!strcmp(argv[1], "--help") || !strcmp(argv[1], "-h") ||
	    !strcmp(argv[1], "help")) {
		usage(stdout);
		return STATUS_DONE;
	}
	if (!strcmp(argv[1], "--version")) {
		puts("seam6 " SEAM6_VERSION);
		return STATUS_DONE;
	}
	for (size_t i = 0; i < ARRAY_LEN(commands); i++) {
		names[i] = commands[i]->name;
		if (!strcmp(argv[1], names[i]))
			return commands[i]->run(commands[i], argc - 1,
						argv + 1);
	}
	return cli_misuse(NULL, "unknown command \"%s\" (\"%s\" is nearest)",
			  argv[1], text_nearest(argv[1], names));
}

int main(int argc, char **argv)
{
	enum status status = dispatch(argc, argv);

	if (!fflush(stdout) && !ferror(stdout))
		return status;
	log_error("cannot write the output: %s", strerror(errno));
	return STATUS_FAILED;
}
