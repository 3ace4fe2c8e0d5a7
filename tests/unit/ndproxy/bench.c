/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "unit/ndproxy/bench.h"

const char *const nd_address[] = { "fe80::100", "fe80::101", "fe80::102",
				   "fe80::103" };
const char *const nd_lladdr[] = { "02:00:00:00:01:00", "02:00:00:00:01:01",
				  "02:00:00:00:01:02", MAC_NONE };

static void record(void *ctx, const struct ndproxy_port *port,
		   const struct mac *to, const void *packet, size_t len,
		   unsigned tag)
{
	struct nd_bench *b = ctx;

	if (b->sent_count % 256 == 0)
		b->sent = xreallocarray(b->sent, b->sent_count + 256,
					sizeof(*b->sent));
	b->sent[b->sent_count++] =
		(struct nd_sent){ b->timers.now, port - b->link.ports, tag, *to,
				  frame_of(packet, len) };
}

static void count(void *ctx, enum reason reason)
{
	((struct nd_bench *)ctx)->counts[reason]++;
}

static bool global_address(void *ctx, struct ip6 *address)
{
	const struct nd_bench *b = ctx;

	if (b->global_address)
		*address = ip6_from(b->global_address);
	return b->global_address;
}

static bool ip4_address(void *ctx, const struct ip6 *peer, struct ip6 *address)
{
	const struct nd_bench *b = ctx;

	(void)peer;
	if (b->ip4_address)
		*address = ip6_from(b->ip4_address);
	return b->ip4_address;
}

/* The slot of the address, or else a free one. */
static struct nd_entry *slot(struct nd_bench *b, const struct ip6 *address)
{
	struct nd_entry *unused = b->entries;

	FOR_EACH(entry, b->entries, ARRAY_LEN(b->entries)) {
		if (!entry->present)
			unused = entry;
		else if (ip6_equal(&entry->address, address))
			return entry;
	}
	return unused;
}

static bool neighbor_read(void *ctx, const struct ip6 *address,
			  struct dp_neighbor *value)
{
	const struct nd_entry *entry = slot(ctx, address);

	*value = entry->value;
	return entry->present;
}

static void neighbor_delete(void *ctx, const struct ip6 *address)
{
	slot(ctx, address)->present = false;
}

static void neighbor_changed(void *ctx, const struct ndproxy_neighbor *n,
			     enum ndproxy_change change)
{
	(void)n;
	((struct nd_bench *)ctx)->changes[change]++;
}

static struct dp_hold hold_check(void *ctx, const struct ndproxy_port *port)
{
	struct nd_bench *b = ctx;
	struct dp_hold *hold = &b->holds[port - b->link.ports];

	if (hold->until <= b->timers.now)
		hold->until = 0;
	return *hold;
}

static void hold_down(void *ctx, const struct ndproxy_port *port,
		      const struct ip6 *sender)
{
	struct nd_bench *b = ctx;

	b->holds[port - b->link.ports] =
		(struct dp_hold){ b->timers.now + 60 * MINUTE, *sender,
				  port->interface.lladdr, HOLD_OWN_FRAME };
}

static bool return_write(void *ctx, const struct prefix *prefix,
			 const struct dp_return *route)
{
	struct nd_bench *b = ctx;
	struct nd_return *r = b->returns, *end = r + b->return_count;

	while (r < end && prefix_compare(&r->prefix, prefix))
		r++;
	cr_assert(route || r < end, "deleted a route that it never gave");
	*r = route ? (struct nd_return){ *prefix, *route } : end[-1];
	b->return_count += route ? r == end : -1;
	return true;
}

static void port_changed(void *ctx, const struct ndproxy_port *port)
{
	struct nd_bench *b = ctx;

	b->states[port - b->link.ports] = port->state;
}

static void route_changed(void *ctx, const struct ndproxy_route *route,
			  bool present)
{
	struct nd_bench *b = ctx;
	struct ndproxy_route *r = b->routes, *end = r + b->route_count;

	while (r < end &&
	       (memcmp(r, route, offsetof(struct ndproxy_route, on_link)) !=
			0 ||
		r->on_link != route->on_link || r->learn != route->learn ||
		r->port != route->port))
		r++;
	if (present) {
		*r = *route;
		b->route_count += r == end;
	} else {
		cr_assert(r < end, "withdrew a route that it never gave");
		memmove(r, r + 1, (end - r - 1) * sizeof(*r));
		b->route_count--;
	}
}

struct nd_bench *nd_bench_new(void)
{
	static const struct ndproxy_ops ops = {
		.send = record,
		.count = count,
		.global_address = global_address,
		.ip4_address = ip4_address,
		.neighbor_read = neighbor_read,
		.neighbor_delete = neighbor_delete,
		.neighbor_changed = neighbor_changed,
		.hold_check = hold_check,
		.hold_down = hold_down,
		.port_changed = port_changed,
		.return_write = return_write,
		.route_changed = route_changed,
	};
	const uint16_t ids[] = { PORT_ID(UP), PORT_ID(LAN1), PORT_ID(LAN2),
				 PORT_ID(PPP) };
	struct nd_bench *b = xcalloc(1, sizeof(*b));

	b->timers.now = 10 * MINUTE;
	b->link = (struct ndproxy){
		.ops = &ops, .ctx = b, .timers = &b->timers, .rng = &b->rng
	};
	ndproxy_init(&b->link, ids[0]);
	FOR_EACH(id, ids + 1, ARRAY_LEN(ids) - 1)
		memset(ndproxy_port_add(&b->link, *id)->secret, *id,
		       DP_PROBE_LEN - IP6_LEN);
	return b;
}

