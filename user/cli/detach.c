/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include <unistd.h>

#include "adapter/firewall/adapter.h"
#include "cli/cli.h"
#include "os/control.h"
#include "os/process.h"
#include "port/hook/attach.h"
#include "port/iface.h"

static bool detach_everywhere(struct error *error)
{
	const struct datapath none = { 0 };
	struct ifaces ifaces = { 0 };
	bool listed = ifaces_load(&ifaces, error);

	if (firewall_remove_leftovers())
		log_info("removed the firewall's rules and routes");
	for (const struct iface *i = ifaces.table; i; i = i->hh.next)
		if (detach_leftover(&none, i->link.ifindex))
			log_info("%s: detached", i->link.name);
	ifaces_free(&ifaces);
	return listed;
}

static enum status run(const struct command *self, int argc, char **argv)
{
	struct error error;
	bool done;
	int lock;

	cli_option(self, argc, argv, &(struct option){ 0 }, 0);
	if (!process_is_privileged(&error))
		return cli_failure(&error);
	/* While we hold its socket, no controller runs or starts. */
	lock = control_listen(&error);
	if (lock < 0)
		return cli_failure(&error);
	done = detach_everywhere(&error);
	close(lock);
	return done ? STATUS_DONE : cli_failure(&error);
}

const struct command command_detach = {
	"detach",
	"remove what a dead controller left attached",
	"usage: seam6 detach\n\n"
	"Removes seam6's programs from all interfaces of this network namespace, and\n"
	"puts back the settings that it changed. Needs root.\n",
	run,
};
