/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The adapter of VlanHello. */
#include <arpa/inet.h>

#include "daemon/server.h"
#include "ismp.h"
#include "os/query.h"
#include "os/sender.h"
#include "proto/vlanhello/vlanhello.h"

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

static json_t *json_ip4(struct in_addr address)
{
	char text[INET_ADDRSTRLEN];

	return json_string(inet_ntop(AF_INET, &address, text, sizeof(text)));
}

static json_t *show_switch(const struct ismp_switch *s)
{
	return json_pack(
		"{ss sI so ss so si sI sI}", "switch", mac_text(&s->mac).s,
		"port", (json_int_t)s->port_number, "ip", json_ip4(s->ip),
		"chassis", mac_text(&s->chassis_mac).s, "chassis_ip",
		json_ip4(s->chassis_ip), "type", s->type, "level",
		(json_int_t)s->level, "options", (json_int_t)s->options);
}

/* The fields of the relay structure (RFC 2641 2.3). */
static void report(void *ctx, const struct vlanhello_event *event)
{
	const char *name = vlanhello_event_name(event->type);
	const struct ismp_switch *neighbor = event->neighbor;
	struct port *port = port_of(ctx, event->port);

	server_announce(ctx, "topology", "{ss si ss sI si sI so}", "interface",
			port->name, "number", event->type, "name", name, "port",
			(json_int_t)event->port_number, "agent", event->agent,
			"delta_options", (json_int_t)event->delta_options,
			"neighbor",
			neighbor ? show_switch(neighbor) : json_null());
	if (!daemon_may_log(ctx, &port->log_limit))
		return;
	if (neighbor)
		log_info(
			"%s: topology event %d, %s: switch %s port %u, level %u, options 0x%x (0x%x changed)",
			port->name, event->type, name,
			mac_text(&neighbor->mac).s, neighbor->port_number,
			neighbor->level, neighbor->options,
			event->delta_options);
	else
		log_info("%s: topology event %d, %s", port->name, event->type,
			 name);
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
	static const struct vlanhello_ops ops = { send_frame,	 set_state,
						  watch_traffic, block,
						  report,	 daemon_count };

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

static void port_remove(struct port *port)
{
	if (port->daemon->vlanhello)
		vlanhello_port_remove(port->daemon->vlanhello, port->id);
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

	if (!port->config->own.vlanhello) {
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
	if (d->vlanhello)
		vlanhello_free(d->vlanhello);
}

static json_t *show_port(const struct port *port)
{
	const struct vlanhello *box = port->daemon->vlanhello;
	struct vlanhello_port_status status = { 0 };
	struct vlanhello_neighbor_status n;
	json_t *neighbors = json_array();

	if (box)
		vlanhello_port_status(box, port->id, &status);
	for (size_t i = 0;
	     box && vlanhello_neighbor_status(box, port->id, i, &n); i++) {
		json_t *neighbor = show_switch(&n.sender);

		json_object_update_new(
			neighbor,
			json_pack("{ss so so}", "relation",
				  vlanhello_relation_name(n.relation), "age",
				  json_seconds(n.age), "expires",
				  json_seconds(n.expires)));
		json_array_append_new(neighbors, neighbor);
	}
	return json_pack("{ss ss sb sb so}", "interface", port->name, "state",
			 vlanhello_state_name(status.state), "looped",
			 status.looped, "blocked", status.blocked, "neighbors",
			 neighbors);
}

json_t *switches_show(struct daemon *d)
{
	json_t *list = json_array();

	FOR_PORTS(port, d)
		if (port->config->own.vlanhello)
			json_array_append_new(list, show_port(port));
	return list;
}

const struct protocol vlanhello_protocol = {
	.configure = configure,
	.port_remove = port_remove,
	.stop = stop,
	.port_sync = port_sync,
	.box_synced = box_synced,
	.event = take_event,
};
