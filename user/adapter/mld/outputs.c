/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "adapter/mld/outputs.h"

#include "adapter/mld/show.h"
#include "lib/packet.h"
#include "mld.h"
#include "port/entry.h"
#include "port/send.h"

static struct mld_adapter *adapter_of(const struct mld_adapter_domain *domain)
{
	return domain->adapter;
}

static struct box *box_of(const struct mld_adapter_domain *domain)
{
	return domain->adapter->box;
}

uint8_t mld_packet_type(const uint8_t *packet, size_t len)
{
	struct packet_view view;

	return packet_parse(packet, len, &view) && view.len ? *view.payload : 0;
}

/* The box is a listener like any other, so it is asked too. */
static void send_packet(void *ctx, unsigned id, const uint8_t *packet,
			size_t len)
{
	const struct port *port = &box_of(ctx)->ports[id];

	port_send_multicast(port, packet, len, TAG_OURS);
	if (port->box_listens && mld_packet_type(packet, len) == MLD_QUERY)
		port_send_multicast(port, packet, len, TAG_OURS | TAG_TO_BOX);
}

/* A switch upstream needs the box's link-scope groups as well. */
static void send_prompt(void *ctx, unsigned id, const uint8_t *packet,
			size_t len)
{
	const struct port *port = &box_of(ctx)->ports[id];

	port_send_multicast(port, packet, len, TAG_OURS);
	port_send_multicast(port, packet, len, TAG_OURS | TAG_TO_BOX);
}

static void count(void *ctx, enum reason reason)
{
	box_of(ctx)->counts[reason]++;
}

static void set_standing(void *ctx, unsigned id, enum mld_standing standing)
{
	adapter_of(ctx)->ports[id].standing = standing;
	port_write(&box_of(ctx)->ports[id]);
}

static void set_route(void *ctx, const struct ip6 *source,
		      const struct ip6 *group, const struct port_set *listeners)
{
	const struct mld_adapter_domain *domain = ctx;
	struct box *box = box_of(domain);
	struct datapath_group route = { .key = { .domain = domain->id,
						 .group = *group },
					.iif = DP_ANY_PORT,
					.listeners = listeners };

	if (source)
		route.key.source = *source;
	if (box->stopping)
		return;
	if (!listeners)
		datapath_group_delete(&box->datapath, &route.key);
	else if (!datapath_group_write(&box->datapath, &route))
		box->counts[ROUTE_TABLE_FULL]++;
}

static void tell_listener(void *ctx, unsigned port, const struct ip6 *source,
			  const struct ip6 *group, enum mld_interest interest,
			  bool holds)
{
	const struct adapter_host *host = adapter_of(ctx)->host;
	struct listener listener = { port, source, group, LISTENER_NONE };

	if (holds && interest == MLD_RECEIVER_INCLUDE)
		listener.wish = LISTENER_INCLUDE;
	else if (holds && interest == MLD_RECEIVER_EXCLUDE)
		listener.wish = LISTENER_EXCLUDE;
	host->listener(host, &listener);
}

static bool plain_add(void *ctx, unsigned port, const struct ip6 *group)
{
	return datapath_member_add(&box_of(ctx)->datapath,
				   &(struct dp_member_key){ port, *group });
}

static struct mld_heard heard(void *ctx, unsigned port, const struct ip6 *group,
			      bool remove)
{
	struct box *box = box_of(ctx);
	struct dp_member member = datapath_member_read(
		&box->datapath, &(struct dp_member_key){ port, *group },
		remove && !box->stopping);

	return (struct mld_heard){ member.v1, member.v2 };
}

static struct mld_heard plain_read(void *ctx, unsigned port,
				   const struct ip6 *group)
{
	return heard(ctx, port, group, false);
}

static struct mld_heard plain_remove(void *ctx, unsigned port,
				     const struct ip6 *group)
{
	return heard(ctx, port, group, true);
}

#define COMMON_OPS                                                    \
	.send = send_packet, .count = count, .event = mld_show_event, \
	.standing = set_standing, .plain_add = plain_add,             \
	.plain_read = plain_read, .plain_remove = plain_remove

const struct mld_ops mld_prompt_outputs = { .send = send_prompt,
					    .count = count };
const struct mld_ops mld_link_outputs = { COMMON_OPS, .route = set_route };
const struct mld_ops mld_routed_outputs = { COMMON_OPS,
					    .receiver = tell_listener };
