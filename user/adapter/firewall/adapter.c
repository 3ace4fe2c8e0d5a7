/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Keeps the kernel as detour.c wants it, by comparing the two after every
 * change.
 *
 * Whatever is missing, the data plane hands the packets to the kernel all the
 * same, so they pass netfilter or are lost.
 */
#include "adapter/firewall/adapter.h"

#include <errno.h>
#include <libmnl/libmnl.h>

#include "adapter/firewall/detour.h"
#include "adapter/firewall/opening.h"
#include "lib/alloc.h"
#include "os/forwarding.h"
#include "port/entry.h"

enum { REPAIR_DELAY = 10 }; /* rules change in bursts */

/* Each family has its own rules, tables and settings. */
static const int families[] = { AF_INET6, AF_INET };

struct firewall {
	int family;
	struct box *box;
	bool in_place; /* or may be: the kernel is worth a look */
	struct opening opening;
	struct error problem; /* as last logged */

	struct mnl_socket *news;
	struct watch *watch;
	struct timer repair;
};

static int family_of(const struct ip6 *address)
{
	return ip_is_ip4(address) ? AF_INET : AF_INET6;
}

static bool has_host_route(const struct port *port, const struct ip6 *address)
{
	return detour_serves(family_of(address), port) &&
	       port->id != port->link && !ip6_is_link_local(address);
}

static void plan_hosts(struct detour *detour, struct box *box)
{
	bool routable[DP_MAX_PORTS] = { 0 };
	size_t count;
	struct dp_neighbor_key *keys = datapath_neighbor_keys(&box->datapath,
							      &count);

	FOR_PORTS(port, box)
		routable[port->id] = detour_serves(detour->family, port) &&
				     detour_can_route(port);
	FOR_EACH(key, keys, count) {
		struct policy_entry route;
		struct dp_neighbor n;

		if (family_of(&key->address) != detour->family ||
		    !datapath_neighbor_read(&box->datapath, key, &n) ||
		    n.port >= DP_MAX_PORTS || !routable[n.port] ||
		    !has_host_route(&box->ports[n.port], &key->address))
			continue;
		route = detour_host(&key->address, &box->ports[n.port]);
		policy_append(&detour->policy, &route);
	}
	free(keys);
}

static void plan(struct detour *detour, const struct firewall *f,
		 const struct policy *found)
{
	detour_begin(detour, f->family, found);
	FOR_PORTS(port, f->box) {
		const char *scope;

		if (!detour_serves(f->family, port) || !port_iface(port))
			continue;
		detour_port(detour, port);
		scope = forwarding_scope(f->family, port->name);
		if (opening_is_ours(&f->opening, found, scope))
			detour_confine(detour, port, scope);
	}
	if (detour->policy.count)
		plan_hosts(detour, f->box);
}

static bool ports_have_ipv6(const struct box *box, struct error *error)
{
	FOR_PORTS(port, box)
		if (detour_serves(AF_INET6, port) && port_iface(port) &&
		    iface_is_up(port_iface(port)) && !detour_can_route(port))
			return fail(
				error,
				"the kernel takes no IPv6 on %s; set net.ipv6.conf.%s.disable_ipv6 to 0",
				port->name, port->name);
	return true;
}

static bool cannot_route(int err, struct error *error)
{
	return fail(
		error,
		"cannot set up policy routing: %s; the kernel needs CONFIG_IPV6_MULTIPLE_TABLES, and for IPv4 CONFIG_IP_MULTIPLE_TABLES",
		strerror(err));
}

/* All that is new is there before anything goes. */
static bool apply(struct firewall *f, struct policy *found, struct error *error)
{
	struct detour detour;
	int err;

	plan(&detour, f, found);
	err = policy_write_difference(&detour.policy, found, true);
	opening_close(found, &detour.policy);
	opening_adopt(&f->opening, &detour.policy);
	policy_write_difference(found, &detour.policy, false);
	f->in_place = detour.policy.count;
	policy_free(&detour.policy);
	return (!err || cannot_route(err, error)) &&
	       opening_open(&f->opening, error) &&
	       (f->family == AF_INET || ports_have_ipv6(f->box, error));
}

static bool is_wanted(const struct firewall *f)
{
	FOR_PORTS(port, f->box)
		if (detour_serves(f->family, port))
			return true;
	return false;
}

/* An earlier controller's part then has to go on working, if ours fails. */
static bool is_taking_over(const struct box *box)
{
	FOR_PORTS(port, box)
		if (port->inherited)
			return true;
	return false;
}

