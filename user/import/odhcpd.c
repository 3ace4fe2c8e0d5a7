/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * The master interface becomes the upstream port, and each other one that
 * relays a downstream port. The file has OpenWrt's logical names for them, and
 * /etc/config/network says which devices those are.
 */
#include "import/odhcpd.h"

#include <fnmatch.h>
#include <stdio.h>

#include "config/decode.h"
#include "lib/alloc.h"

enum { MAX_ALIASES = 4 };

struct device {
	char s[64];
};

/* Any other option is for dnsmasq or IPv4, and stays in force. */
static const struct {
	const char *pattern, *fate;
} options[] = {
	{ "ndproxy_routing", "not needed: seam6 forwards without host routes" },
	{ "ndproxy_slave", "left out: all downstream ports are alike" },
	{ "ndp_*", "left out: seam6 passes on each node's own messages" },
	{ "ra_*", "left out: hosts get the upstream router's advertisements" },
	{ "prefix_filter", "left out: hosts get all of the router's prefixes" },
	{ "domain", "left out: hosts get the router's search domains" },
	{ "dhcpv6_*", "left out: seam6 is no DHCPv6 server or relay" },
};

static bool is_relay(const char *mode)
{
	return !strcmp(mode, "relay") || !strcmp(mode, "hybrid");
}

static bool relays(const struct node *section)
{
	return node_is(section, "dhcp") &&
	       (is_relay(node_value(section, "ra")) ||
		is_relay(node_value(section, "ndp")));
}

static const struct node *interface_named(const struct node *network,
					  const char *name)
{
	FOR_CHILDREN(section, network)
		if (node_is(section, "interface") &&
		    !strcmp(section->value, name))
			return section;
	return NULL;
}

/* These protocols make a device that is called PROTOCOL-INTERFACE. */
static bool names_its_device(const char *protocol)
{
	static const char *const protocols[] = { "3g",	  "6in4",  "6rd",
						 "6to4",  "l2tp",  "ppp",
						 "pppoa", "pppoe", "pptp" };

	FOR_EACH(each, protocols, ARRAY_LEN(protocols))
		if (!strcmp(protocol, *each))
			return true;
	return false;
}

/* Empty if the file does not say. "@wan" stands for the device of wan. */
static struct device device_of(const struct node *network, const char *name)
{
	const struct node *section = interface_named(network, name);
	struct device device = { "" };

	for (int i = 0; section && i < MAX_ALIASES; i++) {
		const char *protocol = node_value(section, "proto");
		const char *given = node_value(
			section,
			node_child(section, "device") ? "device" : "ifname");
		const char *prefix = "";

		if (names_its_device(protocol)) {
			prefix = protocol;
		} else if (!strcmp(node_value(section, "type"), "bridge")) {
			prefix = "br";
		} else if (*given == '@') {
			section = interface_named(network, given + 1);
			continue;
		}
		if (*prefix || !strcmp(protocol, "wireguard"))
			given = section->value;
		if (*given != '/') /* a modem's control device */
			snprintf(device.s, sizeof(device.s), "%s%s%s", prefix,
				 *prefix ? "-" : "", given);
		break;
	}
	return device;
}

static const char *usual_device(const char *name)
{
	if (!strcmp(name, "lan"))
		return "br-lan";
	return strcmp(name, "wan6") != 0 ? name : "wan";
}

static struct plan_port *port_of(struct plan *plan, const struct node *network,
				 const struct node *section)
{
	const struct node *given = node_child(section, "ifname");
	const struct node *logical = node_child(section, "interface");
	struct device device;

	if (given || (given = node_child(section, "networkid")))
		return plan_port(plan, given, given->value);
	if (!logical)
		logical = section;
	device = device_of(network, logical->value);
	if (*device.s)
		return plan_port(plan, logical, device.s);
	plan_note(
		plan, logical,
		"its device is guessed to be %.40s, since no file \"network\" beside this one names it; \"ifstatus %.40s\" shows the l3_device",
		usual_device(logical->value), logical->value);
	return plan_port(plan, logical, usual_device(logical->value));
}

