/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "unit/ndproxy/bench.h"

const char *const bench_address[] = { "fe80::100", "fe80::101", "fe80::102",
				      "fe80::103" };
const char *const bench_lladdr[] = { "02:00:00:00:01:00", "02:00:00:00:01:01",
				     "02:00:00:00:01:02", MAC_NONE };

static void record(void *ctx, const struct ndproxy_port *port,
		   const struct mac *to, const void *packet, size_t len,
		   unsigned tag)
{
	struct bench *b = ctx;

	if (b->sent_count % 256 == 0)
		b->sent = xreallocarray(b->sent, b->sent_count + 256,
					sizeof(*b->sent));
	b->sent[b->sent_count++] =
		(struct bench_sent){ b->timers.now, port - b->link.ports, tag,
				     *to, frame_of(packet, len) };
}

static void count(void *ctx, enum reason reason)
{
	((struct bench *)ctx)->counts[reason]++;
}

static bool global_address(void *ctx, struct ip6 *address)
{
	const struct bench *b = ctx;

	if (b->global_address)
		*address = ip6_from(b->global_address);
	return b->global_address;
}

/* The slot of the address, or else a free one. */
static struct bench_entry *slot(struct bench *b, const struct ip6 *address)
{
	struct bench_entry *unused = b->entries;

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
	const struct bench_entry *entry = slot(ctx, address);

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
	((struct bench *)ctx)->changes[change]++;
}

static struct dp_hold hold_check(void *ctx, const struct ndproxy_port *port)
{
	struct bench *b = ctx;
	struct dp_hold *hold = &b->holds[port - b->link.ports];

	if (hold->until <= b->timers.now)
		hold->until = 0;
	return *hold;
}

static void port_changed(void *ctx, const struct ndproxy_port *port)
{
	struct bench *b = ctx;

	b->states[port - b->link.ports] = port->state;
}

static void route_changed(void *ctx, const struct ndproxy_route *route,
			  bool present)
{
	struct bench *b = ctx;
	struct ndproxy_route *r = b->routes, *end = r + b->route_count;

	while (r < end &&
	       (memcmp(r, route, offsetof(struct ndproxy_route, on_link)) !=
			0 ||
		r->on_link != route->on_link || r->learn != route->learn))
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

struct bench *bench_new(void)
{
	static const struct ndproxy_ops ops = {
		.send = record,
		.count = count,
		.global_address = global_address,
		.neighbor_read = neighbor_read,
		.neighbor_delete = neighbor_delete,
		.neighbor_changed = neighbor_changed,
		.hold_check = hold_check,
		.port_changed = port_changed,
		.route_changed = route_changed,
	};
	const uint16_t ids[] = { PORT_ID(UP), PORT_ID(LAN1), PORT_ID(LAN2),
				 PORT_ID(PPP) };
	struct bench *b = xcalloc(1, sizeof(*b));

	b->timers.now = 10 * MINUTE;
	b->link = (struct ndproxy){
		.ops = &ops, .ctx = b, .timers = &b->timers, .rng = &b->rng
	};
	ndproxy_init(&b->link, ids, ARRAY_LEN(ids));
	return b;
}

struct bench *bench_running(void)
{
	struct bench *b = bench_new();

	for (unsigned port = UP; port <= LAN2; port++)
		bench_start(b, port);
	return b;
}

void bench_free(struct bench *b)
{
	ndproxy_free(&b->link);
	cr_expect_eq(timers_next(&b->timers), NEVER,
		     "a timer outlives the link");
	timers_free(&b->timers);
	free(b->sent);
	free(b);
}

void bench_set_up(struct bench *b, unsigned port, bool up)
{
	const struct ndproxy_interface interface = {
		.up = up,
		.headerless = port == PPP,
		.mtu = port == LAN2 ? 1400 : 1500,
		.lladdr = frame_lladdr(bench_lladdr[port]),
		.link_local = ip6_from(bench_address[port]),
	};

	ndproxy_set_interface(&b->link.ports[port], &interface);
}

/* A router answers, so that no Router Solicitation is due for a long time. */
void bench_start(struct bench *b, unsigned port)
{
	bench_set_up(b, port, true);
	bench_wait(b, 3 * SECOND);
	cr_assert_eq(b->states[port], NDPROXY_FORWARDING);
	bench_advertise(b, ROUTER, msg_ra(0, 9000, NOTHING));
	b->sent_count = 0;
}

void bench_wait(struct bench *b, msec_t duration)
{
	pass_time(&b->timers, duration);
}

void bench_event(struct bench *b, struct dp_event event, const char *address,
		 struct frame packet)
{
	event.port = PORT_ID(event.port);
	event.address = frame_address(address);
	event.lladdr = frame_lladdr(MAC_A);
	event.len = packet.len;
	ndproxy_event(&b->link, &event, packet.b);
}

void bench_miss(struct bench *b, unsigned port, const char *target,
		struct frame packet)
{
	bench_event(b, (struct dp_event){ .type = EVENT_MISS, .port = port },
		    target, packet);
}

void bench_hold(struct bench *b, unsigned port, msec_t duration)
{
	b->holds[port].until = b->timers.now + duration;
	bench_event(b, (struct dp_event){ .type = EVENT_HELD, .port = port },
		    ROUTER, NOTHING);
}

void bench_advertise(struct bench *b, const char *router, struct frame message)
{
	bench_event(b, (struct dp_event){ .type = EVENT_RA }, router,
		    pkt_icmp(router, "ff02::1", message));
}

struct bench_entry *bench_entry(struct bench *b, const char *address)
{
	return slot(b, IP6(address));
}

void bench_learn(struct bench *b, const char *address, unsigned port,
		 const char *lladdr, bool confirmed)
{
	msec_t now = b->timers.now;

	*bench_entry(b, address) =
		(struct bench_entry){ ip6_from(address),
				      { PORT_ID(port), frame_lladdr(lladdr),
					now, confirmed ? now : 0, 0 },
				      true };
	bench_event(b,
		    (struct dp_event){ .type = EVENT_NEIGHBOR, .port = port },
		    address, NOTHING);
}

void bench_use(struct bench *b, const char *address)
{
	bench_entry(b, address)->value.used = b->timers.now;
	bench_event(b, (struct dp_event){ .type = EVENT_NEIGHBOR }, address,
		    NOTHING);
}

msec_t bench_take(struct bench *b, unsigned port, const char *lladdr,
		  struct frame packet, unsigned tag)
{
	struct frame frame = frame_eth(MAC_NONE, lladdr, packet);
	struct bench_sent *sent = b->sent, *end = sent + b->sent_count;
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

msec_t bench_take_nd(struct bench *b, unsigned port, const char *lladdr,
		     const char *dst, struct frame message)
{
	if (port != PPP)
		message = JOIN(message, opt_slla(bench_lladdr[port]));
	return bench_take(b, port, lladdr,
			  pkt_icmp(bench_address[port], dst, message),
			  TAG_OURS);
}

size_t bench_count(const struct bench *b, unsigned port, uint8_t type)
{
	size_t found = 0;

	FOR_EACH(sent, b->sent, b->sent_count)
		found += sent->port == port &&
			 sent->packet.b[PKT_NEXT_AT] == NEXT_ICMP &&
			 sent->packet.b[IP6_LEN] == type;
	return found;
}
