/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The adapter of MLD. */
#include "daemon/listeners.h"

#include "lib/packet.h"
#include "mld.h"
#include "proto/ndproxy/ndproxy.h"

static struct daemon *daemon_of(void *domain)
{
	return ((struct listeners_domain *)domain)->daemon;
}

static bool is_query(const uint8_t *packet, size_t len)
{
	struct packet_view view;

	return packet_parse(packet, len, &view) && view.len &&
	       *view.payload == MLD_QUERY;
}

/* The box is a listener like any other, so it is asked too. */
static void send_packet(void *ctx, unsigned id, const uint8_t *packet,
			size_t len)
{
	const struct port *port = &daemon_of(ctx)->ports[id];

	port_send_multicast(port, packet, len, TAG_OURS);
	if (port->box_listens && is_query(packet, len))
		port_send_multicast(port, packet, len, TAG_OURS | TAG_TO_BOX);
}

static void count(void *ctx, enum reason reason)
{
	daemon_count(daemon_of(ctx), reason);
}

static void set_standing(void *ctx, unsigned id, enum mld_standing standing)
{
	struct port *port = &daemon_of(ctx)->ports[id];

	port->standing = standing;
	port_write(port);
}

static void set_route(void *ctx, const struct ip6 *source,
		      const struct ip6 *group, const struct port_set *listeners)
{
	const struct listeners_domain *domain = ctx;
	struct daemon *d = domain->daemon;
	struct datapath_group route = { .key = { .domain = domain->id,
						 .group = *group },
					.iif = DP_ANY_PORT,
					.listeners = listeners };

	if (source)
		route.key.source = *source;
	if (d->stopping)
		return;
	if (!listeners)
		datapath_group_delete(&d->datapath, &route.key);
	else if (!datapath_group_write(&d->datapath, &route))
		d->counts[ROUTE_TABLE_FULL]++;
}

static void tell_router(void *ctx, unsigned port, const struct ip6 *source,
			const struct ip6 *group, enum mld_interest interest,
			bool holds)
{
	router_set_listener(daemon_of(ctx), port, source, group,
			    holds ? interest : MLD_NO_INTEREST);
}

static bool plain_add(void *ctx, unsigned port, const struct ip6 *group)
{
	return datapath_member_add(&daemon_of(ctx)->datapath,
				   &(struct dp_member_key){ port, *group });
}

static struct mld_heard heard(void *ctx, unsigned port, const struct ip6 *group,
			      bool remove)
{
	struct daemon *d = daemon_of(ctx);
	struct dp_member member = datapath_member_read(
		&d->datapath, &(struct dp_member_key){ port, *group },
		remove && !d->stopping);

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

#define COMMON_OPS                                                      \
	.send = send_packet, .count = count, .event = listeners_report, \
	.standing = set_standing, .plain_add = plain_add,               \
	.plain_read = plain_read, .plain_remove = plain_remove

/* On a link MLD makes the routes itself. Elsewhere PIM does. */
static struct mld_domain *domain_of(const struct port *port)
{
	static const struct mld_ops link_ops = { COMMON_OPS,
						 .route = set_route };
	static const struct mld_ops routed_ops = { COMMON_OPS,
						   .receiver = tell_router };
	struct listeners *listeners = port->daemon->listeners;
	struct listeners_domain *domain = listeners->domains[port->domain];
	enum mld_domain_kind kind = !port->config->link ? MLD_ROUTED :
				    config_is_proxied(port->config) ?
							  MLD_SNOOPED :
							  MLD_PROXIED;

	if (domain)
		return domain->mld;
	domain = listeners->domains[port->domain] = xcalloc(1, sizeof(*domain));
	domain->daemon = port->daemon;
	domain->id = port->domain;
	domain->mld = mld_domain_new(
		&listeners->env, kind,
		kind == MLD_ROUTED ? &routed_ops : &link_ops, domain);
	return domain->mld;
}

static bool runs_mld(const struct config_port *config)
{
	if (config_is_proxied(config))
		return config->link->proxy.snooping;
	return config->link || config->own.mld;
}

static bool start(struct daemon *d, struct error *error)
{
	unsigned most = d->config->global->max_groups;

	(void)error;
	d->listeners = xcalloc(1, sizeof(*d->listeners));
	d->listeners->env = (struct mld_env){
		&d->timers, &d->rng, { most, 0 }, { most, 0 }
	};
	FOR_EACH(port, d->ports, d->port_count)
		if (runs_mld(port->config))
			port->mld = mld_router_new(
				domain_of(port), port->id,
				port->config->role == ROLE_UPSTREAM,
				&port->config->own.mld_params);
	return true;
}

static void stop(struct daemon *d)
{
	if (!d->listeners)
		return;
	FOR_EACH(domain, d->listeners->domains,
		 ARRAY_LEN(d->listeners->domains)) {
		if (*domain)
			mld_domain_free((*domain)->mld);
		free(*domain);
	}
	FOR_EACH(port, d->ports, d->port_count)
		port->mld = NULL;
	free(d->listeners);
}

static void port_published(struct port *port)
{
	const struct iface *iface = port_iface(port);
	const struct ip6 *source;

	if (!port->mld)
		return;
	if (port->state != PORT_FORWARDING || !iface) {
		mld_router_down(port->mld);
		return;
	}
	source = iface_source(iface, true);
	if (!source && port->nd)
		source = &port->nd->link->stand_in;
	mld_router_up(port->mld, source, iface->link.mtu);
}

/*
 * On a routed port the box's Reports count like a host's. Those of a kernel
 * that no program has asked for a wider group would only fill the tables.
 */
static void take_box_report(struct port *port, const struct dp_event *event,
			    const uint8_t *packet)
{
	bool counts = port->mld && !port->nd &&
		      port->config->role != ROLE_UPSTREAM;

	if (counts && !port->box_listens)
		locals_sync(port->daemon);
	else
		ports_sync_soon(port->daemon);
	if (counts && port->box_listens)
		mld_router_receive(port->mld, packet, event->len, event->time);
}

static void take_event(struct port *port, const struct dp_event *event,
		       const uint8_t *packet)
{
	if (event->type != EVENT_MLD)
		return;
	if (event->from_box) {
		take_box_report(port, event, packet);
		return;
	}
	if (port->mld)
		mld_router_receive(port->mld, packet, event->len, event->time);
	if (!port->nd || !is_query(packet, event->len))
		return;
	for (const struct port *other = port->next; other != port;
	     other = other->next)
		if (other->box_listens)
			port_send_multicast(other, packet, event->len,
					    TAG_OURS | TAG_TO_BOX);
}

const struct protocol mld_protocol = {
	.start = start,
	.stop = stop,
	.port_published = port_published,
	.event = take_event,
	.resync = locals_sync,
};
