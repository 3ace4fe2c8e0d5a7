/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Frames as they are written and read, sound and unsound. */
#include "lib/packet.h"
#include "unit/vlanhello/rack.h"

/* Up to the code length, and from the version to the options. */
#define PEER_HEAD "01001d000000 060100000001 81fd 0003 0002 1234"
#define PEER_BODY                                                   \
	"0004 0a000001 060200000001 01020304 060300000001 0a000002" \
	"0002 00000001 00000206"
#define PEER_FRAME PEER_HEAD "00" PEER_BODY "0001 020000000100 00000003"

static void assert_sent(const struct rack_port *port, const char *hex)
{
	uint8_t frame[RACK_FRAME_MAX];

	cr_assert_eq(port->frame_len, from_hex(hex, frame, sizeof(frame)));
	cr_assert_arr_eq(port->frame, frame, port->frame_len);
}

static void deliver_hex(struct rack_port *port, const char *hex)
{
	uint8_t frame[RACK_FRAME_MAX];

	rack_deliver(port, frame, from_hex(hex, frame, sizeof(frame)));
}

RACK_TEST(vlanhello_frames, empty_keepalive_is_padded_by_two)
{
	assert_sent(rack_lone_port(rack, VLANHELLO_MODE_AUTO),
		    "01001d000000 020000000101 81fd 0003 0002 0001 00"
		    "0004 c0000201 020000000100 00000064 020000000100 c0000201"
		    "0002 00000002 00000000 0000 0000");
}

RACK_TEST(vlanhello_frames, keepalive_lists_each_switch_once)
{
	struct rack_port *port = rack_lone_port(rack, VLANHELLO_MODE_AUTO);
	struct ismp_switch peers[] = { peer_new(1), peer_new(2), peer_new(1) };

	peers[2].port_number++;
	vlanhello_set_ip(port->box->vlanhello,
			 (struct in_addr){ htonl(0xc6336409) });
	FOR_EACH(peer, peers, ARRAY_LEN(peers))
		peer_say(peer, port, ISMP_UNLISTED);
	cr_assert_eq(rack_status(port).neighbors, 3);
	assert_sent(port,
		    "01001d000000 020000000101 81fd 0003 0002 0004 00"
		    "0004 c6336409 020000000100 00000064 020000000100 c6336409"
		    "0002 00000002 00000000 0002"
		    "060200000001 00000003 060200000002 00000003");
}

RACK_TEST(vlanhello_frames, every_field_is_read)
{
	struct rack_port *port = rack_lone_port(rack, VLANHELLO_MODE_AUTO);
	struct ismp_switch got;

	deliver_hex(port, PEER_FRAME "ffffff");
	got = rack_neighbor(port, 0).sender;
	cr_assert_str_eq(mac_text(&got.source).s, "06:01:00:00:00:01");
	cr_assert_str_eq(mac_text(&got.mac).s, "06:02:00:00:00:01");
	cr_assert_str_eq(mac_text(&got.chassis_mac).s, "06:03:00:00:00:01");
	cr_assert_eq(got.ip.s_addr, htonl(0x0a000001));
	cr_assert_eq(got.chassis_ip.s_addr, htonl(0x0a000002));
	cr_assert(got.sequence == 0x1234 && got.port_number == 0x01020304);
	cr_assert(got.type == 2 && got.level == 1 && got.options == 0x206);
	cr_assert_eq(port->state, VLANHELLO_NETWORK);
}

RACK_TEST(vlanhello_frames, we_may_be_listed_by_our_source_address)
{
	struct rack_port *port = rack_lone_port(rack, VLANHELLO_MODE_AUTO);

	deliver_hex(port, PEER_HEAD "00" PEER_BODY "0002 020000000900 00000004"
				    "020000000101 00000003");
	cr_assert_eq(port->state, VLANHELLO_NETWORK);
}

Test(vlanhello_frames, authentication_code_has_any_length)
{
	for (unsigned code = 0; code <= UINT8_MAX; code++) {
		uint8_t frame[RACK_FRAME_MAX];
		size_t len = from_hex(PEER_HEAD, frame, sizeof(frame));
		struct ismp_message message;

		memset(frame + len, code, 1 + code);
		len += 1 + code;
		len += from_hex(PEER_BODY "0001 020000000100 00000003",
				frame + len, sizeof(frame) - len);
		cr_assert_eq(ismp_parse(frame, len - 1, &message),
			     ISMP_BAD_COUNT);
		cr_assert_eq(ismp_parse(frame, len, &message), REASON_NONE);
		cr_assert_eq(message.sender.options, 0x206);
		cr_assert_eq(
			ismp_listing(&message, &(struct mac){ { 2, [4] = 1 } }),
			ISMP_LISTED);
	}
}

static void assert_ignored(struct rack_port *port, const uint8_t *frame,
			   size_t len, enum reason reason)
{
	unsigned count = port->box->counts[reason], sent = port->sent;
	bool was_unknown = rack_status(port).state == VLANHELLO_UNKNOWN;

	rack_deliver(port, frame, len);
	cr_assert_eq(port->box->counts[reason], count + 1, "reason %d", reason);
	cr_assert(!rack_status(port).neighbors && port->sent == sent);
	if (was_unknown && reason != ISMP_PORT_OFF && reason != ISMP_FALSE_OWN)
		ASSERT_LOG(port->box, "0:going-to-access");
	ASSERT_LOG(port->box, "");
}