static void note_mode(const struct plan *plan, const struct node *option)
{
	if (!strcmp(option->value, "hybrid"))
		plan_note(
			plan, option,
			"taken as \"relay\": seam6 does not serve a delegated prefix");
	else if (node_is(option, "dhcpv6") && is_relay(option->value))
		plan_note(
			plan, option,
			"left out: seam6 is no DHCPv6 relay, but passes the hosts' requests on like a switch");
	else if (!strcmp(option->value, "server"))
		plan_note(
			plan, option,
			"left out: hosts will hear the upstream router, so turn this server off");
	else if (!node_is(option, "dhcpv6") && !is_relay(option->value))
		plan_note(
			plan, option,
			"left out: Router Advertisements and Neighbor Discovery always cross together");
}

static bool is_master(const struct node *section)
{
	return node_is_true(node_child(section, "master"));
}

static size_t count_slaves(const struct node *root)
{
	size_t count = 0;

	FOR_CHILDREN(section, root)
		count += relays(section) && !is_master(section);
	return count;
}

/* `upstream` is NULL where the option has no hosts to go to. */
static void take_dns(const struct plan *plan, const struct node *option,
		     struct plan_port *upstream, bool shared)
{
	char *copy = xstrdup(option->value), *rest = copy;
	bool taken = false;

	for (const char *word; upstream && (word = config_next_item(&rest));)
		taken |= plan_add(plan, option, SECTION_PROXY, "dns", word,
				  &upstream->dns);
	free(copy);
	if (!upstream)
		plan_note(plan, option, "left out: no hosts are served here");
	else if (taken && shared)
		plan_note(plan, option,
			  "applies to the hosts of all downstream ports");
}

static void take_options(const struct plan *plan, const struct node *section,
			 struct plan_port *upstream, bool shared)
{
	FOR_CHILDREN(option, section) {
		if (node_is(option, "dns"))
			take_dns(plan, option, upstream, shared);
		if (node_is(option, "ra") || node_is(option, "ndp") ||
		    node_is(option, "dhcpv6"))
			note_mode(plan, option);
		FOR_EACH(known, options, ARRAY_LEN(options))
			if (!fnmatch(known->pattern, option->key, 0))
				plan_note(plan, option, "%s", known->fate);
	}
}

static struct plan_port *find_upstream(struct plan *plan,
				       const struct node *root,
				       const struct node *network)
{
	struct plan_port *upstream = NULL, *port;

	FOR_CHILDREN(section, root) {
		if (!relays(section) || !is_master(section))
			continue;
		port = port_of(plan, network, section);
		if (!upstream)
			upstream = port;
		else if (port && port != upstream)
			plan_note(
				plan, section,
				"left out: a link has one upstream port, and that is %s",
				upstream->name.text);
	}
	return upstream;
}

static void plan_link(struct plan *plan, const struct node *root,
		      const struct node *network)
{
	struct plan_port *upstream = find_upstream(plan, root, network), *port;
	bool shared = count_slaves(root) > 1;

	FOR_CHILDREN(section, root) {
		if (!relays(section)) {
			if (is_master(section) ||
			    is_relay(node_value(section, "dhcpv6")))
				plan_note(
					plan, section,
					"left out: it relays neither \"ra\" nor \"ndp\"");
			continue;
		}
		take_options(plan, section,
			     is_master(section) ? NULL : upstream, shared);
		if (!upstream || is_master(section))
			continue;
		port = port_of(plan, network, section);
		if (port == upstream)
			plan_note(plan, section,
				  "left out: its device is the master's too");
		else if (port)
			plan_join(plan, upstream, port);
	}
}

/* Both files may have been exported as one. */
void odhcpd_plan(struct plan *plan, const struct node *root)
{
	const char *text = plan->import->network;
	struct node network = { 0 };
	struct error why;

	if (text && !syntax_read_uci(text, &network, &why))
		node_free(&network);
	plan_link(plan, root, network.children ? &network : root);
	node_free(&network);
}
