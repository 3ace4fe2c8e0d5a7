/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * A rule with `iface` joins two interfaces into a link, and any other rule
 * becomes `answer`. Links come first, since their ports take no `answer`.
 */
#include "import/ndppd.h"

#define NO_TIMER "left out: seam6 keeps to the timers of RFC 4861"
#define NO_POLLING "not needed: seam6 hears of changes at once"
#define NO_ROUTES "not needed: seam6 forwards without host routes"

enum { SUBNET_LEN = 64, SITE_LEN = 48 };

static const struct {
	const char *key, *fate;
} settings[] = {
	{ "route-ttl", NO_POLLING },
	{ "address-ttl", NO_POLLING },
	{ "autowire", NO_ROUTES },
	{ "autovia", NO_ROUTES },
	{ "table", NO_ROUTES },
	{ "promiscuous",
	  "not needed: seam6 makes its ports receive all multicast" },
	{ "ttl", NO_TIMER },
	{ "timeout", NO_TIMER },
	{ "deadtime", NO_TIMER },
	{ "retries", NO_TIMER },
	{ "keepalive", NO_TIMER },
	{ "valid-ttl", NO_TIMER },
	{ "invalid-ttl", NO_TIMER },
	{ "renew", NO_TIMER },
	{ "retrans-time", NO_TIMER },
	{ "retrans-limit", NO_TIMER },
	{ "router",
	  "left out: \"answer\" never sets the Router flag, and [proxy] passes on each node's own" },
};

static void leave_out(const struct plan *plan, const struct node *node)
{
	const char *fate = "left out: seam6 has nothing like it in this place";

	FOR_EACH(setting, settings, ARRAY_LEN(settings))
		if (node_is(node, setting->key))
			fate = setting->fate;
	plan_note(plan, node, "%s", fate);
}

/* ndppd ignores the bits past the length. */
static bool read_prefix(const struct node *rule, struct prefix *prefix)
{
	if (!prefix_parse(rule->value, prefix))
		return false;
	*prefix = prefix_of(&prefix->address, prefix->len);
	return true;
}

static void join(struct plan *plan, struct plan_port *port,
		 const struct node *rule, const struct node *iface)
{
	struct plan_port *far = plan_port(plan, iface, iface->value);
	struct prefix prefix;

	if (far == port)
		plan_note(plan, iface,
			  "left out: it is the proxy's own interface");
	if (!far || far == port)
		return;
	if (!port->upstream || port->upstream != far->upstream) {
		plan_join(plan, port, far);
		plan_note(
			plan, iface,
			"%s joins the link of %s, which is taken to lead to the router; stop any radvd on %s, and remove the prefix's addresses and routes from it",
			far->name.text, port->upstream->name.text,
			far->name.text);
	}
	if (!read_prefix(rule, &prefix))
		plan_note(plan, rule,
			  "this is no prefix, but [proxy] needs none");
	else if (prefix.len > SUBNET_LEN)
		plan_note(
			plan, rule,
			"[proxy] passes all addresses; to go on routing just these, write \"answer = %s\" in [interface %s] instead",
			prefix_text(&prefix).s, port->name.text);
}

static void answer(struct plan *plan, struct plan_port *port,
		   const struct node *rule)
{
	bool automatic = node_child(rule, "auto");
	struct prefix prefix;

	if (!read_prefix(rule, &prefix))
		plan_note(plan, rule, "left out: this is no IPv6 prefix");
	else if (port->upstream)
		plan_note(
			plan, rule,
			"left out: an \"iface\" rule makes %s a port of a [proxy], which takes no \"answer\"",
			port->name.text);
	else if (automatic && prefix.len < SITE_LEN)
		plan_note(
			plan, rule,
			"left out: unlike \"auto\", seam6 would answer for all of it; give \"answer\" the prefixes that this box routes");
	else if (plan_add(plan, rule, SECTION_INTERFACE, "answer",
			  prefix_text(&prefix).s, &port->answer) &&
		 automatic)
		plan_note(
			plan, rule,
			"unlike \"auto\", seam6 answers for every address in it; narrow it to what this box routes");
}

static void plan_links(struct plan *plan, struct plan_port *port,
		       const struct node *proxy)
{
	FOR_CHILDREN(rule, proxy) {
		if (!node_is(rule, "rule"))
			continue;
		FOR_CHILDREN(node, rule)
			if (node_is(node, "iface"))
				join(plan, port, rule, node);
	}
}

static void plan_rest(struct plan *plan, struct plan_port *port,
		      const struct node *proxy)
{
	FOR_CHILDREN(rule, proxy) {
		if (!node_is(rule, "rule")) {
			leave_out(plan, rule);
			continue;
		}
		if (!node_child(rule, "iface"))
			answer(plan, port, rule);
		FOR_CHILDREN(node, rule)
			if (!node_is(node, "iface") && !node_is(node, "auto") &&
			    !node_is(node, "static"))
				leave_out(plan, node);
	}
}

void ndppd_plan(struct plan *plan, const struct node *root)
{
	struct plan_port *port;

	FOR_CHILDREN(node, root)
		if (!node_is(node, "proxy"))
			leave_out(plan, node);
		else if ((port = plan_port(plan, node, node->value)))
			plan_links(plan, port, node);
	FOR_CHILDREN(node, root)
		if (node_is(node, "proxy") &&
		    (port = plan_port(plan, node, node->value)))
			plan_rest(plan, port, node);
}
