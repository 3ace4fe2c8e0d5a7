/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The simulator's wires, data planes and hosts. */
#include <utlist.h>

#include "lib/alloc.h"
#include "lib/packet.h"
#include "unit/pim/sim.h"

enum {
	HOP_LIMIT = 16,
	ROUND_AT = IP6_LEN + 8,
	NUMBER_AT = ROUND_AT + 4,
	FLOW_AT = NUMBER_AT + 2,
	PACKET_LEN = FLOW_AT + 1,
	WRONG_PORT_GAP = 100,
};

enum kind { MESSAGE, HANDED_OVER, FRAME, MLD, MLD_FOR_HOST };

struct sim_event {
	struct sim_event *prev, *next;
	msec_t due;
	enum kind kind;
	struct sim_router *router;
	unsigned port;
	enum pim_data why;
	struct pim_envelope envelope;
	size_t len;
	uint8_t data[];
};

static void post(struct sim_event head, const uint8_t *data, msec_t delay)
{
	struct sim_event *event = xcalloc(1, sizeof(*event) + head.len), *after;
	struct sim *sim = head.router->sim;

	head.due = sim->timers.now + delay;
	if (head.kind < FRAME) {
		msec_t *end = &head.router->queue_end[head.kind];

		head.due += rng_up_to(&sim->rng, sim->latency);
		*end = head.due = head.due > *end ? head.due : *end;
	}
	*event = head;
	memcpy(event->data, data, head.len);
	after = sim->queue ? sim->queue->prev : NULL;
	while (after && after->due > head.due)
		after = after == sim->queue ? NULL : after->prev;
	DL_APPEND_ELEM(sim->queue, after, event);
}

static bool is_lost(struct sim *sim)
{
	return rng_up_to(&sim->rng, 99) < sim->loss;
}

void sim_send(void *ctx, unsigned port, const struct pim_envelope *envelope,
	      const uint8_t *message, size_t len)
{
	struct sim_event event = { .port = port,
				   .envelope = *envelope,
				   .len = len };
	const struct ip6 *dst = &envelope->dst;
	struct sim_router *from = ctx;
	struct sim *sim = from->sim;
	struct pim_rpf rpf = { 0 };

	if (port != PIM_NO_PORT && IP6_LEN + len > 1500)
		cr_assert_fail("a message of %zu octets", len);
	for (unsigned r = 0; r < sim->routers_len; r++) {
		bool hears = port == PIM_NO_PORT ?
				     sim_owner(from, dst) == (int)r &&
					     sim_rpf(from, dst, &rpf) :
				     r != from->id &&
					     sim->links[port].up >> r & 1;

		event.router = &sim->routers[r];
		if (hears && !is_lost(sim))
			post(event, message,
			     port == PIM_NO_PORT ? 1 : sim->links[port].delay);
	}
}

void sim_send_mld(struct sim *sim, const struct sim_router *from, unsigned link,
		  const uint8_t *packet, size_t len)
{
	struct sim_event event = { .kind = MLD, .port = link, .len = len };

	FOR_EACH(router, sim->routers, sim->routers_len) {
		event.router = router;
		event.kind = router == from ? MLD_FOR_HOST : MLD;
		if (sim->links[link].up >> router->id & 1 && !is_lost(sim))
			post(event, packet, sim->links[link].delay);
	}
}

static void put_on_link(struct sim *sim, unsigned port, const uint8_t *packet,
			const struct sim_router *from)
{
	struct sim_event event = { .kind = FRAME,
				   .port = port,
				   .len = PACKET_LEN };
	struct sim_link *link = &sim->links[port];
	uint8_t *copies =
		&link->copies[packet[FLOW_AT]]
			     [get16(packet + NUMBER_AT) % SIM_PACKETS];

	if (get32(packet + ROUND_AT) == sim->round && *copies < UINT8_MAX)
		++*copies;
	for (unsigned r = 0; r < sim->routers_len; r++) {
		event.router = &sim->routers[r];
		if (event.router != from && link->up >> r & 1)
			post(event, packet, link->delay);
	}
}

void sim_forward(void *ctx, const uint8_t *packet, size_t len,
		 const struct port_set *oifs)
{
	struct sim_router *router = ctx;
	struct sim *sim = router->sim;
	uint8_t copy[PACKET_LEN];

	if (len != PACKET_LEN)
		cr_assert_fail("a packet of %zu octets", len);
	memcpy(copy, packet, PACKET_LEN);
	if (!--copy[offsetof(struct ip6_header, hop_limit)])
		return;
	FOR_EACH_PORT(port, oifs)
		if (sim->links[port].up >> router->id & 1)
			put_on_link(sim, port, copy, router);
}

