/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Whole messages from fe80::1 to ff02::d, or from 2001:db8::1 to 2001:db8::2.
 */
#include "lib/alloc.h"
#include "unit/pim/bench.h"

#define HEX_G "ff0e0000000000000000000000001234"
#define HEX_S "20010db8000000000000000000000009"

static const char *const hex[] = {
	"2000 4de7 0001 0002 0069 0002 0004 01f4 09c4 0013 0004 00000007"
	"0014 0004 89abcdef 0018 0012 0200" HEX_S,
	"2300 14d9 0200 fe800000000000000000000000000002 00 02 00d2"
	"0200 0080" HEX_G "0001 0001 0200 0780" HEX_S "0200 0580" HEX_S
	"0200 0080 ff0e0000000000000000000000001235 0001 0000 0200 0480" HEX_S,
	"2500 18cd 0200 0080" HEX_G "0200" HEX_S "8000006e 00000014",
	"2200 3e74 0200 0080" HEX_G "0200" HEX_S,
	"2100 831b 00000000 60000000 0001 3b 08" HEX_S HEX_G "2a",
	"2100 431b 40000000 60000000 0004 67 00" HEX_S HEX_G "0000 c08f",
};

enum { HELLO, JOIN_PRUNE, AN_ASSERT, STOP, REGISTER, NULL_REGISTER };

static struct ip6 src_of(unsigned which)
{
	return ip6_from(which < STOP ? "fe80::1" : "2001:db8::1");
}

static struct ip6 dst_of(unsigned which)
{
	return ip6_from(which < STOP ? "ff02::d" : "2001:db8::2");
}

static void expect_bytes(unsigned which, uint8_t *message, size_t len)
{
	struct ip6 src = src_of(which), dst = dst_of(which);
	uint8_t expected[256];

	pim_seal(&src, &dst, message, len);
	cr_assert_eq(len, from_hex(hex[which], expected, sizeof(expected)));
	cr_assert_arr_eq(message, expected, len);
}

Test(pim_message, hello)
{
	struct pim_hello hello = {
		.holdtime = 105,
		.has_lan_delay = true,
		.propagation_delay = 500,
		.override_interval = 2500,
		.has_dr_priority = true,
		.dr_priority = 7,
		.generation_id = 0x89abcdef,
		.addresses_len = 1,
		.addresses = { ip6_from("2001:db8::9") },
	};
	uint8_t message[PIM_MAX_HELLO_LEN];

	expect_bytes(HELLO, message, pim_encode_hello(message, &hello));
	hello.addresses_len = PIM_MAX_ADDRESSES;
	cr_assert_eq(pim_encode_hello(message, &hello), PIM_MAX_HELLO_LEN);
	cr_assert_leq(IP6_LEN + PIM_MAX_HELLO_LEN, IP6_MIN_MTU);
}

Test(pim_message, join_prune)
{
	struct ip6 group = ip6_from("ff0e::1234"),
		   source = ip6_from("2001:db8::9");
	struct pim_entry entries[] = {
		{ group, source, PIM_KIND_STAR, true },
		{ group, source, PIM_KIND_RPT, false },
		{ ip6_from("ff0e::1235"), source, PIM_KIND_SOURCE, true },
	};
	uint8_t message[150];
	struct pim_writer writer = { .data = message, .size = sizeof(message) };

	pim_writer_start(&writer, IP6("fe80::2"), 210);
	FOR_EACH(entry, entries, ARRAY_LEN(entries))
		cr_assert(pim_writer_add(&writer, entry));
	cr_assert_not(pim_writer_add(&writer, entries));
	expect_bytes(JOIN_PRUNE, message, writer.len);
}

Test(pim_message, a_set_holds_only_what_the_rfc_expects_together)
{
	/* By the earlier entry, then the later: +* -* +s -s +r -r. */
	static const char *const allowed[] = { "..yy.y", "..yy..", "yy..yy",
					       ".y....", "..y...", "..y..." };
	uint8_t message[128];
	struct pim_writer writer = { .data = message, .size = sizeof(message) };
	struct pim_entry entries[ARRAY_LEN(allowed)];

	for (size_t i = 0; i < ARRAY_LEN(entries); i++)
		entries[i] = (struct pim_entry){ ip6_from(G),
						 ip6_from(i < 2 ? RP : S),
						 i / 2, i % 2 == 0 };
	for (size_t i = 0; i < ARRAY_LEN(entries); i++) {
		for (size_t j = 0; j < ARRAY_LEN(entries); j++) {
			pim_writer_start(&writer, IP6(ME), 210);
			cr_assert(pim_writer_add(&writer, &entries[i]));
			cr_assert_eq(pim_writer_add(&writer, &entries[j]),
				     allowed[i][j] == 'y', "%zu, %zu", i, j);
		}
	}
}

