/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* RFC 5059, at a router that is no candidate. */
#include <stdio.h>

#include "lib/alloc.h"
#include "unit/pim/bench.h"
#include "unit/pim/bsm.h"

#define BSR "2001:db8::b5"
#define OTHER "2001:db8::2"
#define ALL "ff00::/8"
#define FORWARDED(tag) \
	"1: bootstrap " #tag "\n2: bootstrap " #tag "\n3: bootstrap " #tag "\n"

static void set_bsr(bool on)
{
	struct pim_params params = PIM_DEFAULT_PARAMS;

	params.bsr = on;
	pim_configure(bench.pim, &params);
}

/* With embedded-rp off, G is a group like any other. */
static void start(void)
{
	bench_start();
	bench.policy.embedded = false;
	set_bsr(true);
}

TestSuite(pim_bootstrap, .init = start, .fini = bench_stop);

static struct bsm naming(const char *rp, const char *bsr, uint8_t priority,
			 uint16_t tag)
{
	struct bsm bsm = bsm_start(IP6(bsr), priority, tag);

	bsm_range(&bsm, ALL, 0, 1, 1);
	bsm_rp(&bsm, rp, 150, 192);
	return bsm;
}

static void hear(struct bsm bsm)
{
	bench_receive(UP, "fe80::1", NULL, bsm.data, bsm.len);
}

static const char *rp_of(const char *group)
{
	static struct addr_text text;
	struct ip6 rp;

	if (rp_of_group(&bench.policy, pim_show_rp_set(bench.pim), IP6(group),
			&rp))
		return "none";
	text = ip6_text(&rp);
	return text.s;
}

#define EXPECT_RP(rp) cr_assert_str_eq(rp_of(G), rp)

Test(pim_bootstrap, a_message_goes_on_whole_and_gives_listeners_their_rp)
{
	struct bsm bsm = naming(RP, BSR, 64, 7);

	bench_listen(HOSTS, NULL, PIM_LISTENER_INCLUDE);
	EXPECT_SENT("");
	hear(bsm);
	cr_assert_eq(bench.last_len, bsm.len);
	cr_assert_arr_eq(bench.last + 4, bsm.data + 4, bsm.len - 4);
	EXPECT_SENT(FORWARDED(7) "1: to fe80::1 +(*,G)\n");
	set_bsr(false);
	hear(bsm);
	EXPECT_SENT("1: to fe80::1 -(*,G)\n");
	cr_assert_eq(bench.counts[PIM_BOOTSTRAP], 1);
}

Test(pim_bootstrap, a_join_may_come_first)
{
	bench_join_prune(DOWN, "fe80::1", ME, "+*");
	hear(naming(RP, BSR, 64, 1));
	EXPECT_SENT(FORWARDED(1) "1: to fe80::1 +(*,G)\n");
}

Test(pim_bootstrap, the_join_for_a_new_rp_is_repeated)
{
	bench_listen(HOSTS, NULL, PIM_LISTENER_INCLUDE);
	hear(naming(OTHER, BSR, 64, 1));
	bench_wait(3 * SECOND);
	hear(naming(RP, BSR, 64, 2));
	bench_sent();
	bench_wait(2 * SECOND);
	EXPECT_SENT("1: to fe80::1 +(*,G)\n");
	bench_wait(50 * SECOND);
	EXPECT_SENT("");
}

Test(pim_bootstrap, only_the_next_hop_to_the_bsr_is_heard)
{
	static const struct {
		const char *src, *dst;
		unsigned port;
		enum reason reason;
	} rows[] = {
		{ "fe80::2", NULL, UP, PIM_BSM_WRONG_WAY },
		{ "fe80::1", NULL, DOWN, PIM_BSM_WRONG_WAY },
		{ "fe80::3", NULL, UP, PIM_NOT_NEIGHBOR },
		{ "fe80::1", "ff02::1", UP, PIM_BAD_DESTINATION },
		{ "fe80::1", NULL, HOSTS, PIM_NOT_ENABLED },
	};
	struct bsm bsm = naming(RP, BSR, 64, 1);

	FOR_EACH(row, rows, ARRAY_LEN(rows)) {
		bench.counts[row->reason] = 0;
		bench_receive(row->port, row->src, row->dst, bsm.data, bsm.len);
		cr_assert_eq(bench.counts[row->reason], 1);
	}
	EXPECT_SENT("");
	EXPECT_RP("none");
}

