/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "lib/alloc.h"
#include "lib/ip4.h"
#include "lib/packet.h"
#include "lib/port_set.h"
#include "lib/ratelimit.h"
#include "lib/rng.h"
#include "lib/text.h"
#include "unit/support.h"

struct probe {
	struct timer timer;
	struct timers *timers;
	msec_t fired_at;
};

static void probe_fire(struct timer *timer)
{
	struct probe *probe = CONTAINER_OF(timer, struct probe, timer);

	cr_assert_eq(probe->fired_at, 0, "fired twice");
	probe->fired_at = probe->timers->now;
}

Test(timer, each_fires_when_due_however_it_was_moved)
{
	struct probe probes[500] = { 0 };
	msec_t expected[ARRAY_LEN(probes)] = { 0 };
	struct timers timers = { 0 };
	struct rng rng = { { 1 } };

	for (int step = 0; step < 5000; step++) {
		size_t i = rng_up_to(&rng, ARRAY_LEN(probes) - 1);

		probes[i].timers = &timers;
		probes[i].timer.fire = probe_fire;
		expected[i] = step % 4 ? 1 + rng_up_to(&rng, 999) : 0;
		if (expected[i])
			timer_set(&timers, &probes[i].timer, expected[i]);
		else
			timer_stop(&timers, &probes[i].timer);
	}
	pass_time(&timers, SECOND);
	for (size_t i = 0; i < ARRAY_LEN(probes); i++)
		cr_assert_eq(probes[i].fired_at, expected[i]);
	cr_assert_eq(timers_next(&timers), NEVER);
	timers_free(&timers);
}

Test(ratelimit, allows_a_burst_and_then_the_rate)
{
	struct ratelimit limit = { 0 };
	int allowed = 0;

	for (msec_t now = 0; now <= SECOND; now++)
		allowed += ratelimit_allows(&limit, now, 100, 5);
	cr_assert_eq(allowed, 5 + 10);
}

Test(port_set, visits_members_in_order)
{
	const unsigned members[] = { 0, 63, 64, 700, DP_MAX_PORTS - 1 };
	struct port_set set = { 0 };
	size_t seen = 0;

	cr_assert(port_set_is_empty(&set));
	FOR_EACH(member, members, ARRAY_LEN(members))
		port_set_put(&set, *member, true);
	port_set_put(&set, 5, true);
	port_set_put(&set, 5, false);
	FOR_EACH_PORT(port, &set)
		cr_assert_eq(port, members[seen++]);
	cr_assert_eq(seen, ARRAY_LEN(members));
}

Test(addr, prefixes_of_any_length)
{
	struct prefix prefix = prefix_of(IP6("2001:db8:ffff::1"), 35);

	cr_assert_str_eq(prefix_text(&prefix).s, "2001:db8:e000::/35");
	cr_assert(prefix_contains(&prefix, IP6("2001:db8:e123::")));
	cr_assert_not(prefix_contains(&prefix, IP6("2001:db8:c000::")));
	cr_assert(prefix_contains(PREFIX("::/0"), IP6("fe80::1")));
}

Test(addr, refuses_what_is_no_prefix)
{
	const char *const texts[] = { "",      "/64",	"::/",	      "::/129",
				      "::/-0", "::/6x", "10.0.0.0/8", "::/ 1" };
	struct prefix prefix;

	FOR_EACH(text, texts, ARRAY_LEN(texts))
		cr_expect_not(prefix_parse(*text, &prefix), "%s", *text);
}

Test(text, escapes_controls_and_broken_utf8_only)
{
	char out[64];

	text_escape(out, sizeof(out),
		    "caf\xc3\xa9\n\x1b\xc2\x9b\xff\xed\xa0\x80\xe2");
	cr_assert_str_eq(
		out,
		"caf\xc3\xa9\\x0a\\x1b\\xc2\\x9b\\xff\\xed\\xa0\\x80\\xe2");
}

Test(text, durations_need_a_unit)
{
	const char *const bad[] = { "5",     "s",     "-5s",
				    "5x",    "1,5s",  "99999999999s",
				    "1h30",  "30m1h", "1m1m",
				    "1.5ms", "1.s",   "5 months",
				    "" };
	msec_t duration;

	cr_assert(duration_parse("1h", &duration));
	cr_assert_str_eq(duration_text(duration).s, "60m");
	cr_assert(duration_parse("1500 MS", &duration));
	cr_assert_str_eq(duration_text(duration).s, "1500ms");
	FOR_EACH(text, bad, ARRAY_LEN(bad))
		cr_expect_not(duration_parse(*text, &duration), "%s", *text);
}

Test(text, durations_as_people_write_them)
{
	const struct {
		const char *text;
		msec_t value;
	} cases[] = {
		{ "5 min", 300000 },	{ "1h30m", 5400000 },
		{ "1.5s", 1500 },	{ "1 Hour 30 minutes", 5400000 },
		{ "0.25h", 900000 },	{ "2d", 172800000 },
		{ "1m 1s 1ms", 61001 },
	};

	FOR_EACH(c, cases, ARRAY_LEN(cases)) {
		msec_t duration = 0;

		cr_expect(duration_parse(c->text, &duration) &&
				  duration == c->value,
			  "%s", c->text);
	}
}

#define UDP_HEADERS                                            \
	"60000000 000b 11 40 20010db8000000000000000000000001" \
	"20010db8000000000000000000000002 0001 0002 000b"

Test(packet, finishes_an_offloaded_checksum_and_leaves_a_wrong_one)
{
	uint8_t packet[64];
	size_t len = from_hex(UDP_HEADERS "5b91 616263", packet,
			      sizeof(packet));

	ip_finish_checksum(packet, len);
	cr_assert_eq(get16(packet + 46), 0xdffd);
	put16(packet + 46, 0x1234);
	ip_finish_checksum(packet, len);
	cr_assert_eq(get16(packet + 46), 0x1234);
}
