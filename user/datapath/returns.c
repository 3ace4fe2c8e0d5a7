/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "datapath/returns.h"

#include "datapath/map.h"

/*
 * Hosts cause most writes, so the cache is voided only for a new next hop, or
 * where a delegation begins or ends.
 */
static bool changes_flows(const struct dp_return *old,
			  const struct dp_return *route)
{
	if (old && route)
		return old->port != route->port ||
		       !mac_equal(&old->lladdr, &route->lladdr);
	return (old && old->delegated) || (route && route->delegated);
}

bool datapath_return_write(struct datapath *dp, uint16_t link,
			   const struct prefix *prefix,
			   const struct dp_return *route)
{
	struct dp_prefix_key key = prefix_key(link, prefix);
	struct dp_return old;
	bool known = !bpf_map_lookup_elem(MAP_FD(dp, returns), &key, &old);
	bool written = map_write(MAP_FD(dp, returns), &key, route);

	if (changes_flows(known ? &old : NULL, route))
		void_flows(dp);
	return written;
}
