/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "cli/cli.h"

static enum status run(const struct command *self, int argc, char **argv)
{
	struct error error;
	json_t *reply;

	cli_option(self, argc, argv, &(struct option){ 0 }, 0);
	reply = client_call_lengthy("reload", &error);
	if (!reply)
		return cli_failure(&error);
	json_decref(reply);
	return STATUS_DONE;
}

const struct command command_reload = {
	"reload",
	"make the controller read its file again",
	"usage: seam6 reload\n\n"
	"Applies what has changed in the controller's file. A bad file is refused whole,\n"
	"and the old one stays in force. Needs root.\n",
	run,
};
