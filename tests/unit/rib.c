/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Which route wins a prefix, for each of two links. */
#include <stdio.h>

#include "lib/alloc.h"
#include "proto/rib/rib.h"
#include "unit/support.h"

/* Interfaces. Those below DOCKER are ports, whose ids are 10 higher. */
enum { ETH = 1, PPP, OTHER_LINK, DOCKER };

/* It keeps the last write for each link, so a test is about one prefix. */
struct table {
	struct rib rib;
	uint32_t detached;
	bool ppp_is_downstream;
	unsigned writes;
	char text[2][96];
};

static bool find_port(void *ctx, uint32_t ifindex, struct rib_port *port)
{
	*port = (struct rib_port){ 10 + ifindex, ifindex == OTHER_LINK,
				   ifindex == PPP,
				   ((struct table *)ctx)->ppp_is_downstream };
	return ifindex < DOCKER && ifindex != ((struct table *)ctx)->detached;
}

static void write_route(void *ctx, uint32_t link, const struct prefix *prefix,
			const struct dp_route *route)
{
	struct table *t = ctx;
	char *text = t->text[link];
	size_t size = sizeof(t->text[link]);

	t->writes++;
	if (route && route->length != prefix->len)
		cr_assert_fail("wrong length");
	if (!route || route->kind == ROUTE_KERNEL)
		snprintf(text, size, "%s", route ? "kernel" : "none");
	else
		snprintf(text, size, "%s %s port %u%s",
			 route->kind == ROUTE_VIA ? "via" : "on-link",
			 ip6_text(&route->gateway).s, route->port,
			 route->learn ? " learn" : "");
}

static struct rib *open_table(struct table *t)
{
	static const struct rib_ops ops = { .port = find_port,
					    .write = write_route };
	static const uint16_t links[] = { 0, 1 };

	*t = (struct table){ .rib = { .ops = &ops,
				      .ctx = t,
				      .links = links,
				      .link_count = 2 } };
	return &t->rib;
}

#define EXPECT(t, link, wanted)                                            \
	cr_expect_str_eq((t).text[link], wanted, "got \"%s\", not \"%s\"", \
			 (t).text[link], wanted)

static struct rib_route route(enum rib_origin origin, const char *prefix,
			      uint32_t ifindex, const char *gateway,
			      uint32_t metric)
{
	return (struct rib_route){ .prefix = prefix_from(prefix),
				   .gateway = ip6_from(gateway ? gateway :
								 "::"),
				   .ifindex = ifindex,
				   .metric = metric,
				   .origin = origin,
				   .on_link = !gateway };
}

#define DEFAULT(origin, gateway, metric) \
	((struct rib_route[]){ route(origin, "::/0", ETH, gateway, metric) })

Test(rib, one_kernel_route)
{
	const struct {
		const char *prefix;
		uint32_t ifindex;
		const char *gateway, *wanted;
	} cases[] = {
		{ "::/0", ETH, "fe80::1", "via fe80::1 port 11" },
		{ "2001:db8::/64", ETH, "fe80::1", "via fe80::1 port 11" },
		{ "2001:db8::/48", ETH, NULL, "on-link :: port 11 learn" },
		{ "2001:db8::/47", ETH, NULL, "on-link :: port 11" },
		{ "2001:db8::/64", PPP, NULL, "on-link :: port 12 learn" },
		{ "2000::/3", PPP, NULL, "via :: port 12" },
		{ "2001:db8::/80", DOCKER, NULL, "kernel" },
	};

	FOR_EACH(c, cases, ARRAY_LEN(cases)) {
		struct rib_route r = route(RIB_STATIC, c->prefix, c->ifindex,
					   c->gateway, 1);
		struct table t;

		cr_assert(rib_add(open_table(&t), &r));
		EXPECT(t, 0, c->wanted);
		EXPECT(t, 1, "kernel");
		rib_remove(&t.rib, &r);
		EXPECT(t, 0, "none");
		EXPECT(t, 1, "none");
		cr_assert(!t.rib.count && !t.rib.nodes);
	}
}

Test(rib, a_prefix_of_a_downstream_tunnel_alone_leads_there)
{
	struct rib_route tunnel = route(RIB_STATIC, "2001:db8::/64", PPP, NULL,
					1);
	struct rib_route wire = route(RIB_STATIC, "2001:db8::/64", ETH, NULL,
				      2);
	struct table t;

	open_table(&t);
	t.ppp_is_downstream = true;
	rib_add(&t.rib, &tunnel);
	EXPECT(t, 0, "via :: port 12 learn");
	rib_add(&t.rib, &wire);
	EXPECT(t, 0, "on-link :: port 12 learn");
	rib_free(&t.rib);
}

Test(rib, origin_counts_before_metric_and_the_loser_comes_back)
{
	const struct {
		struct rib_route route;
		const char *wanted;
	} steps[] = {
		{ route(RIB_STATIC, "::/0", DOCKER, "fe80::9", 1), "kernel" },
		{ *DEFAULT(RIB_KERNEL_ADVERT, "fe80::1", 2),
		  "via fe80::1 port 11" },
		{ *DEFAULT(RIB_ADVERT, "fe80::2", 4), "via fe80::2 port 11" },
		{ *DEFAULT(RIB_ADVERT, "fe80::3", 3), "via fe80::3 port 11" },
		{ *DEFAULT(RIB_ADVERT, NULL, 5), "on-link :: port 11" },
		{ *DEFAULT(RIB_STATIC, "fe80::4", 2000),
		  "via fe80::4 port 11" },
		{ *DEFAULT(RIB_STATIC, "fe80::5", 1000),
		  "via fe80::5 port 11" },
		{ *DEFAULT(RIB_LOCAL, NULL, 3000), "kernel" },
	};
	struct table t;
	struct rib *rib = open_table(&t);

	FOR_EACH(step, steps, ARRAY_LEN(steps)) {
		rib_add(rib, &step->route);
		EXPECT(t, 0, step->wanted);
	}
	for (size_t i = ARRAY_LEN(steps) - 1; i; i--) {
		rib_remove(rib, &steps[i].route);
		EXPECT(t, 0, steps[i - 1].wanted);
	}
	rib_free(rib);
}

