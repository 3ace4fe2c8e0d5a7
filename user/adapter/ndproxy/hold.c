/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "adapter/ndproxy/hold.h"

#include "port/entry.h"

void ndproxy_hold_review(const struct port *port, struct dp_hold hold)
{
	const struct config_proxy *config = &port->config->link->proxy;
	struct box *box = port->box;
	msec_t latest = box->timers->now + config->hold_down;

	if ((hold.cause == HOLD_DOWNSTREAM_RA && config->ra_guard) ||
	    (hold.cause == HOLD_PROXY_RA && config->behind_proxy &&
	     port->id == port->link))
		latest = 0;
	if (!hold.until)
		return;
	if (hold.until > latest)
		hold.until = latest;
	port_write(port);
	datapath_hold_write(&box->datapath, port->id, &hold);
}

void ndproxy_hold_down(void *ctx, const struct ndproxy_port *nd,
		       const struct ip6 *sender)
{
	const struct proxied_link *link = ctx;

	ndproxy_hold_review(&link->adapter->box->ports[nd->id],
			    (struct dp_hold){ NEVER, *sender,
					      nd->interface.lladdr,
					      HOLD_OWN_FRAME });
}

json_t *ndproxy_hold_clear(void *ctx, const char *name, struct error *error)
{
	const struct ndproxy_adapter *a = ctx;

	FOR_PORTS(port, a->box) {
		if (strcmp(port->name, name) != 0)
			continue;
		if (!nd_of(a, port) ||
		    !datapath_hold_check(&a->box->datapath, port->id, 0).until)
			return json_false();
		log_info("%s: the hold-down is cleared", name);
		datapath_hold_write(&a->box->datapath, port->id,
				    &(struct dp_hold){ 0 });
		ndproxy_port_check_hold(nd_of(a, port));
		return json_true();
	}
	fail(error, "%s is no port; \"seam6 show ports\" lists them", name);
	return NULL;
}

void ndproxy_hold_explain(const struct port *port,
			  const struct ndproxy_port *nd, struct error *reason)
{
	const struct dp_hold *hold = &nd->hold;
	struct addr_text sender = ip_text(&hold->sender);
	char from[128];

	if (nd->interface.point_to_point)
		snprintf(from, sizeof(from), "%s", sender.s);
	else
		snprintf(from, sizeof(from), "%s (%s)", sender.s,
			 mac_text(&hold->lladdr).s);

	if (hold->cause == HOLD_OWN_FRAME || hold->cause == HOLD_FOR_VLANHELLO)
		fail(reason,
		     "a frame of %s came back: two ports share a segment, so remove that connection",
		     from);
	else if (hold->cause == HOLD_ECHO || hold->cause == HOLD_FOR_PROBE)
		fail(reason,
		     "multicast from %s keeps coming back; pausing to look for a loop",
		     sender.s);
	else if (hold->cause == HOLD_DOWNSTREAM_RA)
		fail(reason,
		     "%s sent a Router Advertisement downstream; \"ra-guard = yes\" drops those and keeps the port up",
		     from);
	else if (port->config->role == ROLE_UPSTREAM)
		fail(reason,
		     "%s sent a Router Advertisement with the proxy bit; if that is no loop, \"behind-proxy = yes\" keeps the port up",
		     from);
	else
		fail(reason,
		     "%s sent a Router Advertisement with the proxy bit: another proxy serves this segment, or there is a loop",
		     from);
}
