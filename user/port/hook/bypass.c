/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "port/hook/bypass.h"

#include "port/hook/clsact.h"

unsigned bypass_warn(const struct config *config,
		     const struct config_port *port, uint32_t ifindex,
		     unsigned known)
{
	struct device_filters filters = clsact_filters(ifindex, false);
	const char *name = port->name.text;
	unsigned found = 0;

	if (filters.shapes && config_is_proxied(port) &&
	    !port->link->proxy.firewall)
		found |= BYPASS_SHAPER;
	if (filters.earlier && !filters.shapes && config->global->tcx &&
	    datapath_has_tcx())
		found |= BYPASS_FILTER;
	if (found & ~known & BYPASS_SHAPER)
		log_warning(
			"%s has a shaper for arriving traffic, which forwarded packets skip; set firewall = yes in [proxy]",
			name);
	if (found & ~known & BYPASS_FILTER)
		log_warning(
			"%s has a tc filter with a priority below %d, but seam6 runs before it; set tcx = no in [global] if it has to come first",
			name, DATAPATH_TC_PRIORITY);
	return found;
}