struct nd_bench *nd_bench_running(void)
{
	struct nd_bench *b = nd_bench_new();

	for (unsigned port = UP; port <= LAN2; port++)
		nd_start(b, port);
	return b;
}

void nd_bench_free(struct nd_bench *b)
{
	ndproxy_free(&b->link);
	cr_expect_eq(timers_next(&b->timers), NEVER,
		     "a timer outlives the link");
	timers_free(&b->timers);
	free(b->sent);
	free(b);
}

void nd_set_up(struct nd_bench *b, unsigned port, bool up)
{
	const struct ndproxy_interface interface = {
		.up = up,
		.headerless = port == PPP,
		.point_to_point = port == PPP,
		.mtu = port == LAN2 ? 1400 : 1500,
		.lladdr = frame_lladdr(nd_lladdr[port]),
		.link_local = ip6_from(nd_address[port]),
	};

	ndproxy_set_interface(&b->link.ports[port], &interface);
}

/* A router answers, so that no Router Solicitation is due for a long time. */
void nd_start(struct nd_bench *b, unsigned port)
{
	nd_set_up(b, port, true);
	nd_wait(b, 3 * SECOND);
	cr_assert_eq(b->states[port], NDPROXY_FORWARDING);
	nd_advertise(b, ROUTER, msg_ra(0, 9000, NOTHING));
	b->sent_count = 0;
}

void nd_wait(struct nd_bench *b, msec_t duration)
{
	pass_time(&b->timers, duration);
}

void nd_event(struct nd_bench *b, struct dp_event event, const char *address,
	      struct frame packet)
{
	event.port = PORT_ID(event.port);
	event.address = frame_address(address);
	event.lladdr = frame_lladdr(MAC_A);
	event.len = packet.len;
	ndproxy_event(&b->link, &event, packet.b);
}

void nd_miss(struct nd_bench *b, unsigned port, const char *target,
	     struct frame packet)
{
	nd_event(b, (struct dp_event){ .type = EVENT_MISS, .port = port },
		 target, packet);
}

void nd_hold(struct nd_bench *b, unsigned port, msec_t duration)
{
	b->holds[port].until = b->timers.now + duration;
	nd_event(b, (struct dp_event){ .type = EVENT_HELD, .port = port },
		 ROUTER, NOTHING);
}

void nd_advertise(struct nd_bench *b, const char *router, struct frame message)
{
	nd_event(b, (struct dp_event){ .type = EVENT_RA }, router,
		 pkt_icmp(router, "ff02::1", message));
}

struct nd_entry *nd_entry(struct nd_bench *b, const char *address)
{
	return slot(b, IP6(address));
}

void nd_learn(struct nd_bench *b, const char *address, unsigned port,
	      const char *lladdr, bool confirmed)
{
	msec_t now = b->timers.now;

	*nd_entry(b, address) = (struct nd_entry){ ip6_from(address),
						   { PORT_ID(port),
						     frame_lladdr(lladdr), now,
						     confirmed ? now : 0, 0 },
						   true };
	nd_event(b, (struct dp_event){ .type = EVENT_NEIGHBOR, .port = port },
		 address, NOTHING);
}

void nd_use(struct nd_bench *b, const char *address)
{
	nd_entry(b, address)->value.used = b->timers.now;
	nd_event(b, (struct dp_event){ .type = EVENT_NEIGHBOR }, address,
		 NOTHING);
}

msec_t nd_take(struct nd_bench *b, unsigned port, const char *lladdr,
	       struct frame packet, unsigned tag)
{
	struct frame frame = frame_eth(MAC_NONE, lladdr, packet);
	struct nd_sent *sent = b->sent, *end = sent + b->sent_count;
	msec_t at;

	while (sent < end && sent->port != port)
		sent++;
	cr_assert(sent < end, "port %u never sent %s", port,
		  frame_text(&packet).s);
	cr_assert(frame_equal(&sent->packet, &packet),
		  "port %u sent %s, not %s", port, frame_text(&sent->packet).s,
		  frame_text(&packet).s);
	cr_assert(port == PPP || !memcmp(&sent->to, frame.b, sizeof(sent->to)),
		  "sent to %s", mac_text(&sent->to).s);
	cr_assert_eq(sent->tag, tag);
	at = sent->at;
	memmove(sent, sent + 1, (end - sent - 1) * sizeof(*sent));
	b->sent_count--;
	return at;
}

msec_t nd_take_own(struct nd_bench *b, unsigned port, const char *lladdr,
		   const char *dst, struct frame message)
{
	if (port != PPP)
		message = JOIN(message, opt_slla(nd_lladdr[port]));
	return nd_take(b, port, lladdr,
		       pkt_icmp(nd_address[port], dst, message), TAG_OURS);
}

void nd_skip(struct nd_bench *b, uint8_t type)
{
	size_t kept = 0;

	FOR_EACH(sent, b->sent, b->sent_count)
		if (sent->packet.b[PKT_NEXT_AT] != NEXT_ICMP ||
		    sent->packet.b[IP6_LEN] != type)
			b->sent[kept++] = *sent;
	b->sent_count = kept;
}

size_t nd_count(const struct nd_bench *b, unsigned port, uint8_t type)
{
	size_t found = 0;

	FOR_EACH(sent, b->sent, b->sent_count)
		found += sent->port == port &&
			 sent->packet.b[PKT_NEXT_AT] == NEXT_ICMP &&
			 sent->packet.b[IP6_LEN] == type;
	return found;
}
