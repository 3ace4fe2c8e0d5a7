/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "adapter/vlanhello/adapter.h"

#include "adapter/vlanhello/show.h"
#include "ismp.h"
#include "lib/alloc.h"
#include "os/query.h"
#include "port/entry.h"
#include "port/send.h"
#include "port/status.h"
#include "port/sync.h"

static struct port *port_of(const struct vlanhello_adapter *a, unsigned id)
{
	return &a->box->ports[id];
}

/* The kernel writes the same Ethernet header again. */
static void send_frame(void *ctx, unsigned id, const uint8_t *frame, size_t len)
{
	const struct mac group = ISMP_GROUP;

	port_send_frame(port_of(ctx, id), &group, ETH_TYPE_ISMP,
			frame + ETH_LEN, len - ETH_LEN, TAG_OURS);
}

static void set_state(void *ctx, unsigned id, enum vlanhello_state state)
{
	const struct vlanhello_adapter *a = ctx;
	struct port *port = port_of(a, id);

	port->to_switch = state == VLANHELLO_NETWORK;
	port_write(port);
	server_announce(a->server, "switch-port", "{ss ss}", "interface",
			port->name, "state", vlanhello_state_name(state));
}

static void watch_traffic(void *ctx, unsigned id, bool watch)
{
	const struct vlanhello_adapter *a = ctx;

	datapath_port_watch(&a->box->datapath, id, watch);
}

static void block(void *ctx, unsigned id, bool blocked)
{
	static const char why[] =
		"VlanHello has found a loop; the port opens when it is gone";
	struct port *port = port_of(ctx, id);

	port->blocked = blocked ? why : NULL;
	port_publish(port);
	ports_sync_soon(port->box);
}

static void count(void *ctx, enum reason reason)
{
	((struct vlanhello_adapter *)ctx)->box->counts[reason]++;
}

static struct in_addr switch_ip(const struct box *box)
{
	return box->config->vlanhello->switch_ip.s_addr ?
		       box->config->vlanhello->switch_ip :
		       query_ip4();
}

/* The switch takes the address of the first port that it gets, and keeps it. */
static struct vlanhello *create(struct vlanhello_adapter *a,
				const struct mac *mac)
{
	static const struct vlanhello_ops outputs = {
		send_frame,	      set_state, watch_traffic, block,
		vlanhello_show_event, count
	};
	struct box *box = a->box;

	return vlanhello_new(&(struct vlanhello_setup){
		box->config->vlanhello->params, *mac, switch_ip(box),
		box->timers, &box->rng, &outputs, a });
}

static void *open_adapter(const struct adapter_host *host)
{
	struct vlanhello_adapter *a = xcalloc(1, sizeof(*a));

	a->box = host->box;
	a->server = host->server;
	return a;
}

static void configure(void *ctx)
{
	const struct vlanhello_adapter *a = ctx;

	if (a->vlanhello)
		vlanhello_set_params(a->vlanhello,
				     &a->box->config->vlanhello->params);
}

/* Each proxied link is a topology agent, and all other ports are one more. */
static const char *agent_of(const struct config_port *config)
{
	return config_is_proxied(config) ? config->link->proxy.upstream.text :
					   "";
}

static void port_remove(void *ctx, struct port *port)
{
	const struct vlanhello_adapter *a = ctx;
	const struct config_port *next = port->successor;

	if (!a->vlanhello)
		return;
	/* To the new agent it comes as a new port. */
	if (next && next->own.vlanhello &&
	    strcmp(agent_of(next), agent_of(port->config)) != 0)
		vlanhello_port_set(
			a->vlanhello, port->id,
			&(struct vlanhello_port_config){ .agent = DP_ANY_PORT,
							 .mtu = IP6_MIN_MTU });
	vlanhello_port_remove(a->vlanhello, port->id);
}

static void port_sync(void *ctx, struct port *port)
{
	static const enum vlanhello_mode modes[] = {
		[HELLO_YES] = VLANHELLO_MODE_AUTO,
		[HELLO_NETWORK_ONLY] = VLANHELLO_MODE_NETWORK_ONLY,
		[HELLO_ACCESS] = VLANHELLO_MODE_ACCESS,
	};
	const struct iface *iface = port_iface(port);
	bool proxied = config_is_proxied(port->config);
	struct vlanhello_adapter *a = ctx;
	struct vlanhello_port_config config = {
		.mode = modes[port->config->own.vlanhello],
		.agent = proxied ? port->link + 1 : 0,
		.upstream = port->config->role == ROLE_UPSTREAM,
		.mtu = IP6_MIN_MTU,
		.number = port->id + 1,
	};

	if (!port->config->own.vlanhello || port->removed) {
		port_remove(a, port);
		return;
	}
	if (iface && !iface_is_headerless(iface)) {
		config.up = iface_is_up(iface);
		config.mac = iface->link.lladdr;
		config.mtu = iface->link.mtu;
		if (!a->vlanhello)
			a->vlanhello = create(a, &config.mac);
	}
	if (a->vlanhello)
		vlanhello_port_set(a->vlanhello, port->id, &config);
}

static void port_inherit(void *ctx, struct port *port,
			 const struct dp_port *old)
{
	struct vlanhello_adapter *a = ctx;

	if (!(old->flags & PORT_BLOCKED))
		return;
	port_sync(a, port);
	if (a->vlanhello)
		vlanhello_port_keep_blocked(a->vlanhello, port->id);
}

static void ports_published(void *ctx)
{
	const struct vlanhello_adapter *a = ctx;

	if (a->vlanhello)
		vlanhello_set_ip(a->vlanhello, switch_ip(a->box));
}

static void port_describe(void *ctx, const struct port *port,
			  struct port_entry *entry)
{
	enum config_hello hello = port->config->own.vlanhello;

	(void)ctx;
	port_entry_flag(entry, PORT_VLANHELLO, hello != HELLO_NO);
	port_entry_flag(entry, PORT_KEEPALIVES,
			hello != HELLO_NO && hello != HELLO_ACCESS);
}

static void take_event(void *ctx, struct port *port,
		       const struct dp_event *event, const uint8_t *frame)
{
	struct vlanhello_adapter *a = ctx;

	if (a->vlanhello && event->type == EVENT_ISMP) {
		vlanhello_receive(a->vlanhello, port->id, frame, event->len);
	} else if (a->vlanhello && event->type == EVENT_TRAFFIC) {
		watch_traffic(a, port->id, false);
		vlanhello_traffic(a->vlanhello, port->id);
	}
}

static void stop(void *ctx)
{
	struct vlanhello_adapter *a = ctx;

	vlanhello_free(a->vlanhello);
	a->vlanhello = NULL;
}

const struct adapter_ops vlanhello_adapter_ops = {
	.open = open_adapter,
	.stop = stop,
	.configure = configure,
	.port_inherit = port_inherit,
	.hooks.port_sync = port_sync,
	.hooks.port_describe = port_describe,
	.hooks.ports_published = ports_published,
	.hooks.port_remove = port_remove,
	.hooks.event = take_event,
	.show = &vlanhello_show,
};
