/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Each port has a table, whose one route leads out of it to a gateway that
 * stands for "seam6 will address this". A packet's mark picks the table.
 *
 * One more table has a route to each downstream host. That serves whatever has
 * no mark: the box, its other interfaces, reverse-path filters, and packets
 * whose mark or destination a rule has rewritten.
 *
 * IPv4 has the same rules and tables, and uses IPv6's gateway. But the box's
 * own packets keep to the main table, which knows their source address.
 */
#include "adapter/firewall/detour.h"

#include <stdio.h>
#include <sys/param.h>
#include <sys/socket.h>

#include "firewall.h"
#include "os/sysctl.h"

enum {
	HOSTS_TABLE = 0x5ea60000, /* a port's is this plus its ifindex */
	MAIN_PRIORITY = 32766,
};

/* The rules, in the order in which a packet meets them. */
enum step {
	SKIP_IF_LOCAL,
	BY_EXIT_MARK,
	CONFINED_TO_HOSTS,
	CONFINED_TO_UPSTREAM,
	CONFINED_END,
	SKIP_THE_WAY_BACK,
	BY_ARRIVAL_MARK,
	TO_HOSTS,
};

_Static_assert(TO_HOSTS + 1 == DETOUR_PRIORITIES, "one priority for each step");

static const struct ip6 gateway = { { 0xfe, 0x80, [12] = 0x5e, 0xa6, 0x5e,
				      0xa6 } };

bool detour_serves(int family, const struct port *port)
{
	return config_is_proxied(port->config) &&
	       port->config->link->proxy.firewall &&
	       (family == AF_INET6 || port_carries_ipv4(port));
}

/* `ip rule add` puts a rule before all others, as wg-quick's are. */
void detour_begin(struct detour *detour, int family, const struct policy *found)
{
	uint32_t end = MIN(found->first_foreign, MAIN_PRIORITY);

	*detour = (struct detour){ .family = family,
				   .priority = MAX(end, DETOUR_PRIORITIES + 1) -
					       DETOUR_PRIORITIES };
	FOR_EACH(entry, found->entries, found->count)
		if (entry->kind == POLICY_GOTO && entry->priority)
			detour->priority = MIN(detour->priority,
					       entry->priority);
}

static void add_rule(struct detour *detour, enum step step, const char *arrival,
		     struct policy_entry rule)
{
	rule.family = detour->family;
	rule.priority = detour->priority + step;
	snprintf(rule.arrival, sizeof(rule.arrival), "%s", arrival);
	policy_append(&detour->policy, &rule);
}

static struct policy_entry lookup(uint32_t ifindex, uint32_t mark,
				  uint32_t mask)
{
	return (struct policy_entry){ .kind = POLICY_LOOKUP,
				      .target = HOSTS_TABLE + ifindex,
				      .mark = mark,
				      .mask = mask };
}

static bool needs_gateway(const struct port *port)
{
	return !iface_is_point_to_point(port_iface(port));
}

static struct policy_entry route(int family, const struct port *port,
				 uint32_t table)
{
	return (struct policy_entry){
		.kind = POLICY_ROUTE,
		.family = family,
		.target = table,
		.ifindex = port ? port->attachment.ifindex : 0,
		.gateway = port && needs_gateway(port) ? gateway :
							 (struct ip6){ { 0 } },
	};
}

struct policy_entry detour_host(const struct ip6 *address,
				const struct port *port)
{
	bool is_ip4 = ip_is_ip4(address);
	struct policy_entry entry = route(is_ip4 ? AF_INET : AF_INET6, port,
					  HOSTS_TABLE);

	entry.address = *address;
	entry.bits = is_ip4 ? 32 : 128;
	return entry;
}

bool detour_can_route(const struct port *port)
{
	const struct iface *iface = port_iface(port);

	return iface && iface->link.flags & IFF_UP &&
	       !sysctl_read(port->name, "disable_ipv6");
}

