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

void ndproxy_hold_explain(const struct port *port,
			  const struct ndproxy_port *nd, struct error *reason)
{
	const struct dp_hold *hold = &nd->hold;
	struct addr_text sender = ip6_text(&hold->sender);
	char from[128];

	if (nd->interface.headerless)
		snprintf(from, sizeof(from), "%s", sender.s);
	else
		snprintf(from, sizeof(from), "%s (%s)", sender.s,
			 mac_text(&hold->lladdr).s);

	if (hold->cause == HOLD_OWN_FRAME || hold->cause == HOLD_FOR_VLANHELLO)
		fail(reason,
		     "a frame of %s came back: two ports share a segment, so remove that connection",
		     from);
	else if (hold->cause == HOLD_ECHO)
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