Test(pim_bootstrap, the_heaviest_bsr_counts_until_it_falls_silent)
{
	hear(naming(RP, BSR, 64, 1));
	hear(naming(OTHER, "2001:db8::b4", 64, 2));
	hear(naming(OTHER, "2001:db8::b6", 63, 3));
	EXPECT_SENT(FORWARDED(1));
	EXPECT_RP(RP);
	hear(naming(RP, BSR, 0, 4));
	hear(naming(OTHER, "2001:db8::b4", 1, 5));
	EXPECT_RP(OTHER);
	bench_wait(129 * SECOND);
	hear(naming(RP, BSR, 0, 6));
	EXPECT_RP(OTHER);
	bench_wait(SECOND);
	hear(naming(RP, BSR, 0, 7));
	EXPECT_RP(RP);
}

Test(pim_bootstrap, the_rp_set_outlasts_its_bsr_by_one_holdtime)
{
	hear(naming(RP, BSR, 64, 1));
	bench_wait(279 * SECOND);
	EXPECT_RP(RP);
	bench_wait(SECOND);
	EXPECT_RP("none");
}

Test(pim_bootstrap, a_range_goes_when_it_is_withdrawn_and_not_when_left_out)
{
	struct bsm bsm = bsm_start(IP6(BSR), 64, 2);

	hear(naming(RP, BSR, 64, 1));
	hear(bsm);
	EXPECT_RP(RP);
	bsm_range(&bsm, ALL, 0, 0, 0);
	hear(bsm);
	EXPECT_RP("none");

	hear(naming(RP, BSR, 64, 3));
	bsm = bsm_start(IP6(BSR), 64, 4);
	bsm_range(&bsm, ALL, 0, 1, 1);
	bsm_rp(&bsm, RP, 0, 0);
	hear(bsm);
	EXPECT_RP("none");
}

static struct bsm half(const char *rp, uint8_t priority, uint16_t tag)
{
	struct bsm bsm = bsm_start(IP6(BSR), 64, tag);

	bsm_range(&bsm, ALL, 0, 2, 1);
	bsm_rp(&bsm, rp, 150, priority);
	return bsm;
}

Test(pim_bootstrap, a_range_in_fragments_counts_when_it_is_whole)
{
	hear(half(RP, 1, 1));
	hear(half(OTHER, 2, 2));
	hear(half(OTHER, 2, 2));
	EXPECT_RP("none");
	hear(half(RP, 1, 2));
	EXPECT_RP(RP);
	cr_assert_eq(pim_show_rp_set(bench.pim)->len, 2);
}

Test(pim_bootstrap, split_ranges_are_limited_and_whole_ones_still_count)
{
	struct bsm bsm = bsm_start(IP6(BSR), 64, 1);

	for (int i = 0; i < 10; i++) {
		bsm_range(&bsm, "ff05::/16", 0, 200, 1);
		bsm_rp(&bsm, OTHER, 150, 0);
	}
	bsm_range(&bsm, ALL, 0, 1, 1);
	bsm_rp(&bsm, RP, 150, 0);
	hear(bsm);
	EXPECT_RP(RP);
	cr_assert_eq(bench.counts[PIM_MAPPING_LIMIT], 2);
}