static struct policy_entry skip_to(const struct detour *detour, enum step step)
{
	return (struct policy_entry){ .kind = POLICY_GOTO,
				      .target = detour->priority + step };
}

static void add_shared_rules(struct detour *detour)
{
	struct policy_entry hosts = lookup(0, 0, 0);

	add_rule(detour, SKIP_IF_LOCAL, "lo", skip_to(detour, BY_ARRIVAL_MARK));
	hosts.inverted = detour->family == AF_INET;
	add_rule(detour, TO_HOSTS, hosts.inverted ? "lo" : "", hosts);
	if (detour->family == AF_INET)
		add_rule(detour, SKIP_THE_WAY_BACK, "",
			 skip_to(detour, TO_HOSTS));
}

/* IPv4's own check asks the way back as if from the port that is the exit. */
static void add_mark_rules(struct detour *detour, const struct port *port)
{
	uint32_t ifindex = port->attachment.ifindex;
	struct policy_entry back = skip_to(detour, BY_ARRIVAL_MARK);

	back.mark = mark_of_exit(port->id);
	back.mask = MARK_EXIT_MASK;
	if (detour->family == AF_INET)
		add_rule(detour, SKIP_IF_LOCAL, port->name, back);
	add_rule(detour, BY_EXIT_MARK, "",
		 lookup(ifindex, back.mark, back.mask));
	add_rule(detour, BY_ARRIVAL_MARK, detour->family == AF_INET ? "" : "lo",
		 lookup(ifindex, mark_of_arrival(port->id), MARK_ARRIVAL_MASK));
}

/* A reverse-path filter and a flowtable ask the way back with the same mark. */
void detour_port(struct detour *detour, const struct port *port)
{
	uint32_t ifindex = port->attachment.ifindex;
	struct policy_entry out = route(detour->family, port,
					HOSTS_TABLE + ifindex);

	if (!detour->policy.count)
		add_shared_rules(detour);
	if (port->id < MARKED_PORTS)
		add_mark_rules(detour, port);
	if (!detour_can_route(port))
		return;
	policy_append(&detour->policy, &out);
	if (detour->family == AF_INET6 && needs_gateway(port))
		policy_append(
			&detour->policy,
			&(struct policy_entry){
				.kind = POLICY_NEIGHBOR,
				.family = AF_INET6,
				.ifindex = ifindex,
				.address = gateway,
				.lladdr = port_iface(port)->link.lladdr });
}

static bool confines_all(const struct detour *detour)
{
	FOR_EACH(entry, detour->policy.entries, detour->policy.count)
		if (entry->kind == POLICY_PROHIBIT && entry->bits)
			return true;
	return false;
}

/*
 * The kernel's look-ups for itself have no source, so a rule for each half of
 * the sources stops only packets.
 */
void detour_confine(struct detour *detour, const struct port *port,
		    const char *scope)
{
	uint32_t upstream = port->box->ports[port->link].attachment.ifindex;
	struct policy_entry end = { .kind = POLICY_PROHIBIT };

	add_rule(detour, CONFINED_TO_HOSTS, port->name, lookup(0, 0, 0));
	if (upstream && port->id != port->link)
		add_rule(detour, CONFINED_TO_UPSTREAM, port->name,
			 lookup(upstream, 0, 0));
	if (!strcmp(scope, port->name)) {
		add_rule(detour, CONFINED_END, port->name, end);
	} else if (!confines_all(detour)) {
		end.bits = 1;
		add_rule(detour, CONFINED_END, "", end);
		end.address.b[0] = 0x80;
		add_rule(detour, CONFINED_END, "", end);
	}
}

const char *detour_confined_scope(const struct policy_entry *entry)
{
	if (entry->kind != POLICY_PROHIBIT)
		return NULL;
	return *entry->arrival ? entry->arrival : "all";
}

const char *detour_marked_port(const struct policy_entry *entry)
{
	return entry->kind == POLICY_GOTO && entry->mask ? entry->arrival :
							   NULL;
}
