/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The adapter of PIM: its inputs. */
#include "daemon/router.h"

#include <errno.h>
#include <unistd.h>

#include "lib/packet.h"
#include "os/raw.h"

enum {
	MESSAGES_PER_TURN = 256,
	REFRESH_DELAY = 100, /* routes change in bursts */
	RETELL_DELAY = 10 * 1000,
};

static void on_readable(evutil_socket_t fd, short what, void *ctx)
{
	struct daemon *d = ctx;
	unsigned events = EVENTS_PER_TURN;
	uint8_t message[UINT16_MAX];
	struct raw_path path;
	ssize_t len;

	(void)what;
	daemon_tick(d);
	for (int i = 0;
	     i < MESSAGES_PER_TURN &&
	     (len = raw_receive(fd, &path, message, sizeof(message))) >= 0;
	     i++) {
		const struct port *port = port_of_ifindex(d, path.ifindex);
		bool known = port && port->domain == DP_ROUTED_DOMAIN;

		/*
		 * A Register's packet may have come by the source tree before
		 * it, and the listeners on that link then have it already.
		 */
		if (!ip6_is_multicast(&path.dst))
			daemon_take_events(d, &events);
		pim_receive(d->router->pim, known ? port->id : PIM_NO_PORT,
			    &path.src, &path.dst, path.traffic_class, message,
			    len);
	}
}

static void take_event(struct port *port, const struct dp_event *event,
		       const uint8_t *packet)
{
	uint8_t copy[DP_PACKET_MAX];
	enum pim_data why;

	if (event->type == EVENT_NO_ROUTE)
		why = PIM_DATA_NO_ROUTE;
	else if (event->type == EVENT_WRONG_PORT)
		why = PIM_DATA_WRONG_PORT;
	else if (event->type == EVENT_COPY)
		why = PIM_DATA_COPY;
	else
		return;
	if (!port->daemon->router || event->len > sizeof(copy))
		return;
	memcpy(copy, packet, event->len);
	packet_finish_checksum(copy, event->len);
	pim_receive_data(port->daemon->router->pim, why, port->id, copy,
			 event->len);
}

void router_set_listener(struct daemon *d, unsigned port,
			 const struct ip6 *source, const struct ip6 *group,
			 enum mld_interest interest)
{
	static const enum pim_listener listeners[] = {
		[MLD_NO_INTEREST] = PIM_LISTENER_NONE,
		[MLD_RECEIVER_INCLUDE] = PIM_LISTENER_INCLUDE,
		[MLD_RECEIVER_EXCLUDE] = PIM_LISTENER_EXCLUDE,
	};
	struct router *router = d->router;

	if (!router || daemon_is_leaving(d) || !router->ports[port] ||
	    !router->ports[port]->ifindex)
		return;
	if (!pim_set_listener(router->pim, port, group, source,
			      listeners[interest]) &&
	    !timer_is_running(&router->retell))
		timer_start(&d->timers, &router->retell, RETELL_DELAY);
}

static void retell_group(void *d, const struct mld_group_info *group)
{
	if (ip6_multicast_scope(&group->group) <= IP6_SCOPE_LINK)
		return;
	FOR_EACH(source, group->sources, group->source_count)
		if (!group->exclude || !source->expires)
			router_set_listener(
				d, group->port, &source->address, &group->group,
				group->exclude ? MLD_RECEIVER_EXCLUDE :
						 MLD_RECEIVER_INCLUDE);
	if (group->exclude)
		router_set_listener(d, group->port, NULL, &group->group,
				    MLD_RECEIVER_INCLUDE);
}

static void retell(struct timer *timer)
{
	struct daemon *d = CONTAINER_OF(timer, struct router, retell)->daemon;

	FOR_PORTS(port, d)
		if (port->mld && port->domain == DP_ROUTED_DOMAIN)
			mld_router_groups(port->mld, retell_group, d);
}

static void refresh(struct timer *timer)
{
	pim_refresh(CONTAINER_OF(timer, struct router, refresh)->pim);
}

static void plan_refresh(struct daemon *d)
{
	if (d->router && !timer_is_running(&d->router->refresh))
		timer_start(&d->timers, &d->router->refresh, REFRESH_DELAY);
}

static void take_route(struct daemon *d, const struct rtnl_route *route,
		       bool present)
{
	(void)route;
	(void)present;
	plan_refresh(d);
}

