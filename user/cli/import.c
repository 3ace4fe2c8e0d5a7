/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include <libgen.h>
#include <limits.h>

#include "cli/cli.h"
#include "config/config.h"
#include "config/decode.h"
#include "import/import.h"
#include "lib/alloc.h"

struct note {
	int line;
	struct error what;
};

struct notes {
	struct note *items;
	size_t len;
};

static void keep_note(void *ctx, int line, const char *text)
{
	struct notes *notes = ctx;

	notes->items = xreallocarray(notes->items, notes->len + 1,
				     sizeof(*notes->items));
	notes->items[notes->len].line = line;
	fail(&notes->items[notes->len++].what, "%s", text);
}

static int note_order(const void *left, const void *right)
{
	const struct note *a = left, *b = right;

	return a->line != b->line ? a->line - b->line :
				    strcmp(a->what.text, b->what.text);
}

/* In the order of the file, and each once. */
static void print_notes(const char *path, struct notes *notes)
{
	if (notes->len)
		qsort(notes->items, notes->len, sizeof(*notes->items),
		      note_order);
	FOR_EACH(note, notes->items, notes->len)
		if (note == notes->items || note_order(note - 1, note))
			log_warning("%s:%d: %s", path, note->line,
				    note->what.text);
}

static char *read_text(const char *path, struct error *error)
{
	size_t len;
	char *bytes = config_load(path, &len, error), *text;

	if (!bytes)
		return NULL;
	text = config_decode(bytes, len);
	if (!text)
		fail(error, "%s is not a text file in UTF-8 or UTF-16", path);
	free(bytes);
	return text;
}

static char *read_network(const char *beside)
{
	char *copy = xstrdup(beside), path[PATH_MAX];

	snprintf(path, sizeof(path), "%s/network", dirname(copy));
	free(copy);
	return read_text(path, &(struct error){ 0 });
}

static char *translate(const char *path, struct error *error)
{
	char *text = read_text(path, error), *network, *result;
	struct notes notes = { 0 };

	if (!text)
		return NULL;
	network = read_network(path);
	result = import_translate(
		&(struct import){ path, text, network, keep_note, &notes },
		error);
	print_notes(path, &notes);
	free(notes.items);
	free(network);
	free(text);
	return result;
}

static enum status run(const struct command *self, int argc, char **argv)
{
	struct config *config = NULL;
	enum status status = STATUS_DONE;
	struct error error;
	char *text;

	cli_option(self, argc, argv, &(struct option){ 0 }, 1);
	if (optind == argc)
		return cli_misuse(self, "name the file to import");
	text = translate(argv[optind], &error);
	/* A huge file may pass one of our limits. */
	if (text)
		config = config_parse("the result", text, strlen(text), &error);
	if (config)
		fputs(text, stdout);
	else
		status = cli_failure(&error);
	config_free(config);
	free(text);
	return status;
}

const struct command command_import = {
	"import",
	"translate the configuration of ndppd or odhcpd",
	"usage: seam6 import FILE\n\n"
	"Reads an ndppd.conf, or the relay settings in OpenWrt's /etc/config/dhcp, and\n"
	"prints a configuration for seam6. What does not carry over is named on standard\n"
	"error, with its line.\n",
	run,
};
