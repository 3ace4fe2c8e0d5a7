/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Any file is refused by name, or becomes one that seam6 accepts. */
#include "import/import.h"

#include <stdlib.h>

#include "config/config.h"
#include "config/decode.h"
#include "fuzz/script.h"

static void check_note(void *lines, int line, const char *text)
{
	REQUIRE(line >= 1 && line <= *(int *)lines && *text);
}

static void check_accepted(const char *text)
{
	struct error error;
	struct config *config = config_parse("result", text, strlen(text),
					     &error);

	if (!config)
		script_fail(__FILE__, __LINE__, error.text);
	REQUIRE(config->port_count);
	config_free(config);
}

/* A form feed parts the file from OpenWrt's "network". */
int LLVMFuzzerTestOneInput(const uint8_t *input, size_t len)
{
	char *text = config_decode(input, len), *network = text, *result;
	struct error error = { "" };
	int lines = 1;

	strsep(&network, "\f");
	for (const char *c = text; c && *c; c++)
		lines += *c == '\n';
	result = import_translate(
		&(struct import){ "input", text, network, check_note, &lines },
		&error);
	if (result)
		check_accepted(result);
	else
		REQUIRE(!strncmp(error.text, "input", strlen("input")));
	free(result);
	free(text);
	return 0;
}