/* Until it has a link-local address, a PIM port serves only its hosts. */
static void describe(const struct port *port, struct router_port *facts)
{
	const struct iface *iface = port_iface(port);
	const struct ip6 *source;

	memset(facts, 0, sizeof(*facts)); /* it is compared with its padding */
	if (port->state != PORT_FORWARDING || !iface ||
	    !port->daemon->config->runs_pim)
		return;
	source = iface_source(iface, true);
	facts->ifindex = iface->link.ifindex;
	facts->mtu = iface->link.mtu;
	facts->dr_priority = port->config->own.dr_priority;
	facts->scope_boundary = port->config->own.scope_boundary;
	if (!source || !port->config->own.pim)
		return;
	facts->enabled = true;
	facts->address = *source;
	for (const struct iface_address *a = iface->addresses;
	     a && facts->secondary_len < PIM_MAX_ADDRESSES; a = a->hh.next)
		if (!a->info.tentative && !ip6_equal(&a->info.address, source))
			facts->secondary[facts->secondary_len++] =
				a->info.address;
}

static void listen_on(const struct port *port, uint32_t old, uint32_t new)
{
	int socket = port->daemon->router->socket;

	if (old == new)
		return;
	if (old)
		raw_listen(socket, old, &PIM_ALL_ROUTERS, false);
	if (new && !raw_listen(socket, new, &PIM_ALL_ROUTERS, true))
		log_warning(
			"%s: cannot listen to PIM routers: %s; with many ports, raise net.core.optmem_max",
			port->name, strerror(errno));
}

/* Then its neighbours can be told goodbye. */
static bool still_works(const struct daemon *d, const struct router_port *told)
{
	const struct iface *iface = iface_find(&d->ifaces, told->ifindex);

	return iface && iface_is_up(iface);
}

static void port_published(struct port *port)
{
	struct router *router = port->daemon->router;
	struct router_port now, *told = router ? router->ports[port->id] : NULL;

	if (!told)
		return;
	describe(port, &now);
	/* NOLINTNEXTLINE(*-memory-comparison): describe() clears the padding */
	if (!memcmp(&now, told, sizeof(now)))
		return;
	if (told->ifindex && told->ifindex != now.ifindex)
		pim_port_down(router->pim, port->id,
			      still_works(port->daemon, told));
	listen_on(port, told->enabled ? told->ifindex : 0,
		  now.enabled ? now.ifindex : 0);
	memcpy(told, &now, sizeof(now));
	if (now.ifindex)
		pim_port_up(router->pim, port->id,
			    &(struct pim_port_config){
				    now.enabled, now.dr_priority,
				    now.scope_boundary, now.mtu, now.address,
				    now.secondary, now.secondary_len });
	plan_refresh(port->daemon);
}

static struct rp_policy policy_of(const struct config_pim *pim)
{
	return (struct rp_policy){
		pim->embedded_rp,   pim->allow.items,	 pim->allow.len,
		pim->deny.items,    pim->deny.len,	 pim->static_rp.items,
		pim->static_rp.len, pim->serve_rp.items, pim->serve_rp.len,
	};
}

static bool prepare(struct daemon *d, const struct config *config,
		    struct error *error)
{
	struct router *router;
	int socket;

	if (!config->runs_pim || d->router)
		return true;
	socket = raw_open(PIM_PROTOCOL, error);
	if (socket < 0)
		return false;
	router = d->router = xcalloc(1, sizeof(*router));
	router->daemon = d;
	router->socket = socket;
	router->refresh.fire = refresh;
	router->retell.fire = retell;
	router->pim = pim_new(&config->pim->params, &router_ops, d, &d->timers,
			      &d->rng);
	router->readable = daemon_watch(d, socket, on_readable);
	return true;
}

static void configure(struct daemon *d)
{
	if (!d->router)
		return;
	d->router->policy = policy_of(d->config->pim);
	pim_configure(d->router->pim, &d->config->pim->params);
	plan_refresh(d);
	timer_start(&d->timers, &d->router->retell, REFRESH_DELAY);
}

static void port_configure(struct port *port)
{
	struct router *router = port->daemon->router;

	if (router && port->domain == DP_ROUTED_DOMAIN &&
	    !router->ports[port->id])
		router->ports[port->id] = xcalloc(1,
						  sizeof(struct router_port));
}

static void port_remove(struct port *port)
{
	struct router *router = port->daemon->router;

	if (!router)
		return;
	free(router->ports[port->id]);
	router->ports[port->id] = NULL;
}

static void stop(struct daemon *d)
{
	struct router *router = d->router;

	if (!router)
		return;
	if (!daemon_is_leaving(d))
		pim_shutdown(router->pim);
	router_end_grace(d);
	pim_free(router->pim);
	timer_stop(&d->timers, &router->refresh);
	timer_stop(&d->timers, &router->retell);
	event_free(router->readable);
	close(router->socket);
	FOR_EACH(port, router->ports, DP_MAX_PORTS)
		free(*port);
	free(router);
	d->router = NULL;
}

const struct protocol pim_protocol = {
	.prepare = prepare,
	.configure = configure,
	.port_configure = port_configure,
	.port_remove = port_remove,
	.inherit = router_inherit,
	.stop = stop,
	.port_published = port_published,
	.event = take_event,
	.route = take_route,
};
