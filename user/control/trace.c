/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "control/trace.h"

#include <time.h>

#include "control/json.h"
#include "datapath/trace.h"
#include "lib/alloc.h"
#include "lib/ip4.h"
#include "lib/protocol.h"
#include "os/process.h"

enum {
	TICK = 250, /* between the counts of what was left out */
	LEASE = 10 * SECOND,
};

struct watcher {
	struct client *client; /* NULL while the place is free */
	uint64_t left_out; /* here, beside what the data plane has */
	struct ratelimit own_limit; /* of the controller's own lines */
};

struct trace {
	struct box *box;
	struct watcher watchers[DP_MAX_TRACERS];
	struct timer tick;
};

static uint64_t clock_ns(clockid_t clock)
{
	struct timespec now;

	clock_gettime(clock, &now);
	return (uint64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

static double wall_time(uint64_t monotonic)
{
	return (double)(clock_ns(CLOCK_REALTIME) - clock_ns(CLOCK_MONOTONIC) +
			monotonic) /
	       1e9;
}

static json_t *port_number(const struct dp_trace *packet, size_t at)
{
	return protocol_has_ports(packet->protocol) ?
		       json_integer(get16(packet->start + at)) :
		       json_null();
}

static struct addr_text address_text(const struct dp_trace *packet,
				     const struct ip6 *address)
{
	if (packet->ether_type == ETH_TYPE_IP6)
		return ip6_text(address);
	return ip6_is_unspecified(address) ? (struct addr_text){ "0.0.0.0" } :
					     ip_text(address);
}

static struct protocol_text protocol_of(const struct dp_trace *packet)
{
	if (packet->ether_type == ETH_TYPE_ARP)
		return (struct protocol_text){ "arp" };
	return packet->ether_type == ETH_TYPE_WAKE ?
		       (struct protocol_text){ "wake-on-lan" } :
		       protocol_text(packet->protocol);
}

static struct protocol_text type_of(const struct dp_trace *packet)
{
	if (packet->ether_type != ETH_TYPE_ARP)
		return protocol_type_text(packet->protocol, *packet->start);
	return get16(packet->start) == ARP_REPLY ?
		       (struct protocol_text){ "reply" } :
		       (struct protocol_text){ "request" };
}

static json_t *describe(const struct box *box, const struct dp_trace *packet)
{
	struct port_set out;

	memcpy(out.words, packet->out, sizeof(out.words));
	return json_pack(
		"{sf ss ss ss so so so so sI so so ss}", "time",
		wall_time(packet->time), "source",
		address_text(packet, &packet->src).s, "destination",
		address_text(packet, &packet->dst).s, "protocol",
		protocol_of(packet).s, "source_port", port_number(packet, 0),
		"destination_port", port_number(packet, 2), "type",
		json_text(type_of(packet).s), "target",
		packet->ether_type == ETH_TYPE_IP6 ? json_ip6(&packet->target) :
						     json_null(),
		"length", (json_int_t)packet->len, "in",
		json_port(box, packet->in), "out", json_ports(box, &out),
		"reason", reason_name(packet->reason));
}

static void tell(struct trace *trace, const struct dp_trace *packet)
{
	json_t *line = describe(trace->box, packet);

	for (unsigned i = 0; i < DP_MAX_TRACERS; i++) {
		struct watcher *watcher = &trace->watchers[i];

		if (watcher->client && packet->tracers >> i & 1 &&
		    !server_send(watcher->client, line))
			watcher->left_out++;
	}
	json_decref(line);
}

/* Which tracers the packet is for, as they are now. */
static unsigned match(const struct trace *trace, const struct dp_trace *packet)
{
	const struct dp_shared *shared = trace->box->datapath.shared;

	return dp_tracers_of(shared, &packet->src) |
	       dp_tracers_of(shared, &packet->dst) |
	       (ip6_is_unspecified(&packet->target) ?
			0 :
			dp_tracers_of(shared, &packet->target));
}

/* The ring may still have the lines of whoever had the place before. */
static void take_traced(void *trace, const struct dp_trace *traced)
{
	struct dp_trace packet = *traced;

	packet.tracers &= match(trace, &packet);
	tell(trace, &packet);
}

static void take_handled(void *ctx, const struct box_fate *fate)
{
	struct trace *trace = ctx;
	struct dp_trace packet = { .len = fate->len,
				   .in = fate->in,
				   .reason = fate->reason };
	struct packet_view view;

	if (!timer_is_running(&trace->tick) ||
	    !ip_parse(fate->packet, fate->len, &view))
		return;
	packet.time = clock_ns(CLOCK_MONOTONIC);
	packet.ether_type = packet_ether_type(fate->packet);
	packet.src = view.ip.src;
	packet.dst = view.ip.dst;
	packet.protocol = view.protocol;
	if (view.len >= sizeof(packet.start))
		memcpy(packet.start, view.payload, sizeof(packet.start));
	if (view.protocol == NEXT_ICMP && view.len >= nd_fixed_len(ND_NS) &&
	    (*view.payload == ND_NS || *view.payload == ND_NA))
		packet.target = get_ip6(view.payload + ND_UNIT);
	if (fate->out < DP_MAX_PORTS)
		packet.out[fate->out / 64] = 1ULL << fate->out % 64;
	packet.tracers = match(trace, &packet);
	for (unsigned i = 0; i < DP_MAX_TRACERS; i++)
		if (packet.tracers >> i & 1 &&
		    !ratelimit_allows(&trace->watchers[i].own_limit,
				      trace->box->timers->now,
				      SECOND / TRACE_LINES_PER_SECOND,
				      TRACE_LINES_PER_SECOND)) {
			trace->watchers[i].left_out++;
			packet.tracers &= ~(1U << i);
		}
	if (packet.tracers)
		tell(trace, &packet);
}

static void tell_left_out(struct trace *trace, struct watcher *watcher)
{
	json_t *line;

	watcher->left_out += datapath_trace_left_out(&trace->box->datapath,
						     watcher - trace->watchers);
	if (!watcher->left_out)
		return;
	line = json_pack("{sf sI}", "time", process_wall_time(), "left_out",
			 (json_int_t)watcher->left_out);
	if (server_send(watcher->client, line))
		watcher->left_out = 0;
	json_decref(line);
}

static void renew(struct trace *trace)
{
	struct box *box = trace->box;

	datapath_trace_until(&box->datapath, box->timers->now + LEASE);
	timer_start(box->timers, &trace->tick, TICK);
}

static void tick(struct timer *timer)
{
	struct trace *trace = CONTAINER_OF(timer, struct trace, tick);

	FOR_EACH(watcher, trace->watchers, DP_MAX_TRACERS) {
		if (!watcher->client)
			continue;
		tell_left_out(trace, watcher);
		renew(trace);
	}
}

static bool join(void *ctx, struct client *client, const char *argument,
		 struct error *error)
{
	struct trace *trace = ctx;
	struct prefix prefix;

	if (!ip_prefix_parse(argument, &prefix))
		return fail(error, "\"%s\" is no prefix", argument);
	prefix = prefix_of(&prefix.address, prefix.len);
	FOR_EACH(watcher, trace->watchers, DP_MAX_TRACERS) {
		if (watcher->client)
			continue;
		*watcher = (struct watcher){ .client = client };
		renew(trace);
		datapath_trace_write(&trace->box->datapath,
				     watcher - trace->watchers, &prefix);
		return true;
	}
	return fail(error, "%d traces are running already; end one of them",
		    DP_MAX_TRACERS);
}

static void leave(void *ctx, const struct client *client)
{
	struct trace *trace = ctx;

	FOR_EACH(watcher, trace->watchers, DP_MAX_TRACERS) {
		if (watcher->client != client)
			continue;
		watcher->client = NULL;
		datapath_trace_write(&trace->box->datapath,
				     watcher - trace->watchers, NULL);
	}
}

struct trace *trace_open(struct box *box, struct server *server)
{
	static const struct request request = { "trace", .has_argument = true,
						.needs_root = true,
						.join = join, .leave = leave };
	static const struct box_hooks hooks = { .traced = take_traced,
						.handled = take_handled };
	struct trace *trace = xcalloc(1, sizeof(*trace));

	trace->box = box;
	trace->tick.fire = tick;
	server_offer(server, &request, trace);
	box_subscribe(box, &hooks, trace);
	return trace;
}

void trace_close(struct trace *trace)
{
	if (trace)
		timer_stop(trace->box->timers, &trace->tick);
	free(trace);
}
