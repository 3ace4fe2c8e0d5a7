/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The ND proxy of one link, under any events of the data plane. */
#include "fuzz/script.h"
#include "fuzz/table.h"
#include "lib/ip4.h"
#include "proto/ndproxy/ndproxy.h"

enum { PORTS = 3 };
enum {
	ADVERT,
	WAIT,
	MISS,
	TOO_BIG,
	LEARN,
	CONTEST,
	HOLD,
	PORT,
	LOSE,
	OWN_FRAME,
	STRANGER,
	DHCP,
	LEASE,
	FRAGMENT,
	OFFER,
	SOLICIT,
	ACTIONS
};

struct world {
	struct ndproxy link;
	struct timers timers;
	struct rng rng;
	struct table neighbors, routes, returns;
	struct dp_hold holds[PORTS];
	bool has_global;
};

static void send_packet(void *ctx, const struct ndproxy_port *port,
			const struct mac *to, const void *packet, size_t len,
			unsigned tag)
{
	struct packet_view view;

	(void)ctx, (void)to;
	REQUIRE(len <= port->interface.mtu);
	if (tag & TAG_FINISH) /* a held packet, which is not of our making */
		return;
	if (packet_ether_type(packet) == ETH_TYPE_ARP) {
		REQUIRE(port->interface.ipv4 &&
			len == sizeof(struct arp_message));
		return;
	}
	REQUIRE(ip_parse(packet, len, &view));
	if (packet_is_ip4(packet)) { /* an error or a fragment */
		size_t header = view.payload - (const uint8_t *)packet;

		REQUIRE(header + view.len == len &&
			!checksum_of(packet, header));
		return;
	}
	if (view.protocol == NEXT_NONE) { /* a probe for loops */
		REQUIRE(len == DP_PROBE_LEN);
		return;
	}
	REQUIRE(view.protocol == NEXT_ICMP && IP6_LEN + view.len == len);
	REQUIRE(!packet_checksum(&view.ip.src, &view.ip.dst, NEXT_ICMP,
				 view.payload, view.len));
}

static bool global_address(void *ctx, struct ip6 *address)
{
	*address = script_address("2001:db8:1::5");
	return ((struct world *)ctx)->has_global;
}

static bool ip4_address(void *ctx, const struct ip6 *peer, struct ip6 *address)
{
	bool has_one = ((struct world *)ctx)->has_global;

	(void)peer;
	if (has_one)
		*address = script_address("::ffff:192.0.2.2");
	return has_one;
}

static bool neighbor_read(void *ctx, const struct ip6 *address,
			  struct dp_neighbor *entry)
{
	struct table_row *row = table_find(&((struct world *)ctx)->neighbors,
					   table_key(address, NULL, 0));

	if (row)
		*entry = row->neighbor;
	return row;
}

static void neighbor_delete(void *ctx, const struct ip6 *address)
{
	table_delete(&((struct world *)ctx)->neighbors,
		     table_key(address, NULL, 0));
}

static void neighbor_changed(void *ctx, const struct ndproxy_neighbor *n,
			     enum ndproxy_change change)
{
	(void)ctx, (void)change;
	REQUIRE(n->entry.port < PORTS);
}

static struct dp_hold hold_check(void *ctx, const struct ndproxy_port *port)
{
	struct world *w = ctx;

	if (w->holds[port->id].until <= w->timers.now)
		w->holds[port->id].until = 0;
	return w->holds[port->id];
}

static void hold_down(void *ctx, const struct ndproxy_port *port,
		      const struct ip6 *sender)
{
	struct world *w = ctx;

	REQUIRE(port->id);
	w->holds[port->id] = (struct dp_hold){ w->timers.now + MINUTE, *sender,
					       .cause = HOLD_OWN_FRAME };
}

static bool return_write(void *ctx, const struct prefix *prefix,
			 const struct dp_return *route)
{
	struct table *returns = &((struct world *)ctx)->returns;
	struct table_key key = table_key(&prefix->address, NULL, prefix->len);

	REQUIRE(prefix->len && prefix->len <= 128 && (!route || route->port));
	if (route)
		table_get(returns, key);
	else
		REQUIRE(table_delete(returns, key));
	return true;
}

static void port_changed(void *ctx, const struct ndproxy_port *port)
{
	(void)ctx;
	REQUIRE(port->interface.up || port->state == NDPROXY_DOWN);
}

static void route_changed(void *ctx, const struct ndproxy_route *route,
			  bool present)
{
	struct table *routes = &((struct world *)ctx)->routes;
	struct table_key key =
		table_key(&route->prefix.address, &route->router,
			  (route->port << 8 | route->prefix.len) << 2 |
				  route->on_link << 1 | route->learn);

	REQUIRE(route->prefix.len <= 128);
	REQUIRE(!ip6_is_multicast(&route->prefix.address));
	if (present)
		table_get(routes, key);
	else
		REQUIRE(table_delete(routes, key));
}

static void set_port(struct world *w, unsigned id, uint8_t bits)
{
	struct ndproxy_interface interface = {
		.up = !(bits & 1),
		.headerless = bits & 2,
		.point_to_point = bits & (2 | 64),
		.routes = bits & 4,
		.ipv4 = !(bits & (2 | 64 | 128)),
		.mtu = bits & 8 ? IP6_MIN_MTU : 1500,
		.lladdr = { { 2, [4] = bits & 16, id } },
		.link_local = script_address(bits & 32 ? "::" : "fe80::5"),
	};

	ndproxy_set_interface(&w->link.ports[id], &interface);
}

