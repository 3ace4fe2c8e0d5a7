/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "lib/alloc.h"
#include "proto/rp/rp.h"
#include "unit/support.h"

struct row {
	const char *group;
	const char *rp;
	enum reason reason;
};

static void expect(const struct row *row, enum reason reason,
		   const struct ip6 *rp)
{
	cr_assert_eq(reason, row->reason, "%s", row->group);
	if (reason)
		cr_assert_not_null(rp_explain(reason));
	else
		cr_assert(ip6_equal(rp, IP6(row->rp)), "%s", row->group);
}

Test(rp, embedded)
{
	static const struct row rows[] = {
		/* The four examples of RFC 3956 5. */
		{ "ff7e:140:2001:db8:beef:feed::1234", "2001:db8:beef:feed::1",
		  0 },
		{ "ff75:220:2001:db8::1:2", "2001:db8::2", 0 },
		{ "ff78:320:2001:db8:dead::7", "2001:db8::3", 0 },
		{ "ff7e:f30:2001:db8:beef::1", "2001:db8:beef::f", 0 },

		{ "ff7e:f140:2001:db8::1", "2001:db8::1", 0 },
		{ "ff7e:123:2001:db8:ffff::1", "2001:db8:e000::1", 0 },
		{ "ff7e:13f:2001:db8:1:ffff::1", "2001:db8:1:fffe::1", 0 },
		{ "ff7e:101:ffff::1", "8000::1", 0 },
		{ "2001:db8::1", NULL, RP_NOT_MULTICAST },
		{ "ff3e:140:2001:db8::1", NULL, RP_NOT_EMBEDDED },
		{ "ff6e:140:2001:db8::1", NULL, RP_NOT_EMBEDDED },
		{ "fffe:140:2001:db8::1", NULL, RP_NOT_EMBEDDED },
		{ "ff7e:100:2001:db8::1", NULL, RP_PLEN_ZERO },
		{ "ff7e:141:2001:db8::1", NULL, RP_PLEN_TOO_LONG },
		{ "ff7e:f040:2001:db8::1", NULL, RP_RIID_ZERO },
		{ "ff7e:140:febf::1", NULL, RP_BAD_ADDRESS },
		{ "ff7e:140:0:db8::1", NULL, RP_BAD_ADDRESS },
		{ "ff7e:140:ff0e::1", NULL, RP_BAD_ADDRESS },
		{ "ff7e:102:2001:db8::1", NULL, RP_BAD_ADDRESS },
	};
	struct ip6 rp;

	FOR_EACH(row, rows, ARRAY_LEN(rows))
		expect(row, rp_embedded(IP6(row->group), &rp), &rp);
}

Test(rp, groups_of_an_rp)
{
	static const struct {
		const char *rp;
		unsigned scope;
		const char *groups;
	} rows[] = {
		{ "2001:db8:beef:feed::1", 0xe,
		  "ff7e:140:2001:db8:beef:feed::/96" },
		{ "2001:db8::2/32", 5, "ff75:220:2001:db8::/64" },
		{ "2001:db8:beef::f/48", 0xe, "ff7e:f30:2001:db8:beef::/80" },
		{ "2001:db8:e000::1/35", 8, "ff78:123:2001:db8:e000::/67" },
		{ "2001:db8:beef::1/32", 0xe, NULL },
		{ "2001:db8::11", 0xe, NULL },
		{ "2001:db8::", 0xe, NULL },
		{ "2001:db8::1/65", 0xe, NULL },
		{ "2001:db8::1/0", 0xe, NULL },
		{ "fe80::1", 0xe, NULL },
		{ "2001:db8::1", 2, NULL },
		{ "2001:db8::1", 0xf, NULL },
	};

	FOR_EACH(row, rows, ARRAY_LEN(rows)) {
		struct prefix rp = prefix_from(row->rp), groups;
		const char *error = rp_groups(&rp, row->scope, &groups);
		struct ip6 back;

		cr_assert_eq(!error, !!row->groups, "%s", row->rp);
		if (error)
			continue;
		cr_assert_eq(prefix_compare(&groups, PREFIX(row->groups)), 0,
			     "%s", row->rp);
		cr_assert_eq(rp_embedded(&groups.address, &back), REASON_NONE);
		cr_assert(ip6_equal(&back, &rp.address));
	}
}

static void expect_all(const struct rp_policy *policy, const struct row *rows,
		       size_t len)
{
	struct ip6 rp;

	FOR_EACH(row, rows, len)
		expect(row,
		       rp_of_group(policy, &(struct rp_set){ 0 },
				   IP6(row->group), &rp),
		       &rp);
}

