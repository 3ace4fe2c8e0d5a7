/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "adapter/ndproxy/neighbors.h"

#include <stdlib.h>

void ndproxy_neighbors_resync(void *ctx)
{
	const struct ndproxy_adapter *a = ctx;
	struct box *box = a->box;
	size_t len;
	struct dp_neighbor_key *keys = datapath_neighbor_keys(&box->datapath,
							      &len);

	FOR_PORTS(port, box)
		if (link_headed_by(a, port))
			ndproxy_resync(nd_of(a, port)->link);
	FOR_EACH(key, keys, len) {
		const struct port *upstream = port_of_id(box, key->link);

		if (upstream && link_headed_by(a, upstream))
			ndproxy_neighbor_discover(nd_of(a, upstream)->link,
						  &key->address);
		else
			datapath_neighbor_delete(&box->datapath, key);
	}
	free(keys);
}

void ndproxy_neighbors_inherit(struct ndproxy_adapter *a,
			       const struct heritage *heritage,
			       struct port *const *heirs)
{
	FOR_EACH(old, heritage->neighbors, heritage->neighbor_count) {
		const struct port *port = heirs[old->entry.port];
		struct dp_neighbor entry = old->entry;

		if (!port || !nd_of(a, port))
			continue;
		entry.port = port->id;
		datapath_neighbor_add(
			&a->box->datapath,
			&(struct dp_neighbor_key){ port->link, old->address },
			&entry);
	}
}
