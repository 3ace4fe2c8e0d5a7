/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The other nodes on a rig's links. */
#include "unit/mld/rig.h"

struct ip6 nth_source(unsigned n)
{
	return (struct ip6){ { 0x20, 0x01, 0x0d, 0xb8, [14] = n >> 8,
			       n & 0xff } };
}

struct ip6 nth_group(unsigned n)
{
	return (struct ip6){ { 0xff, 0x05, [14] = n >> 8, n & 0xff } };
}

struct mld_list letters(const char *text, struct ip6 room[RIG_SOURCES])
{
	size_t len = strlen(text);

	for (size_t i = 0; i < len; i++)
		room[i] = nth_source(text[i] - 'a' + 1);
	return (struct mld_list){ room, len };
}

static void keep(void *ctx, unsigned port, const uint8_t *packet, size_t len)
{
	struct frame *frame = ctx;

	cr_assert(!port && !frame->len);
	memcpy(frame->data, packet, len);
	frame->len = len;
}

static void check_count(void *ctx, enum reason reason)
{
	cr_assert(ctx && reason >= MLD_SENT_QUERY &&
		  reason <= MLD_SENT_DISCOVERY);
}

struct mld_output output_to(struct frame *frame, const char *sender)
{
	static const struct mld_ops ops = { .send = keep,
					    .count = check_count };

	frame->len = 0;
	return (struct mld_output){ &ops, frame, 0, MLD_MAX_PACKET,
				    ip6_from(sender) };
}

void frame_seal(struct frame *frame)
{
	struct ip6 src = get_ip6(frame->data + 8),
		   dst = get_ip6(frame->data + 24);
	size_t at = IP6_LEN + MLD_HOP_BY_HOP_LEN;
	uint8_t *body = frame->data + at;

	put16(frame->data + 4, frame->len - IP6_LEN);
	put16(body + MLD_CHECKSUM_AT, 0);
	put16(body + MLD_CHECKSUM_AT,
	      packet_checksum(&src, &dst, NEXT_ICMP, body, frame->len - at));
}

void hear(struct rig *rig, unsigned port, const struct frame *frame)
{
	struct mld_message message;

	if (!rig->listener) {
		mld_router_receive(rig->routers[port], frame->data, frame->len,
				   rig->timers.now);
		return;
	}
	cr_assert_not(mld_parse(frame->data, frame->len, rig->params.version,
				&message));
	mld_listener_hear(rig->listener, &message);
}

void hear_record(struct rig *rig, unsigned port, struct mld_record record)
{
	struct frame frame;
	struct mld_output out = output_to(&frame, HOST);
	struct mld_report report = { .out = &out };

	mld_report_add(&report, &record);
	mld_report_flush(&report);
	hear(rig, port, &frame);
}

void hear_g(struct rig *rig, unsigned port, uint8_t type, const char *sources)
{
	struct ip6 room[RIG_SOURCES];

	hear_record(rig, port,
		    (struct mld_record){ type, ip6_from(G),
					 letters(sources, room) });
}

void hear_v1(struct rig *rig, unsigned port, enum mld_type type,
	     const char *group)
{
	struct frame frame;
	struct mld_output out = output_to(&frame, HOST);

	mld_send_v1(&out, type, IP6(group));
	hear(rig, port, &frame);
}

void hear_query(struct rig *rig, unsigned port, const char *sender,
		struct mld_query query)
{
	struct frame frame;
	struct mld_output out = output_to(&frame, sender);

	mld_send_query(&out, &query);
	hear(rig, port, &frame);
}

void hear_general(struct rig *rig, unsigned port, const char *sender)
{
	hear_query(rig, port, sender,
		   (struct mld_query){ rig->params.version,
				       .max_delay = 10 * SECOND });
}

void hear_specific(struct rig *rig, unsigned port, unsigned version,
		   const char *sources)
{
	struct ip6 room[RIG_SOURCES];

	hear_query(rig, port, LOWER,
		   (struct mld_query){ version, ip6_from(G), SECOND,
				       .sources = letters(sources, room) });
}

void listen_g(struct rig *rig, bool exclude, const char *sources)
{
	struct ip6 room[RIG_SOURCES];
	struct mld_list list = letters(sources, room);

	mld_listener_set(rig->listener, IP6(G), exclude, &list);
	rig_wait(rig, 1);
}
