/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The expected packets are as scapy builds them. */
#include "unit/mld/rig.h"

enum { BODY = IP6_LEN + MLD_HOP_BY_HOP_LEN, RECORD = BODY + MLD_V2_REPORT_LEN };

#define V1_QUERY                                                \
	"60000000 00200001 fe800000 00000000 00000000 00000005" \
	"ff020000 00000000 00000000 00000001 3a000502 00000100" \
	"82005913 27100000 00000000 00000000 00000000 00000000"
#define V1_REPORT                                               \
	"60000000 00200001 fe800000 00000000 00000000 00000005" \
	"ff0e0000 00000000 00000000 00000001 3a000502 00000100" \
	"83008007 00000000 ff0e0000 00000000 00000000 00000001"
#define V1_DONE                                                 \
	"60000000 00200001 fe800000 00000000 00000000 00000005" \
	"ff020000 00000000 00000000 00000002 3a000502 00000100" \
	"84007f12 00000000 ff0e0000 00000000 00000000 00000001"
#define V2_QUERY                                                \
	"60000000 00240001 fe800000 00000000 00000000 00000005" \
	"ff020000 00000000 00000000 00000001 3a000502 00000100" \
	"82005692 27100000 00000000 00000000 00000000 00000000" \
	"027d0000"
#define SOURCE_QUERY                                            \
	"60000000 00340001 fe800000 00000000 00000000 00000005" \
	"ff0e0000 00000000 00000000 00000001 3a000502 00000100" \
	"8200c426 83880000 ff0e0000 00000000 00000000 00000001" \
	"0b890001 20010db8 00000000 00000000 00000001"
#define V2_REPORT                                               \
	"60000000 00480001 fe800000 00000000 00000000 00000005" \
	"ff020000 00000000 00000000 00000016 3a000502 00000100" \
	"8f003e09 00000002 04000000 ff0e0000 00000000 00000000" \
	"00000001 05000001 ff0e0000 00000000 00000000 00000001" \
	"20010db8 00000000 00000000 00000001"

static void expect_packet(const struct rig *rig, const char *hex)
{
	struct frame frame;

	frame.len = from_hex(hex, frame.data, sizeof(frame.data));
	cr_assert_eq(rig->last.len, frame.len);
	cr_assert_arr_eq(rig->last.data, frame.data, frame.len);
}

Test(mld_message, whole_packets)
{
	struct rig *rig = rig_new();
	struct ip6 group = ip6_from(G), source = nth_source(1);
	struct mld_report report = { .out = &rig->out };

	mld_send_query(&rig->out, &(struct mld_query){ 1, .max_delay = 10000 });
	expect_packet(rig, V1_QUERY);
	mld_send_v1(&rig->out, MLD_V1_REPORT, &group);
	expect_packet(rig, V1_REPORT);
	mld_send_v1(&rig->out, MLD_V1_DONE, &group);
	expect_packet(rig, V1_DONE);
	mld_send_query(&rig->out, &(struct mld_query){ 2,
						       group,
						       40000,
						       true,
						       3,
						       200 * SECOND,
						       { &source, 1 } });
	expect_packet(rig, SOURCE_QUERY);
	mld_report_add(&report,
		       &(struct mld_record){ MLD_TO_EX, .group = group });
	mld_report_add(&report, &(struct mld_record){
					MLD_ALLOW, group, { &source, 1 } });
	mld_report_flush(&report);
	expect_packet(rig, V2_REPORT);
	rig_add_domain(rig, MLD_ROUTED, 1);
	expect_packet(rig, V2_QUERY);
	rig_free(rig);
}

Test(mld_message, delays_round_down_and_intervals_up)
{
	static const msec_t rows[][4] = {
		{ 32767, 32767, 127000, 127000 },
		{ 32775, 32768, 128001, 136000 },
		{ 65536, 65536, 500, 1000 },
		{ 9000000, 8387584, 31744000, 31744000 },
	};

	for (size_t i = 0; i < ARRAY_LEN(rows); i++) {
		struct frame frame;
		struct mld_output out = output_to(&frame, OWN);
		struct mld_message m;

		mld_send_query(&out,
			       &(struct mld_query){ 2, .max_delay = rows[i][0],
						    .robustness = 8,
						    .interval = rows[i][2] });
		cr_assert_not(mld_parse(frame.data, frame.len, 2, &m));
		cr_assert_eq(m.query.max_delay, rows[i][1]);
		cr_assert_eq(m.query.interval, rows[i][3]);
		cr_assert(!m.query.robustness && !m.query.suppress);
	}
}

Test(mld_message, long_lists_are_split_but_exclusions_are_cut)
{
	struct rig *rig = rig_new();
	struct mld_report report = { .out = &rig->out };
	struct ip6 group = ip6_from(G), sources[200];
	struct mld_list list = { sources, ARRAY_LEN(sources) };

	rig->out.mtu = 1280;
	for (unsigned i = 0; i < ARRAY_LEN(sources); i++)
		sources[i] = nth_source(i + 1);
	mld_send_query(&rig->out,
		       &(struct mld_query){ 2, group, .sources = list });
	mld_report_add(&report, &(struct mld_record){ MLD_IS_IN, group, list });
	mld_report_add(&report, &(struct mld_record){ MLD_TO_EX, group, list });
	mld_report_flush(&report);
	cr_assert_eq(rig->counts[MLD_SENT_QUERY], 3);
	cr_assert_eq(rig->counts[MLD_SENT_REPORT], 3 + 1);
	cr_assert_eq(rig->sources, 200 + 200 + 75);
	cr_assert_eq(rig->longest, 1276);
	rig_free(rig);
}

