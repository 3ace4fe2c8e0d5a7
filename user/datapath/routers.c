/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "datapath/routers.h"

#include "datapath/map.h"

bool datapath_view_write(struct datapath *dp, uint32_t scope,
			 const struct prefix *prefix,
			 const struct dp_route *route)
{
	struct dp_prefix_key key = { DP_SCOPE_BITS + prefix->len, scope,
				     prefix->address };
	bool written = map_write(MAP_FD(dp, routes), &key, route);

	void_flows(dp);
	return written;
}

void datapath_source_write(struct datapath *dp, const struct prefix *source,
			   uint32_t view)
{
	struct dp_prefix_key key = { DP_SCOPE_BITS + source->len, 0,
				     source->address };

	map_write(MAP_FD(dp, sources), &key, view ? &view : NULL);
	void_flows(dp);
}

void datapath_ra_options_write(struct datapath *dp, uint32_t port,
			       const struct dp_ra_options *options)
{
	map_write(MAP_FD(dp, ra_options), &port,
		  options->mtu || options->resolver_count ? options : NULL);
}