Test(rp, embedded_outranks_static_and_deny_outranks_allow)
{
	static const struct row rows[] = {
		{ "ff7e:140:2001:db8:1::1", "2001:db8:1::1", 0 },
		{ "ff7e:140:2001:db8:bad::1", NULL, RP_DENIED },
		{ "ff7e:140:2001:db9::1", NULL, RP_NOT_ALLOWED },
		{ "ff7e:40:2001:db8::1", NULL, RP_RIID_ZERO },
		{ "ff0e::1", "2001:db8::b", 0 },
		{ "ff05::1", "2001:db8::a", 0 },
		{ "ff3e:30:2001:db8::1", "2001:db8::a", 0 },
		{ "ff3e::8000:1", NULL, RP_SOURCE_SPECIFIC },
	};
	struct rp_static statics[] = {
		{ ip6_from("2001:db8::a"), prefix_from("ff00::/8") },
		{ ip6_from("2001:db8::b"), prefix_from("ff0e::/16") },
	};
	struct rp_policy policy = {
		.embedded = true,
		.allow = PREFIX("ff7e:140:2001:db8::/64"),
		.allow_len = 1,
		.deny = PREFIX("ff7e:140:2001:db8:bad::/80"),
		.deny_len = 1,
		.statics = statics,
		.statics_len = ARRAY_LEN(statics),
	};

	expect_all(&policy, rows, ARRAY_LEN(rows));
}

Test(rp, with_embedded_off_only_static_is_left)
{
	static const struct row rows[] = {
		{ "ff75:140:2001:db8:1::1", "2001:db8::a", 0 },
		{ "ff7e:140:2001:db8:1::1", NULL, RP_EMBEDDED_OFF },
		{ "ff0e::1", NULL, RP_UNKNOWN },
	};
	struct rp_static entry = { ip6_from("2001:db8::a"),
				   prefix_from("ff75::/16") };
	struct rp_policy policy = { .statics = &entry, .statics_len = 1 };

	expect_all(&policy, rows, ARRAY_LEN(rows));
}

Test(rp, learnt_rps_go_by_length_then_priority_then_hash)
{
	static const struct row rows[] = {
		{ "ff0e::0", "2001:db8::a", 0 },
		{ "ff0e::3", "2001:db8::a", 0 },
		{ "ff0e::4", "2001:db8::b", 0 },
		{ "ff0e::8", "2001:db8::b", 0 },
		{ "ff0e::c", "2001:db8::a", 0 },
		{ "ff0e::10", "2001:db8::b", 0 },
		{ "ff0e::14", "2001:db8:7::c", 0 },
		{ "ff05::1", "2001:db8::d", 0 },
		{ "ff05::1:1", "2001:db8::5", 0 },
		{ "ff08::1", NULL, RP_BIDIRECTIONAL },
		{ "ff3e::1", NULL, RP_SOURCE_SPECIFIC },
		{ "ff7e:140:2001:db8:1::1", "2001:db8:1::1", 0 },
	};
	static const struct {
		const char *groups, *rp;
		uint8_t priority;
		bool bidirectional;
	} learnt[] = {
		{ "ff00::/8", "2001:db8::d", 0, false },
		{ "ff0e::/16", "2001:db8::a", 9, false },
		{ "ff0e::/16", "2001:db8::b", 9, false },
		{ "ff0e::/16", "2001:db8:7::c", 9, false },
		{ "ff0e::/16", "2001:db8::e", 10, false },
		{ "ff08::/16", "2001:db8::f", 0, true },
	};
	struct rp_static statics[] = {
		{ ip6_from("2001:db8::5"), prefix_from("ff00::/8") },
		{ ip6_from("2001:db8::5"), prefix_from("ff05::1:0/112") },
	};
	struct rp_policy policy = { .embedded = true,
				    .statics = statics,
				    .statics_len = ARRAY_LEN(statics) };
	struct rp_mapping mappings[ARRAY_LEN(learnt)];
	struct rp_set set = { .items = mappings };
	struct ip6 rp;

	FOR_EACH(entry, learnt, ARRAY_LEN(learnt))
		mappings[set.len++] = (struct rp_mapping){
			.groups = prefix_from(entry->groups),
			.rp = ip6_from(entry->rp),
			.priority = entry->priority,
			.hash_len = 126,
			.bidirectional = entry->bidirectional,
		};
	FOR_EACH(row, rows, ARRAY_LEN(rows))
		expect(row, rp_of_group(&policy, &set, IP6(row->group), &rp),
		       &rp);
}

Test(rp, serves_only_what_is_listed)
{
	struct rp_policy policy = { .serve = PREFIX("ff0e::/16") };

	cr_assert_not(rp_serves(&policy, IP6("ff0e::1")));
	policy.serve_len = 1;
	cr_assert(rp_serves(&policy, IP6("ff0e::1")));
	cr_assert_not(rp_serves(&policy, IP6("ff05::1")));
}
