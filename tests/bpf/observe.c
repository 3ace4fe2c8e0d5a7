/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Sending one frame, and finding out all that it caused. */
#include "bpf/observe.h"

#include <arpa/inet.h>
#include <errno.h>
#include <limits.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

#include "bpf/effect.h"
#include "datapath/map.h"

enum { LOOPBACK_IFINDEX = 1, FENCE_TIMEOUT = 10000 };

struct snapshot {
	uint64_t counts[REASON_COUNT];
	struct dp_hold holds[RIG_PORTS];
	struct effect neighbors[RIG_NEIGHBORS];
	struct ip6 addresses[RIG_NEIGHBORS];
	size_t neighbor_count;
};

/* XDP and then TC may both report a frame, so a repeat is no difference. */
static void note(struct outcome *outcome, struct effect effect)
{
	FOR_EACH(slot, outcome->effects, MAX_EFFECTS) {
		if (*slot->text && strcmp(slot->text, effect.text) != 0)
			continue;
		*slot = effect;
		return;
	}
	cr_assert_fail("one effect too many: %s", effect.text);
}

void observe_event(void *ctx, const struct dp_event *event, const __u8 *packet)
{
	const struct rig *rig = ctx;
	struct frame sent = rig_packet(rig->in);
	struct mac source = { 0 };

	if (rig->in->place % RIG_PORTS != PPP && event->type != EVENT_LOST)
		memcpy(&source, rig->in->frame.b + ETH_ALEN, sizeof(source));
	if (event->type == EVENT_FRAGMENT) /* it has the next hop instead */
		source = event->lladdr;
	if (!mac_equal(&source, &event->lladdr) || event->len > sent.len ||
	    memcmp(packet, sent.b, event->len) != 0)
		note(rig->outcome,
		     (struct effect){ "event misquotes the frame" });
	note(rig->outcome,
	     event_with(event->type,
			event->from_box ? BOX(event->port) : event->port,
			ip6_text(&event->address).s, event->len, event->mtu));
}

static void take_snapshot(const struct rig *rig, struct snapshot *s)
{
	struct map_dump dump = map_dump(
		MAP_FD(&rig->dp, neighbors), sizeof(struct dp_neighbor_key),
		sizeof(struct dp_neighbor), RIG_NEIGHBORS);
	const struct dp_neighbor_key *keys = dump.keys;
	const struct dp_neighbor *n = dump.values;

	datapath_add_counts(&rig->dp, s->counts);
	for (unsigned port = 0; port < RIG_PORTS; port++)
		s->holds[port] = rig->dp.ports[port].hold;
	s->neighbor_count = dump.len;
	for (size_t i = 0; i < s->neighbor_count; i++) {
		s->addresses[i] = keys[i].address;
		s->neighbors[i] = (n[i].confirmed ? reachable : stale)(
			ip6_text(&keys[i].address).s, n[i].port,
			mac_text(&n[i].lladdr).s);
	}
	free(dump.keys);
	free(dump.values);
}

static const char *entry_of(const struct snapshot *s, const struct ip6 *address)
{
	for (size_t i = 0; i < s->neighbor_count; i++)
		if (ip6_equal(&s->addresses[i], address))
			return s->neighbors[i].text;
	return "";
}

static void diff_neighbors(const struct snapshot *old,
			   const struct snapshot *new, struct outcome *outcome)
{
	for (size_t i = 0; i < new->neighbor_count; i++)
		if (strcmp(entry_of(old, &new->addresses[i]),
			   new->neighbors[i].text) != 0)
			note(outcome, new->neighbors[i]);
	FOR_EACH(address, old->addresses, old->neighbor_count)
		if (!*entry_of(new, address))
			note(outcome, forgotten(ip6_text(address).s));
}

static void diff_holds(const struct snapshot *old, const struct snapshot *new,
		       struct outcome *outcome)
{
	for (unsigned port = 0; port < RIG_PORTS; port++) {
		const struct dp_hold *was = &old->holds[port];
		const struct dp_hold *hold = &new->holds[port];
		uint64_t minutes = (hold->until + 30000 - rig_now()) / 60000;

		/* One renewed at once ends a tick later, or does not. */
		if (hold->until > was->until + 30000 ||
		    hold->cause != was->cause)
			note(outcome,
			     held(port, hold->cause, ip6_text(&hold->sender).s,
				  mac_text(&hold->lladdr).s, minutes));
	}
}

