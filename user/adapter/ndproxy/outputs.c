/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "adapter/ndproxy/outputs.h"

#include "adapter/ndproxy/hold.h"
#include "adapter/ndproxy/offer.h"
#include "adapter/ndproxy/routes.h"
#include "adapter/ndproxy/show.h"
#include "port/send.h"
#include "port/status.h"

static struct box *box_of(const struct proxied_link *link)
{
	return link->upstream->box;
}

static struct port *port_of(const struct proxied_link *link, uint16_t id)
{
	return &box_of(link)->ports[id];
}

static struct dp_neighbor_key key_of(const struct proxied_link *link,
				     const struct ip6 *address)
{
	return (struct dp_neighbor_key){ link->upstream->link, *address };
}

static void send_packet(void *ctx, const struct ndproxy_port *port,
			const struct mac *to, const void *packet, size_t len,
			unsigned tag)
{
	port_send(port_of(ctx, port->id), to, packet, len, tag);
}

static void count(void *ctx, enum reason reason)
{
	box_of(ctx)->counts[reason]++;
}

static void handled(void *ctx, const struct ndproxy_port *in,
		    const struct ndproxy_port *out, const uint8_t *packet,
		    size_t len, enum reason reason)
{
	const struct box_fate fate = { packet, len, in ? in->id : DP_ANY_PORT,
				       out ? out->id : DP_ANY_PORT, reason };

	BOX_TELL(box_of(ctx), handled, &fate);
}

static bool global_address(void *ctx, struct ip6 *address)
{
	const struct port *upstream = ((struct proxied_link *)ctx)->upstream,
			  *port = upstream;

	do {
		const struct iface *iface = port_iface(port);
		const struct ip6 *source = iface ? iface_source(iface, false) :
						   NULL;

		if (source) {
			*address = *source;
			return true;
		}
	} while ((port = port->next) != upstream);
	return false;
}

static bool ip4_address(void *ctx, const struct ip6 *peer, struct ip6 *address)
{
	const struct port *upstream = ((struct proxied_link *)ctx)->upstream,
			  *port = upstream;

	do {
		const struct ip6 *source =
			port_carries_ipv4(port) ?
				iface_ip4_source(port_iface(port), peer) :
				NULL;

		if (source) {
			*address = *source;
			return true;
		}
	} while ((port = port->next) != upstream);
	return false;
}

static bool neighbor_read(void *ctx, const struct ip6 *address,
			  struct dp_neighbor *entry)
{
	struct dp_neighbor_key key = key_of(ctx, address);

	return datapath_neighbor_read(&box_of(ctx)->datapath, &key, entry);
}

static void neighbor_delete(void *ctx, const struct ip6 *address)
{
	struct dp_neighbor_key key = key_of(ctx, address);

	datapath_neighbor_delete(&box_of(ctx)->datapath, &key);
}

static void neighbor_changed(void *ctx, const struct ndproxy_neighbor *n,
			     enum ndproxy_change change)
{
	ndproxy_show_change(ctx, n, change);
	BOX_TELL(box_of(ctx), neighbor, port_of(ctx, n->entry.port),
		 &n->address,
		 change == NEIGHBOR_LEARNT || change == NEIGHBOR_MOVED);
}

static struct dp_hold hold_check(void *ctx, const struct ndproxy_port *port)
{
	struct box *box = box_of(ctx);

	return datapath_hold_check(&box->datapath, port->id, box->timers->now);
}

static void port_changed(void *ctx, const struct ndproxy_port *port)
{
	port_publish(port_of(ctx, port->id));
}

const struct ndproxy_ops ndproxy_outputs = {
	.send = send_packet,
	.count = count,
	.handled = handled,
	.speaker_reviewed = ndproxy_offer_report,
	.global_address = global_address,
	.ip4_address = ip4_address,
	.neighbor_read = neighbor_read,
	.neighbor_delete = neighbor_delete,
	.neighbor_changed = neighbor_changed,
	.hold_check = hold_check,
	.hold_down = ndproxy_hold_down,
	.port_changed = port_changed,
	.route_changed = ndproxy_routes_advert,
	.return_write = ndproxy_routes_return,
};
