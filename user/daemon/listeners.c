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

/* 0 if the packet has none. */
static uint8_t type_of(const uint8_t *packet, size_t len)
{
	struct packet_view view;

	return packet_parse(packet, len, &view) && view.len ? *view.payload : 0;
}

/* The box is a listener like any other, so it is asked too. */
static void send_packet(void *ctx, unsigned id, const uint8_t *packet,
			size_t len)
{
	const struct port *port = &daemon_of(ctx)->ports[id];

	port_send_multicast(port, packet, len, TAG_OURS);
	if (port->box_listens && type_of(packet, len) == MLD_QUERY)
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

static void configure(struct daemon *d)
{
	if (!d->listeners)
		d->listeners = xcalloc(1, sizeof(*d->listeners));
	d->listeners->env.timers = &d->timers;
	d->listeners->env.rng = &d->rng;
	d->listeners->env.groups.max = d->listeners->env.sources.max =
		d->config->global->max_groups;
}

static void free_router(struct port *port)
{
	struct mld_router *router = port->mld;

	if (!router)
		return;
	/* A proxied port floods before it loses its routes. */
	port->mld = NULL;
	port_write(port);
	datapath_sets_refresh(&port->daemon->datapath);
	mld_router_free(router);
}

static void port_configure(struct port *port)
{
	const struct config_port *config = port->config;

	if (!config_runs_mld(config))
		free_router(port);
	else if (port->mld)
		mld_router_configure(port->mld, &config->own.mld_params);
	else
		port->mld = mld_router_new(domain_of(port), port->id,
					   config->role == ROLE_UPSTREAM,
					   &config->own.mld_params);
	if (port->mld && config->role == ROLE_UPSTREAM)
		mld_domain_set_boundary(domain_of(port),
					config->own.scope_boundary);
}

static void free_domain(struct listeners_domain **domain)
{
	if (*domain)
		mld_domain_free((*domain)->mld);
	free(*domain);
	*domain = NULL;
}

static void port_remove(struct port *port)
{
	free_router(port);
	if (port->config->role == ROLE_UPSTREAM)
		free_domain(&port->daemon->listeners->domains[port->domain]);
}

static void stop(struct daemon *d)
{
	if (!d->listeners)
		return;
	FOR_EACH(domain, d->listeners->domains,
		 ARRAY_LEN(d->listeners->domains))
		free_domain(domain);
	FOR_PORTS(port, d)
		port->mld = NULL;
	free(d->listeners);
}

/* In a loop a port can lose the election to one that is then blocked. */
static bool defers_to_blocked_port(const struct port *port)
{
	struct mld_querier_info querier = mld_router_querier(port->mld);
	const struct daemon *d = port->daemon;

	FOR_PORTS(other, d)
		if (other->blocked && !querier.self &&
		    iface_has(port_iface(other), &querier.address))
			return true;
	return false;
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
	if (defers_to_blocked_port(port))
		mld_router_down(port->mld);
	source = iface_source(iface, true);
	if (!source && port->nd)
		source = &port->nd->link->stand_in;
	mld_router_up(port->mld, source, iface->link.mtu);
}

/*
 * On a routed port the box's Reports count like a host's. So do those of
 * version 1 on a snooped one, since they suppress a host's. Those of a kernel
 * that no program has asked for a wider group would only fill the tables.
 */
static void take_box_report(struct port *port, const struct dp_event *event,
			    const uint8_t *packet)
{
	bool counts = port->mld && port->config->role != ROLE_UPSTREAM &&
		      (!port->nd ||
		       type_of(packet, event->len) != MLD_V2_REPORT);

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
	if (!port->nd || type_of(packet, event->len) != MLD_QUERY)
		return;
	for (const struct port *other = port->next; other != port;
	     other = other->next)
		if (other->box_listens)
			port_send_multicast(other, packet, event->len,
					    TAG_OURS | TAG_TO_BOX);
}

const struct protocol mld_protocol = {
	.configure = configure,
	.port_configure = port_configure,
	.port_remove = port_remove,
	.inherit = listeners_inherit,
	.stop = stop,
	.port_published = port_published,
	.event = take_event,
	.resync = locals_sync,
};
