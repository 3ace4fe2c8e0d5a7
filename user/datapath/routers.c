/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "datapath/routers.h"

#include "datapath/map.h"

void datapath_source_write(struct datapath *dp, const struct prefix *source,
			   uint32_t view)
{
	struct dp_prefix_key key = prefix_key(0, source);

	write_table(dp, MAP_FD(dp, sources), &key, view ? &view : NULL);
}

void datapath_ra_options_write(struct datapath *dp, uint32_t port,
			       const struct dp_ra_options *options)
{
	map_write(MAP_FD(dp, ra_options), &port,
		  options->mtu || options->resolver_count ? options : NULL);
}
