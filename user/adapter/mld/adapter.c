/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* MLD's inputs. */
#include "adapter/mld/adapter.h"

#include "adapter/mld/inherit.h"
#include "adapter/mld/outputs.h"
#include "adapter/mld/pins.h"
#include "adapter/mld/show.h"
#include "lib/alloc.h"
#include "mld.h"
#include "port/entry.h"
#include "port/locals.h"
#include "port/send.h"
#include "port/sync.h"

static void *open_adapter(const struct adapter_host *host)
{
	struct mld_adapter *a = xcalloc(1, sizeof(*a));

	a->host = host;
	a->box = host->box;
	a->env.timers = a->box->timers;
	a->env.rng = &a->box->rng;
	return a;
}

static void configure(void *ctx)
{
	struct mld_adapter *a = ctx;

	a->env.groups.max = a->env.sources.max =
		a->box->config->global->max_groups;
}

static enum mld_domain_kind kind_of(const struct config_port *config)
{
	if (!config->link)
		return MLD_ROUTED;
	return config_is_proxied(config) ? MLD_SNOOPED : MLD_PROXIED;
}

static struct mld_adapter_domain *domain_of(struct mld_adapter *a,
					    const struct port *port)
{
	struct mld_adapter_domain *domain = a->domains[port->domain];
	enum mld_domain_kind kind = kind_of(port->config);

	if (domain)
		return domain;
	domain = a->domains[port->domain] = xcalloc(1, sizeof(*domain));
	domain->adapter = a;
	domain->id = port->domain;
	domain->mld = mld_domain_new(&a->env, kind,
				     kind == MLD_ROUTED ? &mld_routed_outputs :
							  &mld_link_outputs,
				     domain);
	if (kind == MLD_SNOOPED)
		domain->prompter = mld_prompter_new(
			a->env.timers, port->link, &mld_prompt_outputs, domain);
	return domain;
}

static struct mld_prompter *prompter_of(const struct mld_adapter *a,
					const struct port *port)
{
	const struct mld_adapter_domain *domain =
		config_is_proxied(port->config) ? a->domains[port->domain] :
						  NULL;

	return domain ? domain->prompter : NULL;
}

static void free_router(struct mld_adapter *a, const struct port *port)
{
	struct mld_router *router = router_of(a, port);

	if (!router)
		return;
	/* A proxied port floods before it loses its routes. */
	a->ports[port->id].router = NULL;
	port_write(port);
	datapath_sets_refresh(&a->box->datapath);
	mld_router_free(router);
}

static void port_configure(void *ctx, struct port *port)
{
	struct mld_adapter *a = ctx;
	struct mld_router **router = &a->ports[port->id].router;
	bool runs = config_runs_mld(port->config);
	bool silent = !runs && port->domain == DP_ROUTED_DOMAIN;
	const struct config_interface *own = &port->config->own;
	bool upstream = port->config->role == ROLE_UPSTREAM;

	if (config_is_proxied(port->config))
		domain_of(a, port); /* for its prompter, snooping or not */
	if (!(runs || silent) || silent != a->ports[port->id].silent)
		free_router(a, port);
	a->ports[port->id].silent = silent;
	if (!runs && !silent)
		return;
	if (*router)
		mld_router_configure(*router, &own->mld_params);
	else
		*router = mld_router_new(domain_of(a, port)->mld, port->id,
					 upstream, &own->mld_params);
	if (upstream)
		mld_domain_configure(
			domain_of(a, port)->mld,
			&(struct mld_proxy_options){
				own->scope_boundary,
				port->config->link->proxy.always_forward });
}

static void free_domain(struct mld_adapter_domain **domain)
{
	if (!*domain)
		return;
	if ((*domain)->prompter)
		mld_prompter_free((*domain)->prompter);
	mld_domain_free((*domain)->mld);
	free(*domain);
	*domain = NULL;
}

static void port_remove(void *ctx, struct port *port)
{
	struct mld_adapter *a = ctx;

	free_router(a, port);
	if (prompter_of(a, port))
		mld_prompter_set_port(prompter_of(a, port), port->id, false);
	if (port->config->role == ROLE_UPSTREAM)
		free_domain(&a->domains[port->domain]);
	a->ports[port->id] = (struct mld_adapter_port){ 0 };
}

static void stop(void *ctx)
{
	struct mld_adapter *a = ctx;

	FOR_EACH(domain, a->domains, ARRAY_LEN(a->domains))
		free_domain(domain);
	memset(a->ports, 0, sizeof(a->ports));
}

static enum datapath_mask mask_of(const struct port *port,
				  const struct mld_adapter_port *own)
{
	if (port->domain == DP_ROUTED_DOMAIN)
		return MASK_LISTED;
	if (config_is_proxied(port->config) &&
	    (!own->router || port->to_switch))
		return MASK_ALWAYS;
	if (own->standing == MLD_CLOSED)
		return MASK_NEVER;
	return own->standing == MLD_FILTERED ? MASK_LISTED : MASK_ALWAYS;
}

static void port_describe(void *ctx, const struct port *port,
			  struct port_entry *entry)
{
	const struct mld_adapter *a = ctx;
	const struct mld_adapter_port *own = &a->ports[port->id];

	entry->mask = mask_of(port, own);
	port_entry_flag(entry, PORT_MLD, own->router && !own->silent);
	port_entry_flag(entry, PORT_MROUTER,
			own->standing == MLD_ROUTER_PORT || port->to_switch);
	port_entry_flag(entry, PORT_MULTICAST,
			kind_of(port->config) == MLD_PROXIED &&
				own->standing != MLD_CLOSED);
}