Test(pim_message, assert_and_registers)
{
	struct pim_about about = { ip6_from("ff0e::1234"),
				   ip6_from("2001:db8::9"),
				   { true, 110, 20 } };
	uint8_t message[64], packet[IP6_LEN + 1] = { [IP6_LEN] = 42 };

	packet_put_header(packet, &about.source, &about.group, NEXT_NONE, 9, 1);
	expect_bytes(AN_ASSERT, message, pim_encode_assert(message, &about));
	expect_bytes(STOP, message, pim_encode_register_stop(message, &about));
	expect_bytes(REGISTER, message,
		     pim_encode_register(message, packet, sizeof(packet)));
	expect_bytes(
		NULL_REGISTER, message,
		pim_encode_null_register(message, &about.source, &about.group));
}

/*
 * In a buffer of just that size, so that the sanitizer sees any read past it.
 */
static enum reason decode_sealed(unsigned which, const uint8_t *data,
				 size_t len)
{
	struct ip6 src = src_of(which), dst = dst_of(which);
	uint8_t *copy = memcpy(xcalloc(len, 1), data, len);
	struct pim_message message;
	enum reason reason;

	if (len >= PIM_REGISTER_LEN)
		pim_seal(&src, &dst, copy, len);
	reason = pim_decode(&src, &dst, copy, len, &message);
	free(copy);
	return reason;
}

Test(pim_message, one_that_is_cut_short_is_refused)
{
	uint8_t data[256];

	for (unsigned which = HELLO; which < NULL_REGISTER; which++) {
		size_t whole = from_hex(hex[which], data, sizeof(data));

		for (size_t len = 0; len <= whole; len++) {
			bool ends_option = which == HELLO && len >= 10 &&
					   len <= 34 && len % 8 == 2;

			cr_assert_eq(!decode_sealed(which, data, len),
				     len == whole || ends_option,
				     "message %u, %zu octets", which, len);
		}
	}
}

Test(pim_message, each_fault_has_its_reason)
{
	static const struct {
		unsigned which, at, value;
		enum reason reason;
	} rows[] = {
		{ HELLO, 0, 0x10, PIM_BAD_VERSION },
		{ HELLO, 0, 0x24, PIM_MALFORMED },
		{ HELLO, 0, 0x28, PIM_BOOTSTRAP },
		{ HELLO, 0, 0x26, PIM_UNKNOWN_TYPE },
		{ HELLO, 5, PIM_OPTION_DR_PRIORITY, PIM_MALFORMED },
		{ HELLO, 5, 99, REASON_NONE },
		{ JOIN_PRUNE, 4, 1, PIM_MALFORMED },
		{ JOIN_PRUNE, 23, 3, PIM_MALFORMED },
		{ JOIN_PRUNE, 51, 1, PIM_MALFORMED },
		{ AN_ASSERT, 7, 64, PIM_MALFORMED },
		{ REGISTER, 8, 0x45, PIM_MALFORMED },
		{ NULL_REGISTER, 48, 1, PIM_BAD_CHECKSUM },
	};
	uint8_t data[256];

	FOR_EACH(row, rows, ARRAY_LEN(rows)) {
		size_t len = from_hex(hex[row->which], data, sizeof(data));

		data[row->at] = row->value;
		cr_assert_eq(decode_sealed(row->which, data, len), row->reason,
			     "row %td", row - rows);
	}
}

Test(pim_message, mangled_ones_leave_nothing_behind, .init = bench_start,
     .fini = bench_stop)
{
	struct rp_static rp = { ip6_from("2001:db8::9"), bench.all_groups };
	uint8_t data[256];

	bench.policy.statics = &rp;
	bench.policy.statics_len = 1;
	for (unsigned i = 0; i < 6000; i++) {
		unsigned which = i % ARRAY_LEN(hex), port = UP + i / 6 % 3;
		size_t len = from_hex(hex[which], data, sizeof(data));

		if (which == JOIN_PRUNE && i % 5)
			data[21] = 5; /* to us */
		data[rng_up_to(&bench.rng, len - 1)] = rng_next(&bench.rng);
		bench_receive(port, which < STOP ? "fe80::1" : RP,
			      which < STOP ? NULL : MY_GLOBAL, data, len);
		bench_sent();
	}
	cr_assert_gt(pim_show_usage(bench.pim).routes, 0);
	for (unsigned port = UP; port <= LAN; port++)
		pim_port_down(bench.pim, port, false);
	bench_wait(5 * MINUTE);
	cr_assert_eq(pim_show_usage(bench.pim).routes +
			     pim_show_usage(bench.pim).rps,
		     0);
}
