/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Any file is refused by name in one line, or prints as one that is equal. */
#include <string.h>

#include "config/config.h"
#include "fuzz/script.h"
#include "lib/text.h"

static void check_refusal(const struct error *error)
{
	char line[sizeof(error->text) * TEXT_ESCAPE_GROWTH];

	text_escape(line, sizeof(line), error->text); /* as the log does */
	REQUIRE(!strncmp(line, "input", strlen("input")));
	for (const char *c = line; *c; c++)
		REQUIRE((unsigned char)*c >= ' ' && *c != 0x7f);
}

static char *print(const struct config *config)
{
	char *text;
	size_t len;
	FILE *out = open_memstream(&text, &len);

	REQUIRE(out);
	config_print(config, out);
	REQUIRE(!fclose(out));
	return text;
}

static void check_reads_back(const struct config *config)
{
	char *text = print(config), *again;
	struct error error;
	struct config *copy = config_parse("printed", text, strlen(text),
					   &error);

	if (!copy)
		script_fail(__FILE__, __LINE__, error.text);
	again = print(copy);
	REQUIRE(!strcmp(text, again));
	REQUIRE(copy->port_count == config->port_count);
	REQUIRE(copy->runs_pim == config->runs_pim);
	config_free(copy);
	free(again);
	free(text);
}

int LLVMFuzzerTestOneInput(const uint8_t *input, size_t len)
{
	struct error error = { "" };
	struct config *config = config_parse("input", input, len, &error);

	if (!config) {
		check_refusal(&error);
		return 0;
	}
	check_reads_back(config);
	config_free(config);
	return 0;
}