/* In a loop a port can lose the election to one that is then blocked. */
static bool defers_to_blocked_port(const struct box *box,
				   const struct mld_router *router)
{
	struct mld_querier_info querier = mld_router_querier(router);

	FOR_PORTS(other, box)
		if (other->blocked && !querier.self &&
		    iface_has(port_iface(other), &querier.address))
			return true;
	return false;
}

/* A switch forgets its listeners at a loss of carrier too short to be seen. */
static bool has_flapped(struct mld_adapter_port *own, const struct iface *iface)
{
	uint32_t before = own->carrier_ups;

	own->carrier_ups = iface->link.carrier_ups;
	return before && before != own->carrier_ups;
}

static void port_published(void *ctx, struct port *port)
{
	struct mld_adapter *a = ctx;
	struct mld_prompter *prompter = prompter_of(a, port);
	struct mld_router *router = router_of(a, port);
	const struct iface *iface = port_iface(port);
	bool forwards = iface && port->status.state == PORT_FORWARDING;
	bool flapped = iface && has_flapped(&a->ports[port->id], iface);
	const struct ip6 *source;

	if (prompter && flapped)
		mld_prompter_set_port(prompter, port->id, false);
	if (prompter)
		mld_prompter_set_port(prompter, port->id, forwards);
	if (!router)
		return;
	if (!forwards) {
		mld_router_down(router);
		return;
	}
	if ((flapped && is_proxy_upstream(port)) ||
	    defers_to_blocked_port(port->box, router))
		mld_router_down(router);
	source = iface_source(iface, true);
	if (!source)
		source = port->stand_in;
	mld_router_up(router, a->ports[port->id].silent ? NULL : source,
		      iface->link.mtu);
}

static void ports_published(void *ctx)
{
	mld_pins_sync(ctx);
}

/* The pins come first, lest we insist on what only the box has wanted. */
static void take_upstream_report(struct mld_adapter *a, const struct port *port,
				 const struct dp_event *event,
				 const uint8_t *packet)
{
	if (port->box_listens)
		mld_pins_sync_port(a, port);
	mld_router_overhear(router_of(a, port), packet, event->len);
}

/*
 * On a routed port the box's Reports count like a host's. So do those of
 * version 1 on a snooped one, since they suppress a host's. Those of a kernel
 * that no program has asked for a wider group would only fill the tables.
 */
static void take_box_report(struct mld_router *router, struct port *port,
			    const struct dp_event *event, const uint8_t *packet)
{
	bool counts = router && port->config->role != ROLE_UPSTREAM &&
		      (!config_is_proxied(port->config) ||
		       mld_packet_type(packet, event->len) != MLD_V2_REPORT);

	if (counts && !port->box_listens)
		locals_sync(port->box);
	else
		ports_sync_soon(port->box);
	if (counts && port->box_listens)
		mld_router_receive(router, packet, event->len, event->time);
}

static void take_event(void *ctx, struct port *port,
		       const struct dp_event *event, const uint8_t *packet)
{
	struct mld_adapter *a = ctx;
	struct mld_prompter *prompter = prompter_of(a, port);
	struct mld_router *router = router_of(a, port);

	if (event->type != EVENT_MLD)
		return;
	if (event->from_box) {
		if (router && is_proxy_upstream(port))
			take_upstream_report(a, port, event, packet);
		take_box_report(a->ports[port->id].silent ? NULL : router, port,
				event, packet);
		return;
	}
	if (router)
		mld_router_receive(router, packet, event->len, event->time);
	if (!prompter || mld_packet_type(packet, event->len) != MLD_QUERY)
		return;
	mld_prompter_hear(prompter, port->id, packet, event->len);
	/* The box has groups on each port, if only solicited-node ones. */
	for (const struct port *other = port->next; other != port;
	     other = other->next)
		if (other->status.state == PORT_FORWARDING)
			port_send_multicast(other, packet, event->len,
					    TAG_OURS | TAG_TO_BOX);
}

/* A Report of the box may be among the lost events. */
static void resync(void *ctx)
{
	struct mld_adapter *a = ctx;

	locals_sync(a->box);
	mld_pins_sync(a);
}

static void retell_group(void *ctx, const struct mld_group_info *group)
{
	const struct adapter_host *host = ((struct mld_adapter *)ctx)->host;
	struct listener listener = { group->port, NULL, &group->group,
				     group->exclude ? LISTENER_EXCLUDE :
						      LISTENER_INCLUDE };

	if (ip6_multicast_scope(&group->group) <= IP6_SCOPE_LINK)
		return;
	FOR_EACH(source, group->sources, group->source_count) {
		listener.source = &source->address;
		if (!group->exclude || !source->expires)
			host->listener(host, &listener);
	}
	listener.source = NULL;
	listener.wish = LISTENER_INCLUDE;
	if (group->exclude)
		host->listener(host, &listener);
}

static void retell_listeners(void *ctx)
{
	struct mld_adapter *a = ctx;

	FOR_PORTS(port, a->box)
		if (router_of(a, port) && port->domain == DP_ROUTED_DOMAIN)
			mld_router_groups(router_of(a, port), retell_group, a);
}

const struct adapter_ops mld_adapter_ops = {
	.open = open_adapter,
	.stop = stop,
	.configure = configure,
	.port_configure = port_configure,
	.inherit = mld_inherit,
	.retell_listeners = retell_listeners,
	.hooks.port_describe = port_describe,
	.hooks.port_published = port_published,
	.hooks.ports_published = ports_published,
	.hooks.port_remove = port_remove,
	.hooks.event = take_event,
	.hooks.resync = resync,
	.show = &mld_show,
};