Test(pim_bootstrap, a_zone_has_its_own_bsr_and_ends_at_its_boundary)
{
	struct bsm bsm = bsm_start(IP6("2001:db8::b4"), 0, 2);

	bench_port(DOWN, &(struct pim_port_config){ .enabled = true,
						    .scope_boundary = 5 });
	bench_port(LAN, &(struct pim_port_config){ .enabled = true,
						   .bsr_border = true });
	bsm_range(&bsm, "ff05::/16", PIM_ZONE_BIT, 1, 1);
	bsm_rp(&bsm, OTHER, 150, 0);
	bsm_range(&bsm, "ff7e::/16", 0, 1, 1);
	bsm_rp(&bsm, OTHER, 150, 0);
	hear(naming(RP, BSR, 64, 1));
	hear(bsm);
	EXPECT_SENT("1: bootstrap 1\n2: bootstrap 1\n1: bootstrap 2\n");
	cr_assert_str_eq(rp_of("ff05::1"), OTHER);
	EXPECT_RP(RP);
	bench_receive(DOWN, "fe80::1", NULL, bsm.data, bsm.len);
	bench_receive(LAN, "fe80::1", NULL, bsm.data, bsm.len);
	cr_assert_eq(bench.counts[PIM_SCOPE], 2);
}

Test(pim_bootstrap, a_new_neighbor_is_greeted_by_the_dr_after_a_hello)
{
	struct pim_hello hello = { .holdtime = 105, .generation_id = 1 };

	hear(naming(RP, BSR, 64, 1));
	bench_sent();
	bench.with_hellos = true;
	bench_hello(LAN, "fe80::9", &hello);
	bench_wait(SECOND);
	EXPECT_SENT("3: hello 105\n3: greeting 1\n");
	bench_hello(LAN, "fe80::1", &hello);
	bench_wait(SECOND);
	EXPECT_SENT("3: hello 105\n");
}

Test(pim_bootstrap, only_the_first_greeting_counts)
{
	struct bsm first = half(RP, 1, 1), second = half(OTHER, 2, 1),
		   third = naming(OTHER, BSR, 64, 2);

	first.data[1] = third.data[1] = PIM_NO_FORWARD_BIT;
	bench_receive(DOWN, "fe80::1", NULL, first.data, first.len);
	EXPECT_SENT("1: bootstrap 1\n3: bootstrap 1\n");
	bench_receive(DOWN, "fe80::1", ME, second.data, second.len);
	hear(third);
	EXPECT_RP(RP);
	cr_assert_eq(bench.counts[PIM_BSM_LATE], 1);
}

Test(pim_bootstrap, no_greeting_counts_after_the_first_minute)
{
	struct bsm bsm = naming(RP, BSR, 64, 1);

	bench_wait(MINUTE);
	bench_receive(UP, "fe80::1", ME, bsm.data, bsm.len);
	cr_assert_eq(bench.counts[PIM_BSM_LATE], 1);
}

Test(pim_bootstrap, the_rp_set_and_the_rate_have_limits)
{
	for (unsigned tag = 0; tag < 110; tag++) {
		struct bsm bsm = bsm_start(IP6(BSR), 64, tag);

		for (unsigned i = 0; i < 20; i++) {
			struct addr_text groups;

			snprintf(groups.s, sizeof(groups.s), "ff0e::%x:%x/128",
				 tag, i);
			bsm_range(&bsm, groups.s, 0, 1, 1);
			bsm_rp(&bsm, RP, 150, 0);
		}
		hear(bsm);
	}
	cr_assert_eq(pim_show_rp_set(bench.pim)->len, RP_MAX_MAPPINGS);
	cr_assert_eq(bench.counts[PIM_MAPPING_LIMIT], 2000 - RP_MAX_MAPPINGS);
	cr_assert_eq(bench.counts[PIM_BSM_TOO_FAST], 10);
}

Test(pim_bootstrap, a_message_cut_short_is_malformed)
{
	struct bsm bsm = naming(RP, BSR, 64, 1);

	for (size_t len = PIM_HEADER_LEN; len < bsm.len; len++)
		if (len != PIM_BOOTSTRAP_LEN)
			bench_receive(UP, "fe80::1", NULL, bsm.data, len);
	cr_assert_eq(bench.counts[PIM_MALFORMED], bsm.len - PIM_HEADER_LEN - 1);
	EXPECT_SENT("");
}
