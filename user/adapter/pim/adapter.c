/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* PIM's inputs. */
#include "adapter/pim/adapter.h"

#include <errno.h>
#include <unistd.h>

#include "adapter/pim/outputs.h"
#include "adapter/pim/routes.h"
#include "adapter/pim/show.h"
#include "lib/alloc.h"
#include "lib/ip4.h"
#include "lib/packet.h"
#include "os/raw.h"
#include "port/entry.h"
#include "port/events.h"
#include "port/send.h"

enum {
	MESSAGES_PER_TURN = 256,
	REFRESH_DELAY = 100, /* routes change in bursts */
	RETELL_DELAY = 10 * 1000,
};

static void refresh(struct timer *timer)
{
	pim_refresh(CONTAINER_OF(timer, struct pim_adapter, refresh)->pim);
}

static void plan_refresh(struct pim_adapter *a)
{
	if (a->pim && !timer_is_running(&a->refresh))
		timer_start(a->box->timers, &a->refresh, REFRESH_DELAY);
}

static void on_readable(void *ctx)
{
	struct pim_adapter *a = ctx;
	unsigned events = EVENTS_PER_TURN;
	uint8_t message[UINT16_MAX];
	struct raw_path path;
	ssize_t len;

	if (raw_take_errors(a->socket))
		plan_refresh(a);
	for (int i = 0; i < MESSAGES_PER_TURN &&
			(len = raw_receive(a->socket, &path, message,
					   sizeof(message))) >= 0;
	     i++) {
		const struct port *port = port_of_ifindex(a->box, path.ifindex);
		bool known = port && port->domain == DP_ROUTED_DOMAIN;
		struct pim_envelope envelope = { path.src, path.dst,
						 path.traffic_class,
						 path.hop_limit };

		/*
		 * A Register's packet may have come by the source tree before
		 * it, and the listeners on that link then have it already.
		 */
		if (!ip6_is_multicast(&path.dst))
			events_take(a->box, &events);
		pim_receive(a->pim, known ? port->id : PIM_NO_PORT, &envelope,
			    message, len);
	}
}

static void take_event(void *ctx, struct port *port,
		       const struct dp_event *event, const uint8_t *packet)
{
	const struct pim_adapter *a = ctx;
	uint8_t copy[DP_PACKET_MAX];
	struct dp_event too_big = *event;
	enum pim_data why;

	if (event->type == EVENT_NO_ROUTE)
		why = PIM_DATA_NO_ROUTE;
	else if (event->type == EVENT_WRONG_PORT)
		why = PIM_DATA_WRONG_PORT;
	else if (event->type == EVENT_COPY)
		why = PIM_DATA_COPY;
	else
		return;
	if (!a->pim || event->len > sizeof(copy))
		return;
	memcpy(copy, packet, event->len);
	ip_finish_checksum(copy, event->len);
	too_big.mtu = pim_receive_data(a->pim, why, port->id, copy, event->len);
	if (too_big.mtu)
		port_too_big(port, &too_big, copy);
}

static void take_listener(void *ctx, const struct listener *listener)
{
	static const enum pim_listener wishes[] = {
		[LISTENER_NONE] = PIM_LISTENER_NONE,
		[LISTENER_INCLUDE] = PIM_LISTENER_INCLUDE,
		[LISTENER_EXCLUDE] = PIM_LISTENER_EXCLUDE,
	};
	struct pim_adapter *a = ctx;
	const struct pim_adapter_port *told = a->ports[listener->port];

	if (!told || !told->ifindex || box_is_leaving(a->box))
		return;
	if (!pim_set_listener(a->pim, listener->port, listener->group,
			      listener->source, wishes[listener->wish]) &&
	    !timer_is_running(&a->retell))
		timer_start(a->box->timers, &a->retell, RETELL_DELAY);
}

static void retell(struct timer *timer)
{
	const struct adapter_host *host =
		CONTAINER_OF(timer, struct pim_adapter, retell)->host;

	host->retell_listeners(host);
}

static void rerouted(void *ctx)
{
	plan_refresh(ctx);
}

/* Until it has a link-local address, a PIM port serves only its hosts. */
static void gather_facts(const struct port *port,
			 struct pim_adapter_port *facts)
{
	const struct iface *iface = port_iface(port);
	const struct ip6 *source;

