/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "datapath/returns.h"

#include "datapath/map.h"

/* Hosts cause these writes, so they void the cache only for a new next hop. */
bool datapath_return_write(struct datapath *dp, uint16_t link,
			   const struct prefix *prefix,
			   const struct dp_return *route)
{
	struct dp_prefix_key key = prefix_key(link, prefix);
	struct dp_return old;
	bool moves = route &&
		     !bpf_map_lookup_elem(MAP_FD(dp, returns), &key, &old) &&
		     (old.port != route->port ||
		      !mac_equal(&old.lladdr, &route->lladdr));
	bool written = map_write(MAP_FD(dp, returns), &key, route);

	if (moves)
		void_flows(dp);
	return written;
}