static void on_news(void *ctx)
{
	struct firewall *f = ctx;

	if (policy_is_disturbed(f->news) && !timer_is_running(&f->repair))
		timer_start(f->box->timers, &f->repair, REPAIR_DELAY);
}

static void follow_news(struct firewall *f, bool wanted)
{
	if (wanted && !f->news && (f->news = policy_subscribe(f->family)))
		f->watch = loop_watch(f->box->loop, mnl_socket_get_fd(f->news),
				      on_news, f);
	if (wanted || !f->news)
		return;
	timer_stop(f->box->timers, &f->repair);
	loop_unwatch(f->watch);
	mnl_socket_close(f->news);
	f->news = NULL;
}

static void sync_family(struct firewall *f)
{
	bool wanted = is_wanted(f);
	struct error problem = { "" };
	struct policy found;
	int err;

	if (f->box->stopping || is_taking_over(f->box))
		return;
	follow_news(f, wanted);
	if (!wanted && !f->in_place)
		return;
	err = policy_read(f->family, &found);
	if (err == EINTR)
		timer_start(f->box->timers, &f->repair, REPAIR_DELAY);
	else if (err)
		cannot_route(err, &problem);
	else
		apply(f, &found, &problem);
	policy_free(&found);
	if (wanted && *problem.text &&
	    strcmp(problem.text, f->problem.text) != 0)
		log_warning("the firewall drops traffic: %s", problem.text);
	f->problem = problem;
}

static void repair(struct timer *timer)
{
	sync_family(CONTAINER_OF(timer, struct firewall, repair));
}

static void sync_kernel(void *ctx)
{
	FOR_EACH(f, (struct firewall *)ctx, ARRAY_LEN(families))
		sync_family(f);
}

static void *open_adapter(const struct adapter_host *host)
{
	struct firewall *all = xcalloc(ARRAY_LEN(families), sizeof(*all));

	FOR_EACH(f, all, ARRAY_LEN(families)) {
		f->family = families[f - all];
		f->box = host->box;
		f->opening = (struct opening){ f->family, .box = f->box };
		f->in_place = true;
		f->repair.fire = repair;
	}
	return all;
}

static bool remove_leftovers(int family)
{
	struct policy found, none = { 0 };
	bool any;

	for (int i = 0;
	     policy_read(family, &found) == EINTR && i < RTNL_DUMP_TRIES; i++)
		policy_free(&found);
	any = found.count;
	opening_close(&found, &none);
	policy_write_difference(&found, &none, false);
	policy_free(&found);
	return any;
}

bool firewall_remove_leftovers(void)
{
	bool any = false;

	FOR_EACH(family, families, ARRAY_LEN(families))
		any |= remove_leftovers(*family);
	return any;
}

static void stop_family(struct firewall *f)
{
	if (f->news && !box_is_leaving(f->box)) {
		opening_adopt(&f->opening, &(struct policy){ 0 });
		remove_leftovers(f->family);
	}
	follow_news(f, false);
	timer_stop(f->box->timers, &f->repair);
	policy_free(&f->opening.confined);
}

static void stop(void *ctx)
{
	FOR_EACH(f, (struct firewall *)ctx, ARRAY_LEN(families))
		stop_family(f);
}

static void interface_changed(void *ctx, uint32_t ifindex)
{
	if (ifindex)
		FOR_EACH(f, (struct firewall *)ctx, ARRAY_LEN(families))
			opening_forget(&f->opening, ifindex);
}

static void port_describe(void *ctx, const struct port *port,
			  struct port_entry *entry)
{
	(void)ctx;
	port_entry_flag(entry, PORT_FIREWALL, detour_serves(AF_INET6, port));
	port_entry_flag(entry, PORT_LINK_GUARD,
			config_is_proxied(port->config) &&
				port->id == port->link &&
				port->config->link->proxy.link_guard);
}

static void neighbor(void *ctx, const struct port *port,
		     const struct ip6 *address, bool present)
{
	struct policy_entry route;

	(void)ctx;
	if (!detour_serves(family_of(address), port) ||
	    ip6_is_link_local(address))
		return;
	present &= has_host_route(port, address) && port_iface(port);
	route = detour_host(address, present ? port : NULL);
	policy_write(&route, present);
}

const struct adapter_ops firewall_adapter_ops = {
	.open = open_adapter,
	.stop = stop,
	.hooks.neighbor = neighbor,
	.hooks.port_describe = port_describe,
	.hooks.ports_published = sync_kernel,
	.hooks.interface_changed = interface_changed,
};
