/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Following the kernel's tables, and reading them anew when news was lost. */
#include <errno.h>

#include "daemon/daemon.h"

/* Lets a burst of changes end, so that one dump does for all of it. */
enum { REREAD_DELAY = 500 };

static void take_touch(void *ctx, uint32_t ifindex)
{
	struct daemon *d = ctx;
	struct port *port = port_of_ifindex(d, ifindex);

	if (port)
		port->recheck = true;
	d->ports_outdated = true;
}

static void take_link(void *ctx, const struct rtnl_link *link, bool present)
{
	struct daemon *d = ctx;

	ifaces_take_link(&d->ifaces, link, present);
	take_touch(d, link->ifindex);
	/*
	 * Another interface may have its name and index by the end of the
	 * batch.
	 */
	if (!present && port_of_ifindex(d, link->ifindex))
		ports_sync(d);
}

static void take_address(void *ctx, const struct rtnl_address *address,
			 bool present)
{
	struct daemon *d = ctx;

	ifaces_take_address(&d->ifaces, address, present);
	d->ports_outdated = true;
}

static void take_route(void *ctx, const struct rtnl_route *route, bool present)
{
	EACH_PROTOCOL(route, ctx, route, present);
}

static int dump(struct daemon *d)
{
	int err;

	rtnl_discard(&d->rtnl);
	ifaces_mark(&d->ifaces);
	err = rtnl_dump(&d->rtnl, RTNL_LINKS);
	if (!err)
		err = rtnl_dump(&d->rtnl, RTNL_ADDRESSES);
	if (err)
		return err;
	ifaces_sweep(&d->ifaces);

	EACH_PROTOCOL(routes_dump, d, false);
	err = rtnl_dump(&d->rtnl, RTNL_ROUTES);
	if (!err)
		EACH_PROTOCOL(routes_dump, d, true);
	return err;
}

void kernel_reread(struct daemon *d)
{
	if (d->reread.fire && !timer_is_running(&d->reread))
		timer_start(&d->timers, &d->reread, REREAD_DELAY);
}

static void reread(struct timer *timer)
{
	struct daemon *d = CONTAINER_OF(timer, struct daemon, reread);

	if (dump(d))
		kernel_reread(d);
	FOR_PORTS(port, d)
		port->recheck = true;
	ports_sync(d);
}

bool kernel_open(struct daemon *d, struct error *error)
{
	static const struct rtnl_ops ops = { take_link, take_address,
					     take_route, take_touch };
	int err = EINTR;

	d->rtnl = (struct rtnl){ .ops = &ops, .ctx = d };
	d->reread.fire = reread;
	if (!rtnl_subscribe(&d->rtnl, error))
		return false;
	/* Taking over with half of the tables would misroute. */
	for (int i = 0; i < RTNL_DUMP_TRIES && err == EINTR; i++)
		err = dump(d);
	if (err == EINTR)
		kernel_reread(d);
	else if (err)
		return fail(
			error,
			"cannot read the kernel's tables: %s; it needs CONFIG_IPV6",
			strerror(err));
	return true;
}

void kernel_read(struct daemon *d)
{
	if (!rtnl_read(&d->rtnl))
		kernel_reread(d);
	if (d->ports_outdated)
		ports_sync(d);
}
