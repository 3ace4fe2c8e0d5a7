/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Where FRR 10.7 and pim6sd depart from RFC 7761, and must be understood. */
#include "unit/pim/bench.h"

#define DR "2001:db8:9::1"

enum {
	INNER_LEN_AT = PIM_REGISTER_LEN +
		       offsetof(struct ip6_header, payload_len),
	FLAGS_AT = PIM_JOIN_PRUNE_LEN + PIM_GROUP_SET_LEN + 2,
};

TestSuite(pim_peers, .init = bench_start, .fini = bench_stop);

static void expect_stopped(uint8_t *null_register, size_t len)
{
	bench.own = ip6_from(RP);
	bench_receive(PIM_NO_PORT, DR, RP, null_register, len);
	EXPECT_SENT(DR ": stop (S,G)\n");
	cr_assert_eq(bench.counts[PIM_GOT_NULL], 1);
}

Test(pim_peers, frr_swaps_the_octets_of_a_null_registers_inner_length)
{
	uint8_t message[PIM_NULL_REGISTER_LEN];

	pim_encode_null_register(message, IP6(S), IP6(G));
	put16(message + INNER_LEN_AT, PIM_HEADER_LEN << 8);
	expect_stopped(message, sizeof(message));
}

Test(pim_peers, pim6sd_sends_a_null_register_without_the_dummy_header)
{
	uint8_t message[PIM_NULL_REGISTER_LEN];

	pim_encode_null_register(message, IP6(S), IP6(G));
	packet_put_header(message + PIM_REGISTER_LEN, IP6(S), IP6(G), NEXT_NONE,
			  1, 0);
	expect_stopped(message, PIM_REGISTER_LEN + IP6_LEN);
}

Test(pim_peers, frr_prunes_without_the_sparse_bit)
{
	struct pim_entry prune = { ip6_from(G), ip6_from(S), PIM_KIND_SOURCE,
				   false };
	uint8_t message[128];
	struct pim_writer writer = { .data = message, .size = sizeof(message) };

	bench_join_prune(DOWN, "fe80::1", ME, "+s");
	bench_sent();
	pim_writer_start(&writer, IP6(ME), 210);
	cr_assert(pim_writer_add(&writer, &prune));
	message[FLAGS_AT] = 0;
	bench_receive(DOWN, "fe80::1", NULL, message, writer.len);
	EXPECT_SENT("1: to fe80::1 -(S,G)\n");
}

Test(pim_peers, frr_leaves_by_joining_the_shared_tree_without_the_source)
{
	bench.own = ip6_from(RP);
	bench_join_prune(DOWN, "fe80::1", ME, "+*+s");
	bench_register(RP, 0);
	bench_sent();
	bench_join_prune(DOWN, "fe80::1", ME, "-*");
	bench_join_prune(DOWN, "fe80::1", ME, "-s");
	bench_join_prune(DOWN, "fe80::1", ME, "+*-r");
	EXPECT_SENT("1: to fe80::1 -(S,G)\n");
	EXPECT_ENTRY("1>");
}
