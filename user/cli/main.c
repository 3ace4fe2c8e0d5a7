/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include <errno.h>
#include <string.h>

#include "cli/cli.h"
#include "lib/alloc.h"
#include "lib/text.h"

static const struct command *const commands[] = {
	&command_run,	&command_check,	 &command_show,	 &command_monitor,
	&command_trace, &command_reload, &command_clear, &command_detach,
	&command_rp,	&command_import,
};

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