Test(rib, an_advert_is_for_its_own_link_and_lends_the_winner_its_learning)
{
	struct rib_route advert = route(RIB_ADVERT, "2001:db8::/64", ETH,
					"fe80::1", 1);
	struct rib_route fixed = route(RIB_STATIC, "2001:db8::/64", ETH,
				       "fe80::2", 1);
	struct table t;

	advert.learn = true;
	rib_add(open_table(&t), &advert);
	EXPECT(t, 0, "via fe80::1 port 11 learn");
	EXPECT(t, 1, "none");
	rib_add(&t.rib, &fixed);
	EXPECT(t, 0, "via fe80::2 port 11 learn");
	rib_free(&t.rib);
}

/* Every write voids the flow cache. */
Test(rib, a_renewal_writes_only_if_the_metric_is_new)
{
	struct table t;
	struct rib *rib = open_table(&t);

	rib_add(rib, DEFAULT(RIB_ADVERT, "fe80::1", 1));
	rib_add(rib, DEFAULT(RIB_ADVERT, "fe80::2", 1));
	t.writes = 0;
	rib_add(rib, DEFAULT(RIB_ADVERT, "fe80::1", 1));
	rib_remove(rib, DEFAULT(RIB_STATIC, "fe80::1", 1));
	cr_assert_eq(t.writes, 0);
	EXPECT(t, 0, "via fe80::1 port 11");
	rib_add(rib, DEFAULT(RIB_ADVERT, "fe80::1", 4));
	EXPECT(t, 0, "via fe80::2 port 11");
	cr_assert_eq(rib->count, 2);
	rib_free(rib);
}

Test(rib, replace_takes_all_next_hops_of_one_metric_and_source)
{
	struct rib_route sourced = *DEFAULT(RIB_STATIC, "fe80::1", 1);
	struct table t;
	struct rib *rib = open_table(&t);

	sourced.source = prefix_from("2001:db8::/48");
	rib_add(rib, DEFAULT(RIB_STATIC, "fe80::1", 1));
	rib_add(rib, DEFAULT(RIB_STATIC, "fe80::2", 1));
	rib_add(rib, DEFAULT(RIB_STATIC, "fe80::3", 2));
	rib_replace(rib, DEFAULT(RIB_STATIC, "fe80::4", 1));
	EXPECT(t, 0, "via fe80::4 port 11");
	rib_add(rib, &sourced);
	rib_replace(rib, DEFAULT(RIB_STATIC, "fe80::1", 1));
	cr_assert_eq(rib->count, 3);
	rib_free(rib);
}

Test(rib, follows_an_interface_that_stops_being_a_port)
{
	struct table t;

	rib_add(open_table(&t), DEFAULT(RIB_STATIC, "fe80::1", 1));
	t.detached = ETH;
	rib_interface_changed(&t.rib, ETH);
	EXPECT(t, 0, "kernel");
	t.detached = 0;
	rib_interface_changed(&t.rib, ETH);
	EXPECT(t, 0, "via fe80::1 port 11");
	rib_free(&t.rib);
}

static struct rib *marked_table(struct table *t)
{
	struct rib *rib = open_table(t);

	rib_add(rib, DEFAULT(RIB_STATIC, "fe80::1", 1));
	rib_add(rib, DEFAULT(RIB_STATIC, "fe80::2", 2));
	rib_add(rib, DEFAULT(RIB_ADVERT, "fe80::3", 1));
	rib_mark(rib);
	return rib;
}

Test(rib, sweep_removes_the_kernel_routes_that_a_dump_left_out)
{
	struct table t;
	struct rib *rib = marked_table(&t);

	rib_add(rib, DEFAULT(RIB_STATIC, "fe80::2", 2));
	rib_sweep(rib);
	EXPECT(t, 0, "via fe80::2 port 11");
	rib_mark(rib);
	rib_sweep(rib);
	EXPECT(t, 0, "via fe80::3 port 11");
	rib_free(rib);
}

/* A dump that fails is followed by no sweep. */
Test(rib, a_mark_alone_removes_nothing)
{
	struct table t;
	struct rib *rib = marked_table(&t);

	rib_remove(rib, DEFAULT(RIB_ADVERT, "fe80::3", 1));
	rib_replace(rib, DEFAULT(RIB_STATIC, "fe80::4", 2));
	EXPECT(t, 0, "via fe80::1 port 11");
	rib_sweep(rib);
	EXPECT(t, 0, "via fe80::4 port 11");
	rib_free(rib);
}

Test(rib, a_full_table_still_takes_renewals_and_adverts)
{
	struct table t;
	struct rib *rib = open_table(&t);

	rib_add(rib, DEFAULT(RIB_STATIC, "fe80::1", 1));
	rib->count = RIB_MAX_ROUTES;
	cr_assert_not(rib_add(rib, DEFAULT(RIB_STATIC, "fe80::2", 1)));
	cr_assert(rib_add(rib, DEFAULT(RIB_STATIC, "fe80::1", 1)));
	cr_assert(rib_add(rib, DEFAULT(RIB_ADVERT, "fe80::2", 1)));
	rib_free(rib);
}
