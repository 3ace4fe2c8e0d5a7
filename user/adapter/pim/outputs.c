/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "adapter/pim/outputs.h"

#include "adapter/pim/routes.h"
#include "adapter/pim/show.h"
#include "adapter/pim/unicast.h"
#include "lib/alloc.h"
#include "os/raw.h"
#include "port/send.h"

static void send_message(void *ctx, unsigned port,
			 const struct pim_envelope *envelope,
			 const uint8_t *message, size_t len)
{
	const struct pim_adapter *a = ctx;
	struct raw_path path = { envelope->src, envelope->dst, 0,
				 envelope->traffic_class, envelope->hop_limit };

	if (port != PIM_NO_PORT)
		path.ifindex = a->ports[port]->ifindex;
	if (!raw_send(a->socket, &path, message, len))
		a->box->counts[SEND_FAILED]++;
}

static void forward(void *ctx, const uint8_t *packet, size_t len,
		    const struct port_set *oifs)
{
	const struct pim_adapter *a = ctx;
	uint8_t *copy = memcpy(xcalloc(len, 1), packet, len);

	copy[offsetof(struct ip6_header, hop_limit)]--;
	FOR_EACH_PORT(id, oifs) {
		const struct port *port = &a->box->ports[id];

		port_send_multicast(port, copy, len, TAG_OURS);
		if (port->box_listens)
			port_send_multicast(port, copy, len,
					    TAG_OURS | TAG_TO_BOX);
	}
	free(copy);
}

static struct dp_group_key key_of(const struct ip6 *source,
				  const struct ip6 *group)
{
	return (struct dp_group_key){ DP_ROUTED_DOMAIN, *source, *group };
}

static void route_set(void *ctx, const struct ip6 *source,
		      const struct ip6 *group, unsigned iif,
		      const struct port_set *oifs, unsigned flags)
{
	struct datapath_group route = {
		key_of(source, group), iif,
		(flags & PIM_ROUTE_COPY ? GROUP_COPY : 0) |
			(flags & PIM_ROUTE_WATCH ? GROUP_WATCH : 0),
		oifs
	};

	pim_routes_write(ctx, &route);
}

static void route_delete(void *ctx, const struct ip6 *source,
			 const struct ip6 *group)
{
	pim_routes_write(
		ctx, &(struct datapath_group){ .key = key_of(source, group) });
}

static uint64_t route_packets(void *ctx, const struct ip6 *source,
			      const struct ip6 *group)
{
	const struct pim_adapter *a = ctx;
	struct dp_group_key key = key_of(source, group);

	return datapath_group_packets(&a->box->datapath, &key);
}

static void count(void *ctx, enum reason reason)
{
	((struct pim_adapter *)ctx)->box->counts[reason]++;
}

const struct pim_ops pim_outputs = {
	.send = send_message,
	.forward = forward,
	.route_set = route_set,
	.route_delete = route_delete,
	.route_packets = route_packets,
	.rpf = pim_unicast_rpf,
	.is_own = pim_unicast_is_own,
	.count = count,
	.event = pim_show_event,
};
