/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The adapter of VlanHello. */
#include "daemon/switches.h"

#include "daemon/server.h"
#include "ismp.h"
#include "os/query.h"
#include "os/sender.h"

static struct port *port_of(void *daemon, unsigned id)
{
	return &((struct daemon *)daemon)->ports[id];
}

/* The kernel writes the same Ethernet header again. */
static void send_frame(void *ctx, unsigned id, const uint8_t *frame, size_t len)
{
	struct sender_target target = { port_of(ctx, id)->attachment.ifindex,
					TAG_MAGIC | TAG_OURS, ETH_TYPE_ISMP,
					ISMP_GROUP };
	struct daemon *d = ctx;

	if (!sender_send(d->sender, &target, frame + ETH_LEN, len - ETH_LEN))
		d->counts[SEND_FAILED]++;
}

static void set_state(void *ctx, unsigned id, enum vlanhello_state state)
{
	struct port *port = port_of(ctx, id);

	port->to_switch = state == VLANHELLO_NETWORK;
	port_write(port);
	server_announce(ctx, "switch-port", "{ss ss}", "interface", port->name,
			"state", vlanhello_state_name(state));
}

static void watch_traffic(void *ctx, unsigned id, bool watch)
{
	datapath_port_watch(&((struct daemon *)ctx)->datapath, id, watch);
}

static void block(void *ctx, unsigned id, bool blocked)
{
	port_of(ctx, id)->blocked = blocked;
	port_publish(port_of(ctx, id));
	ports_sync_soon(ctx);
}

static struct in_addr switch_ip(const struct daemon *d)
{
	return d->config->vlanhello->switch_ip.s_addr ?
		       d->config->vlanhello->switch_ip :
		       query_ip4();
}

/* The switch takes the address of the first port that it gets, and keeps it. */
static struct vlanhello *create(struct daemon *d, const struct mac *mac)
{
	static const struct vlanhello_ops ops = {
		send_frame, set_state,	     watch_traffic,
		block,	    switches_report, daemon_count
	};

	return vlanhello_new(&(struct vlanhello_setup){
		d->config->vlanhello->params, *mac, switch_ip(d), &d->timers,
		&d->rng, &ops, d });
}

static void configure(struct daemon *d)
{
	if (d->vlanhello)
		vlanhello_set_params(d->vlanhello,
				     &d->config->vlanhello->params);
}

/* Each proxied link is a topology agent, and all other ports are one more. */
static const char *agent_of(const struct config_port *config)
{
	return config_is_proxied(config) ? config->link->proxy.upstream.text :
					   "";
}

static void port_remove(struct port *port)
{
	const struct config_port *next = port->successor;
	struct vlanhello *box = port->daemon->vlanhello;

	if (!box)
		return;
	/* To the new agent it comes as a new port. */
	if (next && next->own.vlanhello &&
	    strcmp(agent_of(next), agent_of(port->config)) != 0)
		vlanhello_port_set(
			box, port->id,
			&(struct vlanhello_port_config){ .agent = DP_ANY_PORT,
							 .mtu = IP6_MIN_MTU });
	vlanhello_port_remove(box, port->id);
}

static void port_sync(struct port *port)
{
	static const enum vlanhello_mode modes[] = {
		[HELLO_YES] = VLANHELLO_MODE_AUTO,
		[HELLO_NETWORK_ONLY] = VLANHELLO_MODE_NETWORK_ONLY,
		[HELLO_ACCESS] = VLANHELLO_MODE_ACCESS,
	};
	const struct iface *iface = port_iface(port);
	bool proxied = config_is_proxied(port->config);
	struct daemon *d = port->daemon;
	struct vlanhello_port_config config = {
		.mode = modes[port->config->own.vlanhello],
		.agent = proxied ? port->link + 1 : 0,
		.upstream = port->config->role == ROLE_UPSTREAM,
		.mtu = IP6_MIN_MTU,
		.number = port->id + 1,
	};

	if (!port->config->own.vlanhello || port->removed) {
		port_remove(port);
		return;
	}
	if (iface && !iface_is_headerless(iface)) {
		config.up = iface_is_up(iface);
		config.mac = iface->link.lladdr;
		config.mtu = iface->link.mtu;
		if (!d->vlanhello)
			d->vlanhello = create(d, &config.mac);
	}
	if (d->vlanhello)
		vlanhello_port_set(d->vlanhello, port->id, &config);
}

static void port_inherit(struct port *port, const struct dp_port *old)
{
	if (!(old->flags & PORT_BLOCKED))
		return;
	port_sync(port);
	if (port->daemon->vlanhello)
		vlanhello_port_keep_blocked(port->daemon->vlanhello, port->id);
}

static void box_synced(struct daemon *d)
{
	if (d->vlanhello)
		vlanhello_set_ip(d->vlanhello, switch_ip(d));
}

static void take_event(struct port *port, const struct dp_event *event,
		       const uint8_t *frame)
{
	struct vlanhello *box = port->daemon->vlanhello;

	if (box && event->type == EVENT_ISMP) {
		vlanhello_receive(box, port->id, frame, event->len);
	} else if (box && event->type == EVENT_TRAFFIC) {
		watch_traffic(port->daemon, port->id, false);
		vlanhello_traffic(box, port->id);
	}
}

static void stop(struct daemon *d)
{
	vlanhello_free(d->vlanhello);
}

const struct protocol vlanhello_protocol = {
	.configure = configure,
	.port_remove = port_remove,
	.port_inherit = port_inherit,
	.stop = stop,
	.port_sync = port_sync,
	.box_synced = box_synced,
	.event = take_event,
};