/* The frame's own reason comes first in the enum, and others are effects. */
static void diff_counts(const struct snapshot *old, const struct snapshot *new,
			struct outcome *outcome)
{
	for (enum reason reason = 0; reason < REASON_COUNT; reason++) {
		uint64_t times = new->counts[reason] - old->counts[reason];

		if (reason == PASS_TO_TC)
			outcome->left_to_tc = times;
		else if (times == 1 && !outcome->reason)
			outcome->reason = reason;
		else if (times)
			note(outcome, counted(reason));
	}
}

static void see(struct outcome *outcome, const struct sighting *sighting)
{
	FOR_EACH(slot, outcome->out, MAX_SIGHTINGS) {
		if (slot->frame.len)
			continue;
		*slot = *sighting;
		return;
	}
	cr_assert_fail("one frame too many on %s",
		       rig_place_name(sighting->place));
}

static void drain_wire(const struct rig *rig, unsigned port)
{
	uint8_t octets[FRAME_MAX];
	ssize_t len;

	while ((len = read(rig->wire[port], octets, sizeof(octets))) > 0)
		see(rig->outcome,
		    &(struct sighting){ port, frame_of(octets, len) });
}

static void drain_stack(const struct rig *rig, int fd)
{
	struct sockaddr_ll from = { 0 };
	socklen_t size = sizeof(from);
	uint8_t octets[FRAME_MAX];
	ssize_t len;

	while ((len = recvfrom(fd, octets, sizeof(octets), 0,
			       (struct sockaddr *)&from, &size)) > 0) {
		for (unsigned port = 0; port < RIG_PORTS; port++)
			if (rig->ifindex[port] == (uint32_t)from.sll_ifindex)
				see(rig->outcome,
				    &(struct sighting){
					    BOX(port), frame_of(octets, len) });
		size = sizeof(from);
	}
}

/* ENOBUFS is how the egress hook says that it dropped the frame. */
static void transmit(const struct rig *rig, uint32_t ifindex, uint16_t protocol,
		     uint32_t mark, const struct frame *frame)
{
	struct sockaddr_ll to = { .sll_family = AF_PACKET,
				  .sll_protocol = htons(protocol),
				  .sll_ifindex = (int)ifindex };

	rig_need(!setsockopt(rig->fence, SOL_SOCKET, SO_MARK, &mark,
			     sizeof(mark)),
		 "SO_MARK");
	rig_need(sendto(rig->fence, frame->b, frame->len, 0,
			(struct sockaddr *)&to, sizeof(to)) >= 0 ||
			 errno == ENOBUFS,
		 "sendto");
}

/*
 * A redirect to the box waits in this CPU's backlog. A frame through the
 * loopback device queues behind it, so nothing is on its way once that is back.
 */
static void await_quiet(const struct rig *rig)
{
	struct frame frame = frame_hex(MAC_NONE MAC_NONE "88b5 00");
	struct pollfd fence = { .fd = rig->fence, .events = POLLIN };

	transmit(rig, LOOPBACK_IFINDEX, ETH_P_802_EX1, 0, &frame);
	rig_need(poll(&fence, 1, FENCE_TIMEOUT) == 1, "loopback");
	while (read(rig->fence, frame.b, sizeof(frame.b)) > 0)
		;
}

static void inject(const struct rig *rig, const struct sighting *in,
		   unsigned tag)
{
	const struct frame *frame = &in->frame;
	unsigned port = in->place % RIG_PORTS;

	if (in->place == port)
		rig_need(write(rig->wire[port], frame->b, frame->len) > 0,
			 rig_place_name(port));
	else
		transmit(rig, rig->ifindex[port],
			 port == PPP ? ETH_P_IPV6 :
				       frame->b[12] << 8 | frame->b[13],
			 tag ? TAG_MAGIC | tag : 0, frame);
}

void rig_send(struct rig *rig, const struct sighting *in, unsigned tag,
	      struct outcome *outcome)
{
	struct snapshot old = { 0 }, new = { 0 };

	*outcome = (struct outcome){ 0 };
	rig->in = in;
	rig->outcome = outcome;
	take_snapshot(rig, &old);
	inject(rig, in, tag);
	await_quiet(rig);
	take_snapshot(rig, &new);

	for (unsigned port = 0; port < RIG_PORTS; port++)
		drain_wire(rig, port);
	FOR_EACH(fd, rig->stack, ARRAY_LEN(rig->stack))
		drain_stack(rig, *fd);
	diff_counts(&old, &new, outcome);
	diff_neighbors(&old, &new, outcome);
	diff_holds(&old, &new, outcome);
	if (!datapath_poll(&rig->dp, &(unsigned){ UINT_MAX }))
		note(outcome, (struct effect){ "events lost" });
}
