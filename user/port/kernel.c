/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "port/kernel.h"

#include <errno.h>

#include "lib/alloc.h"
#include "port/sync.h"

/* Lets a burst of changes end, so that one dump does for all of it. */
enum { REREAD_DELAY = 500 };

struct kernel {
	struct box *box;
	struct rtnl rtnl;
	struct watch *watch;
	struct timer reread;
	bool ports_outdated;

	struct rule *rules; /* while they are being dumped */
	size_t rule_count;
};

static void sync_ports(struct box *box)
{
	box->kernel->ports_outdated = false;
	ports_sync(box);
}

static void take_touch(void *ctx, uint32_t ifindex)
{
	struct box *box = ctx;
	struct iface *iface = iface_find(&box->ifaces, ifindex);
	struct port *port = port_of_ifindex(box, ifindex);

	if (iface)
		iface->shaped = 0;
	if (port)
		port->recheck = true;
	box->kernel->ports_outdated = true;
}

static void take_link(void *ctx, const struct rtnl_link *link, bool present)
{
	struct box *box = ctx;
	const struct iface *old = iface_find(&box->ifaces, link->ifindex);

	/* IPv4's routes go with their link or address, and nothing is said. */
	if (box->kernel->rtnl.ipv4 && old && old->link.flags & IFF_UP &&
	    !(present && link->flags & IFF_UP))
		kernel_reread(box);
	ifaces_take_link(&box->ifaces, link, present);
	take_touch(box, link->ifindex);
	/*
	 * Another interface may have its name and index by the end of the
	 * batch.
	 */
	if (!present && port_of_ifindex(box, link->ifindex))
		sync_ports(box);
}

static void take_address(void *ctx, const struct rtnl_address *address,
			 bool present)
{
	struct box *box = ctx;

	if (!present && ip_is_ip4(&address->address))
		kernel_reread(box);
	ifaces_take_address(&box->ifaces, address, present);
	box->kernel->ports_outdated = true;
}

static void take_route(void *ctx, const struct rtnl_route *route, bool present)
{
	const struct box *box = ctx;

	BOX_TELL(box, route, route, present);
}

static void take_rerouting(void *ctx)
{
	const struct box *box = ctx;

	BOX_TELL(box, rerouted);
}

/* Another table may count now, so all is read again. */
static void take_rule(void *ctx, const struct rule *rule)
{
	struct box *box = ctx;
	struct kernel *kernel = box->kernel;

	if (!kernel->rules)
		kernel_reread(box);
	else if (kernel->rule_count < MAX_RULES)
		kernel->rules[kernel->rule_count++] = *rule;
	else if (box_may_log(box, &box->log_limit))
		log_warning("only the first %d routing rules are followed",
			    MAX_RULES);
}

static int dump_rules(struct box *box)
{
	struct kernel *kernel = box->kernel;
	int err;

	kernel->rules = xcalloc(MAX_RULES, sizeof(*kernel->rules));
	kernel->rule_count = 0;
	err = rtnl_dump(&kernel->rtnl, RTNL_RULES);
	if (err == EOPNOTSUPP || err == EAFNOSUPPORT) /* it has one table */
		err = 0;
	if (!err)
		BOX_TELL(box, rules, kernel->rules, kernel->rule_count);
	free(kernel->rules);
	kernel->rules = NULL;
	return err;
}

static int dump(struct box *box)
{
	int err;

	rtnl_follow_ipv4(&box->kernel->rtnl, config_has_ipv4(box->config));
	rtnl_discard(&box->kernel->rtnl);
	ifaces_mark(&box->ifaces);
	err = rtnl_dump(&box->kernel->rtnl, RTNL_LINKS);
	if (!err)
		err = rtnl_dump(&box->kernel->rtnl, RTNL_ADDRESSES);
	if (!err)
		err = dump_rules(box);
	if (err)
		return err;
	ifaces_sweep(&box->ifaces);

	BOX_TELL(box, routes_dump, false);
	err = rtnl_dump(&box->kernel->rtnl, RTNL_ROUTES);
	if (!err)
		BOX_TELL(box, routes_dump, true);
	return err;
}

void kernel_reread(struct box *box)
{
	if (box->kernel && !timer_is_running(&box->kernel->reread))
		timer_start(box->timers, &box->kernel->reread, REREAD_DELAY);
}

static void reread(struct timer *timer)
{
	struct box *box = CONTAINER_OF(timer, struct kernel, reread)->box;

	if (dump(box))
		kernel_reread(box);
	FOR_PORTS(port, box)
		port->recheck = true;
	sync_ports(box);
}

static void on_news(void *box)
{
	kernel_read(box);
}

bool kernel_open(struct box *box, struct error *error)
{
	static const struct rtnl_ops ops = { take_link,	     take_address,
					     take_route,     take_touch,
					     take_rerouting, take_rule };
	int err = EINTR;

	box->kernel = xcalloc(1, sizeof(*box->kernel));
	*box->kernel = (struct kernel){ .box = box,
					.rtnl = { .ops = &ops, .ctx = box },
					.reread.fire = reread };
	if (!rtnl_subscribe(&box->kernel->rtnl, error))
		return false;
	box->kernel->watch = loop_watch(box->loop, rtnl_fd(&box->kernel->rtnl),
					on_news, box);
	/* Taking over with half of the tables would misroute. */
	for (int i = 0; i < RTNL_DUMP_TRIES && err == EINTR; i++)
		err = dump(box);
	if (err == EINTR)
		kernel_reread(box);
	else if (err)
		return fail(
			error,
			"cannot read the kernel's tables: %s; it needs CONFIG_IPV6",
			strerror(err));
	return true;
}

void kernel_read(struct box *box)
{
	if (box->kernel->rtnl.ipv4 != config_has_ipv4(box->config))
		reread(&box->kernel->reread);
	if (!rtnl_read(&box->kernel->rtnl))
		kernel_reread(box);
	if (box->kernel->ports_outdated)
		sync_ports(box);
}

void kernel_close(struct box *box)
{
	if (!box->kernel)
		return;
	timer_stop(box->timers, &box->kernel->reread);
	loop_unwatch(box->kernel->watch);
	rtnl_close(&box->kernel->rtnl);
	free(box->kernel);
	box->kernel = NULL;
}