struct sim_entry *sim_entry(const struct sim_router *router,
			    const struct ip6 *source, const struct ip6 *group)
{
	struct ip6 key[2] = { *source, *group };
	struct sim_entry *entry;

	HASH_FIND(hh, router->entries, key, sizeof(key), entry);
	return entry;
}

static void hand_over(const struct sim_event *frame, enum pim_data why)
{
	struct sim_event event = *frame;

	event.kind = HANDED_OVER;
	event.why = why;
	post(event, frame->data, 0);
}

static void data_plane(const struct sim_event *frame)
{
	struct sim *sim = frame->router->sim;
	struct ip6 source =
		get_ip6(frame->data + offsetof(struct ip6_header, src));
	struct sim_entry *entry = sim_entry(frame->router, &source,
					    &sim->group);

	if (!entry) {
		hand_over(frame, PIM_DATA_NO_ROUTE);
	} else if (entry->iif == frame->port) {
		entry->packets++;
		sim_forward(frame->router, frame->data, frame->len,
			    &entry->oifs);
		if (entry->flags & PIM_ROUTE_COPY)
			hand_over(frame, PIM_DATA_COPY);
	} else if (entry->flags & PIM_ROUTE_WATCH ||
		   entry->quiet_until <= sim->timers.now) {
		entry->quiet_until = sim->timers.now + WRONG_PORT_GAP;
		hand_over(frame, PIM_DATA_WRONG_PORT);
	}
}

static void deliver(const struct sim_event *event)
{
	struct mld_router *querier =
		event->kind == MLD ? event->router->queriers[event->port] :
				     NULL;
	struct pim *pim = event->router->pim;

	if (event->kind == FRAME)
		data_plane(event);
	else if (event->kind == MLD_FOR_HOST)
		sim_mld_to_host(event->router->sim, event->port, event->data,
				event->len);
	else if (querier)
		mld_router_receive(querier, event->data, event->len,
				   event->due);
	else if (pim && event->kind == MESSAGE)
		pim_receive(pim, event->port, &event->envelope, event->data,
			    event->len);
	else if (pim && event->kind == HANDED_OVER)
		pim_receive_data(pim, event->why, event->port, event->data,
				 event->len);
}

static struct sim_event *take_first(struct sim *sim)
{
	struct sim_event *event = sim->queue;

	DL_DELETE(sim->queue, event);
	return event;
}

void sim_run(struct sim *sim, msec_t duration)
{
	msec_t end = sim->timers.now + duration;

	for (;;) {
		msec_t timer = timers_next(&sim->timers);
		msec_t first = sim->queue ? sim->queue->due : NEVER;
		struct sim_event *event;

		if (timer > end && first > end)
			break;
		timers_run(&sim->timers, timer < first ? timer : first);
		if (!sim->queue || sim->queue->due > sim->timers.now)
			continue;
		event = take_first(sim);
		deliver(event);
		free(event);
	}
	timers_run(&sim->timers, end);
}

void sim_drop_queue(struct sim *sim)
{
	while (sim->queue)
		free(take_first(sim));
}

static void send_packet(struct sim *sim, unsigned flow)
{
	struct ip6 source = sim_address(sim->sources[flow], 0x100 + flow);
	uint8_t packet[PACKET_LEN] = { 0 };

	packet_put_header(packet, &source, &sim->group, NEXT_UDP, HOP_LIMIT,
			  PACKET_LEN - IP6_LEN);
	put32(packet + ROUND_AT, sim->round);
	put16(packet + NUMBER_AT, sim->sent);
	packet[FLOW_AT] = flow;
	put_on_link(sim, sim->sources[flow], packet, NULL);
}

void sim_stream(struct sim *sim, unsigned count, msec_t gap)
{
	for (unsigned i = 0; i < count; i++, sim->sent++) {
		for (unsigned flow = 0; flow < sim->flows; flow++)
			send_packet(sim, flow);
		sim_run(sim, gap);
	}
	sim_run(sim, 100);
}

void sim_forget_copies(struct sim *sim)
{
	FOR_EACH(link, sim->links, sim->links_len)
		memset(link->copies, 0, sizeof(link->copies));
	sim->round++;
	sim->sent = 0;
}

struct sim_tally sim_tally(const struct sim *sim, unsigned link)
{
	struct sim_tally tally = { 0 };

	cr_assert(sim->sent && sim->sent <= SIM_PACKETS);
	for (unsigned flow = 0; flow < sim->flows; flow++) {
		for (unsigned i = 0; i < sim->sent; i++) {
			unsigned copies = sim->links[link].copies[flow][i];

			tally.lost += !copies;
			tally.repeated += copies ? copies - 1 : 0;
		}
	}
	return tally;
}