	memset(facts, 0, sizeof(*facts)); /* it is compared with its padding */
	if (port->status.state != PORT_FORWARDING || !iface ||
	    !port->box->config->runs_pim)
		return;
	source = iface_source(iface, true);
	facts->ifindex = iface->link.ifindex;
	facts->mtu = iface->link.mtu;
	facts->dr_priority = port->config->own.dr_priority;
	facts->scope_boundary = port->config->own.scope_boundary;
	facts->bsr_border = port->config->own.bsr_border;
	facts->no_mld = !port->config->own.mld;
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

static void listen_on(int socket, const struct port *port, uint32_t old,
		      uint32_t new)
{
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
static bool still_works(const struct box *box,
			const struct pim_adapter_port *told)
{
	const struct iface *iface = iface_find(&box->ifaces, told->ifindex);

	return iface && iface_is_up(iface);
}

static void port_published(void *ctx, struct port *port)
{
	struct pim_adapter *a = ctx;
	struct pim_adapter_port now, *told = a->ports[port->id];

	if (!told)
		return;
	gather_facts(port, &now);
	/* NOLINTNEXTLINE(*-memory-comparison): the padding is cleared */
	if (!memcmp(&now, told, sizeof(now)))
		return;
	if (told->ifindex && told->ifindex != now.ifindex)
		pim_port_down(a->pim, port->id, still_works(port->box, told));
	listen_on(a->socket, port, told->enabled ? told->ifindex : 0,
		  now.enabled ? now.ifindex : 0);
	memcpy(told, &now, sizeof(now));
	if (now.ifindex)
		pim_port_up(a->pim, port->id,
			    &(struct pim_port_config){
				    now.enabled, now.dr_priority,
				    now.scope_boundary, now.bsr_border,
				    now.no_mld, now.mtu, now.address,
				    now.secondary, now.secondary_len });
	plan_refresh(a);
}

static struct rp_policy policy_of(const struct config_pim *pim)
{
	return (struct rp_policy){
		pim->embedded_rp,    pim->allow.items,
		pim->allow.len,	     pim->deny.items,
		pim->deny.len,	     pim->static_rp.items,
		pim->static_rp.len,  pim->serve_rp.items,
		pim->serve_rp.len,   pim->anycast_rp.items,
		pim->anycast_rp.len,
	};
}

static void *open_adapter(const struct adapter_host *host)
{
	struct pim_adapter *a = xcalloc(1, sizeof(*a));

	a->host = host;
	a->box = host->box;
	a->refresh.fire = refresh;
	a->retell.fire = retell;
	return a;
}

static bool prepare(void *ctx, const struct config *config, struct error *error)
{
	struct pim_adapter *a = ctx;

	if (!config->runs_pim || a->pim)
		return true;
	a->socket = raw_open(PIM_PROTOCOL, error);
	if (a->socket < 0)
		return false;
	a->pim = pim_new(&config->pim->params, &a->policy, &pim_outputs, a,
			 a->box->timers, &a->box->rng);
	a->readable = loop_watch(a->box->loop, a->socket, on_readable, a);
	return true;
}

static void configure(void *ctx)
{
	struct pim_adapter *a = ctx;
	const struct config_pim *config = a->box->config->pim;

	if (!a->pim)
		return;
	a->policy = policy_of(config);
	pim_configure(a->pim, &config->params);
	plan_refresh(a);
	timer_start(a->box->timers, &a->retell, REFRESH_DELAY);
}

static void port_configure(void *ctx, struct port *port)
{
	struct pim_adapter *a = ctx;

	if (a->pim && port->domain == DP_ROUTED_DOMAIN && !a->ports[port->id])
		a->ports[port->id] = xcalloc(1, sizeof(**a->ports));
}

static void port_describe(void *ctx, const struct port *port,
			  struct port_entry *entry)
{
	(void)ctx;
	port_entry_flag(entry, PORT_MULTICAST,
			!port->config->link && port->box->config->runs_pim);
}

static void port_remove(void *ctx, struct port *port)
{
	struct pim_adapter *a = ctx;

	free(a->ports[port->id]);
	a->ports[port->id] = NULL;
}

static void stop(void *ctx)
{
	struct pim_adapter *a = ctx;

	if (!a->pim)
		return;
	if (!box_is_leaving(a->box))
		pim_shutdown(a->pim);
	pim_routes_end_grace(a);
	pim_free(a->pim);
	a->pim = NULL;
	timer_stop(a->box->timers, &a->refresh);
	timer_stop(a->box->timers, &a->retell);
	loop_unwatch(a->readable);
	close(a->socket);
	FOR_PORTS(port, a->box)
		port_remove(a, port);
}

const struct adapter_ops pim_adapter_ops = {
	.open = open_adapter,
	.stop = stop,
	.prepare = prepare,
	.configure = configure,
	.port_configure = port_configure,
	.inherit = pim_routes_inherit,
	.listener = take_listener,
	.hooks.port_describe = port_describe,
	.hooks.port_published = port_published,
	.hooks.port_remove = port_remove,
	.hooks.rerouted = rerouted,
	.hooks.event = take_event,
	.show = &pim_show,
};