RACK_TEST(vlanhello_frames, every_truncation_is_counted_and_ignored)
{
	struct rack_port *port = rack_lone_port(rack, VLANHELLO_MODE_AUTO);
	uint8_t frame[RACK_FRAME_MAX];
	size_t whole = from_hex(PEER_FRAME, frame, sizeof(frame));

	for (size_t len = 0; len < whole; len++)
		assert_ignored(port, frame, len,
			       len < 59 ? ISMP_TRUNCATED : ISMP_BAD_COUNT);
}

RACK_TEST(vlanhello_frames, bad_fields_are_counted_and_ignored)
{
	static const struct {
		size_t offset;
		const char *hex;
		enum reason reason;
	} rows[] = {
		{ 5, "01", ISMP_BAD_DESTINATION },
		{ 6, "07", ISMP_BAD_SOURCE },
		{ 12, "86dd", ISMP_OTHER_TYPE },
		{ 16, "0005", ISMP_OTHER_TYPE },
		{ 20, "ff", ISMP_TRUNCATED },
		{ 27, "07", ISMP_BAD_SOURCE },
		{ 27, "000000000000", ISMP_BAD_SOURCE },
		{ 27, "020000000100", ISMP_FALSE_OWN },
		{ 6, "020000000100 81fd 0003 0002 0001 00 0005",
		  ISMP_FALSE_OWN },
		{ 57, "0002", ISMP_BAD_COUNT },
		{ 57, "ffff", ISMP_BAD_COUNT },
	};
	struct rack_port *port = rack_lone_port(rack, VLANHELLO_MODE_AUTO);
	uint8_t frame[RACK_FRAME_MAX];

	FOR_EACH(row, rows, ARRAY_LEN(rows)) {
		size_t len = from_hex(PEER_FRAME, frame, sizeof(frame));

		from_hex(row->hex, frame + row->offset, len - row->offset);
		assert_ignored(port, frame, len, row->reason);
	}
}

RACK_TEST(vlanhello_frames, another_ismp_version_is_an_incompatible_neighbor)
{
	struct rack_port *port = rack_lone_port(rack, VLANHELLO_MODE_AUTO);
	uint8_t frame[RACK_FRAME_MAX];

	from_hex(PEER_FRAME, frame, sizeof(frame));
	frame[ETH_LEN + 1] = 2;
	rack_deliver(port, frame, ETH_LEN + ISMP_HEADER_LEN);
	cr_assert_eq(port->box->counts[ISMP_BAD_VERSION], 1);
	cr_assert_eq(rack_status(port).state, VLANHELLO_STANDBY);
}

RACK_TEST(vlanhello_frames, ports_that_are_down_or_absent_take_nothing)
{
	struct rack_box *box = rack_lone_port(rack, VLANHELLO_MODE_AUTO)->box;
	uint8_t frame[RACK_FRAME_MAX];
	size_t len = from_hex(PEER_FRAME, frame, sizeof(frame));

	assert_ignored(&box->ports[1], frame, len, ISMP_PORT_OFF);
	vlanhello_receive(box->vlanhello, RACK_PORTS, frame, len);
	vlanhello_receive(box->vlanhello, UINT32_MAX, frame, len);
	cr_assert_eq(box->counts[ISMP_PORT_OFF], 3);
}

RACK_TEST(vlanhello_frames, neighbors_are_limited_and_fit_the_mtu)
{
	struct rack_port *port = rack_lone_port(rack, VLANHELLO_MODE_AUTO);

	for (unsigned i = 0; i < 200; i++)
		peer_say((struct ismp_switch[]){ peer_new(i) }, port,
			 ISMP_LISTED);
	cr_assert_eq(port->box->counts[ISMP_TABLE_FULL], 200 - 64);
	cr_assert_eq(port->sent, 4, "early keepalives are limited");
	rack_run(rack, HELLO);
	cr_assert_eq(port->frame_len, 59 + 64 * 10);

	cr_assert_eq(ismp_entries_within(0), 0);
	port->config.mtu = 75;
	rack_apply(port);
	peer_say((struct ismp_switch[]){ peer_new(9) }, port, ISMP_LISTED);
	rack_run(rack, HELLO);
	cr_assert_eq(port->frame_len, ETH_LEN + 75);
	cr_assert_eq(rack_neighbor(port, 2).sender.mac.b[5], 2,
		     "the oldest stay");
}

RACK_TEST(vlanhello_frames, a_flood_from_one_neighbor_is_limited)
{
	struct rack_port *port = rack_lone_port(rack, VLANHELLO_MODE_AUTO);
	struct ismp_switch peer = peer_new(1);

	for (unsigned i = 0; i < 1000; i++)
		peer_say(&peer, port, ISMP_LISTED);
	cr_assert_eq(port->box->counts[ISMP_TOO_FAST], 1000 - 32);
	peer_repeat(&peer, port, ISMP_LISTED, 10);
	cr_assert_eq(port->box->counts[ISMP_ACCEPTED], 32 + 10);
	ASSERT_LOG(port->box, "0:neighbor-found 0:network");
}