static void offer(struct world *w, uint8_t bits)
{
	struct ndproxy_offer new = { .advertise = !(bits & 1),
				     .way_out = !(bits & 2),
				     .mtu = bits & 4 ? IP6_MIN_MTU : 0,
				     .resolver_count =
					     bits & 8 ? DP_MAX_RESOLVERS : 0,
				     .prefix_count = OFFER_MAX_PREFIXES };

	for (size_t i = 0; i < new.resolver_count; i++)
		new.resolvers[i] = (struct ip6){ { 0xfd, bits >> 6, i } };
	for (size_t i = 0; i < OFFER_MAX_PREFIXES; i++)
		new.prefixes[i] = (struct ndproxy_prefix){
			{ { { 0x20, 0x01, 0x0d, 0xb8, bits >> 5, i } }, 64 },
			bits & 16 ? w->timers.now + MINUTE : NEVER,
			NEVER
		};
	ndproxy_set_offer(&w->link, &new);
}

static void learn(struct world *w, const struct dp_event *event, uint8_t bits)
{
	msec_t now = w->timers.now;

	table_get(&w->neighbors, table_key(&event->address, NULL, 0))
		->neighbor = (struct dp_neighbor){ event->port, event->lladdr,
						   now, bits & 4 ? now : 0,
						   bits & 8 ? now : 0 };
}

/* The address of an event is the destination of its packet. */
static struct dp_event event_of(const struct step *step)
{
	struct dp_event event = {
		.lladdr = { { 2, [5] = step->argument & 2 } },
		.port = step->port % PORTS,
		.mtu = IP6_MIN_MTU,
		.len = step->len,
		.from_box = step->argument & 1,
	};

	if (step->len >= IP4_LEN && packet_is_ip4(step->data))
		event.address =
			get_ip4(step->data + offsetof(struct ip4_header, dst));
	else if (step->len >= IP6_LEN)
		event.address =
			get_ip6(step->data + offsetof(struct ip6_header, dst));
	return event;
}

static void take(struct world *w, const struct step *step)
{
	static const uint8_t types[ACTIONS] = {
		[ADVERT] = EVENT_RA,	       [MISS] = EVENT_MISS,
		[TOO_BIG] = EVENT_TOO_BIG,     [LEARN] = EVENT_NEIGHBOR,
		[CONTEST] = EVENT_CONTESTED,   [HOLD] = EVENT_HELD,
		[OWN_FRAME] = EVENT_OWN_FRAME, [STRANGER] = EVENT_STRANGER,
		[DHCP] = EVENT_DHCP,	       [SOLICIT] = EVENT_RS,
		[LEASE] = EVENT_LEASE,	       [FRAGMENT] = EVENT_FRAGMENT,
	};
	struct dp_event event = event_of(step);
	unsigned action = step->action % ACTIONS;

	if (action == LEARN)
		learn(w, &event, step->argument);
	if (action == FRAGMENT)
		event.out = step->argument & 4 ? DP_ANY_PORT :
						 step->argument >> 6;
	if (action == HOLD)
		w->holds[event.port].until = w->timers.now + MINUTE;

	if (action == WAIT) {
		script_wait(&w->timers, step->argument);
	} else if (action == PORT) {
		set_port(w, event.port, step->argument);
	} else if (action == OFFER) {
		offer(w, step->argument);
	} else if (action == LOSE) {
		neighbor_delete(w, &event.address);
		ndproxy_resync(&w->link);
	} else {
		event.type = types[action];
		ndproxy_event(&w->link, &event, step->data);
	}
}

int LLVMFuzzerTestOneInput(const uint8_t *input, size_t len)
{
	static const struct ndproxy_ops ops = {
		send_packet,	 script_count,	  global_address,
		neighbor_read,	 neighbor_delete, neighbor_changed,
		hold_check,	 hold_down,	  port_changed,
		route_changed,	 return_write,	  ip4_address,
		.handled = NULL,
	};
	struct script script = script_open(input, len);
	struct world w = { .link = { .ops = &ops,
				     .ctx = &w,
				     .timers = &w.timers,
				     .rng = &w.rng },
			   .timers.now = MINUTE,
			   .has_global = script.settings & 1 };

	ndproxy_init(&w.link, 0);
	for (unsigned id = 1; id < PORTS; id++)
		ndproxy_port_add(&w.link, id);
	for (unsigned id = 0; id < PORTS; id++)
		set_port(&w, id, 0);
	script_wait(&w.timers, 11);
	while (script_next(&script))
		take(&w, &script.step);

	script_outwait(&w.timers);
	REQUIRE(!w.link.neighbors && !w.link.pending);
	FOR_EACH(port, w.link.ports, PORTS) {
		REQUIRE(!port->pending && !port->held_bytes);
		set_port(&w, port->id, 1);
	}
	FOR_EACH(port, w.link.ports + 1, PORTS - 1)
		ndproxy_port_remove(port);
	ndproxy_free(&w.link);
	table_end(&w.neighbors);
	table_end(&w.routes);
	table_end(&w.returns);
	script_end(&w.timers);
	return 0;
}