static const struct damage {
	const char *packet;
	size_t at;
	uint8_t value;
	int growth;
	enum reason reason;
} damages[] = {
	{ V1_REPORT, 0, 0x40, 0, MLD_BAD_TYPE },
	{ V1_REPORT, BODY, 128, 0, MLD_BAD_TYPE },
	{ V1_REPORT, 7, 2, 0, MLD_BAD_HOP_LIMIT },
	{ V1_REPORT, 8, 0x20, 0, MLD_BAD_SENDER },
	{ V2_QUERY, 8, 0x20, 0, MLD_BAD_SENDER },
	{ V1_REPORT, 6, NEXT_DEST_OPTIONS, 0, MLD_NO_ROUTER_ALERT },
	{ V1_REPORT, IP6_LEN + 2, MLD_OPT_PADN, 0, MLD_NO_ROUTER_ALERT },
	{ V1_REPORT, IP6_LEN + 5, 1, 0, MLD_NO_ROUTER_ALERT },
	{ V1_REPORT, IP6_LEN + 7, 1, 0, MLD_NO_ROUTER_ALERT },
	{ V1_REPORT, BODY + MLD_GROUP_AT, 0x20, 0, MLD_BAD_GROUP },
	{ V1_QUERY, BODY + MLD_GROUP_AT, 0x20, 0, MLD_BAD_GROUP },
	{ V1_DONE, 1, 0, -1, MLD_BAD_LENGTH },
	{ V1_QUERY, 1, 0, 2, MLD_BAD_LENGTH },
	{ SOURCE_QUERY, 1, 0, -1, MLD_BAD_LENGTH },
	{ SOURCE_QUERY, BODY + MLD_V2_QUERY_LEN, 0xff, 0, MLD_BAD_SOURCE_LIST },
	{ V2_QUERY, BODY + MLD_SOURCE_COUNT_AT + 1, 1, 16,
	  MLD_BAD_SOURCE_LIST },
	{ V2_REPORT, RECORD - 1, 3, 0, MLD_BAD_LENGTH },
	{ V2_REPORT, RECORD + 21, 1, 0, MLD_BAD_LENGTH },
	{ V2_REPORT, RECORD + 24, 0x20, 0, MLD_BAD_GROUP },
	{ V2_REPORT, RECORD + 40, 0xff, 0, MLD_BAD_SOURCE_LIST },
};

/* A code that is not zero, extra octets and auxiliary data are all valid. */
static const struct damage oddities[] = {
	{ V1_REPORT, BODY + 1, 9, 0, REASON_NONE },
	{ V1_REPORT, IP6_LEN + 6, MLD_OPT_PAD1, 7, REASON_NONE },
	{ SOURCE_QUERY, 1, 0, 3, REASON_NONE },
	{ V2_REPORT, RECORD + 21, 1, 4, REASON_NONE },
};

static void damage(struct frame *frame, const struct damage *row)
{
	memset(frame, 0, sizeof(*frame));
	frame->len = from_hex(row->packet, frame->data, sizeof(frame->data)) +
		     row->growth;
	frame->data[row->at] = row->value;
	frame_seal(frame);
}

Test(mld_message, what_is_invalid_is_counted_and_changes_nothing)
{
	struct rig *rig = rig_domain(MLD_ROUTED, 2);
	struct frame frame;

	mld_router_up(rig->routers[0], IP6(HIGHER), 1500);
	FOR_EACH(row, damages, ARRAY_LEN(damages)) {
		rig_forget(rig);
		damage(&frame, row);
		hear(rig, 0, &frame);
		cr_assert_eq(rig->counts[row->reason], 1, "row %td",
			     row - damages);
		EXPECT(rig->events, "");
	}
	damage(&frame, &oddities[0]);
	frame.data[BODY + MLD_CHECKSUM_AT]++;
	hear(rig, 0, &frame);
	cr_assert_eq(rig->counts[MLD_BAD_CHECKSUM], 1);
	cr_assert_eq(rig_group_count(rig, 0), 0);
	rig_free(rig);
}

Test(mld_message, what_is_only_odd_is_valid)
{
	struct mld_message message;
	struct frame frame;

	FOR_EACH(row, oddities, ARRAY_LEN(oddities)) {
		damage(&frame, row);
		cr_assert_eq(mld_parse(frame.data, frame.len, 2, &message),
			     row->reason);
	}
	damage(&frame, &(struct damage){ V1_QUERY, 1, .growth = 2 });
	cr_assert_not(mld_parse(frame.data, frame.len, 1, &message));
	cr_assert_eq(message.query.version, 1);
}

Test(mld_message, mutations_are_never_read_past_their_end)
{
	struct rig *rig = rig_domain(MLD_PROXIED, 2);
	struct frame frame;

	for (int i = 0; i < 20000; i++) {
		uint8_t *exact;

		damage(&frame,
		       &(struct damage){
			       i % 2 ? V2_REPORT : SOURCE_QUERY,
			       rng_up_to(&rig->rng, 111),
			       rng_next(&rig->rng) >> i % 32,
			       .growth = i % 3 ? 0 :
						 -(int)rng_up_to(&rig->rng,
								 40) });
		frame.data[23] = 2;
		frame_seal(&frame);
		exact = memcpy(xcalloc(frame.len, 1), frame.data, frame.len);
		mld_router_receive(rig->routers[i / 2 % RIG_PORTS], exact,
				   frame.len, rig->timers.now);
		free(exact);
		rig_wait(rig, 10);
	}
	cr_assert(rig->counts[MLD_BAD_LENGTH] &&
		  rig->counts[MLD_RECEIVED_REPORT]);
	rig_free(rig);
}
