/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Rules, tables and sources, seen as the data plane would look them up. */
#include <stdio.h>

#include "lib/alloc.h"
#include "proto/rib/rib.h"
#include "unit/support.h"

enum { ETH = 1, VPN }; /* only the first is a port */
enum { MAP_SIZE = 256, SOURCES = 1 };

struct slot {
	bool used;
	uint32_t scope; /* SOURCES for that map */
	struct prefix prefix;
	struct dp_route route;
	uint32_t view;
};

static struct slot map[MAP_SIZE];
static struct rib rib;

static void put(const struct slot *new)
{
	struct slot *place = NULL;

	FOR_EACH(slot, map, MAP_SIZE) {
		if (slot->scope == new->scope &&
		    !prefix_compare(&slot->prefix, &new->prefix))
			slot->used = false;
		if (!slot->used)
			place = slot;
	}
	if (!place)
		cr_assert_fail("the map is full");
	*place = *new;
}

static const struct slot *longest(uint32_t scope, const char *text)
{
	struct ip6 address = ip6_from(text);
	const struct slot *best = NULL;

	FOR_EACH(slot, map, MAP_SIZE)
		if (slot->used && slot->scope == scope &&
		    prefix_contains(&slot->prefix, &address) &&
		    (!best || slot->prefix.len > best->prefix.len))
			best = slot;
	return best;
}

static bool find_port(void *ctx, uint32_t ifindex, struct rib_port *port)
{
	(void)ctx;
	*port = (struct rib_port){ 0 };
	return ifindex == ETH;
}

static void write_route(void *ctx, uint32_t scope, const struct prefix *prefix,
			const struct dp_route *route)
{
	(void)ctx;
	put(&(struct slot){ route, scope, *prefix,
			    route ? *route : (struct dp_route){ .kind = 0 },
			    0 });
}

static void write_source(void *ctx, const struct prefix *source, uint32_t view)
{
	(void)ctx;
	put(&(struct slot){ view, SOURCES, *source, .view = view });
}

static void start(void)
{
	static const struct rib_ops ops = { find_port, write_route,
					    write_source, NULL };
	static const uint16_t link;

	rib = (struct rib){ .ops = &ops, .links = &link, .link_count = 1 };
}

static void stop(void)
{
	rib_free(&rib);
}

TestSuite(rib_rules, .init = start, .fini = stop);

static struct addr_text way(const char *from, const char *to)
{
	const struct slot *view, *common, *own;

	rib_refresh(&rib);
	view = longest(SOURCES, from);
	common = longest(0, to);
	own = view ? longest(view->view, to) : NULL;
	if (own &&
	    (!common || own->route.key_length >= common->route.key_length))
		common = own;
	if (!common)
		return (struct addr_text){ "none" };
	if (common->route.kind == ROUTE_VIA)
		return ip6_text(&common->route.gateway);
	return common->route.kind == ROUTE_KERNEL ?
		       (struct addr_text){ "kernel" } :
		       (struct addr_text){ "link" };
}

#define HOST "2001:db8:1::a"
#define OTHER "2001:db8:2::a"
#define FAR "2001:db8:f::2"
#define EXPECT(from, to, wanted)                                    \
	cr_expect_str_eq(way(from, to).s, wanted, "got %s, not %s", \
			 way(from, to).s, wanted)

static struct rib_route route(uint32_t table, const char *prefix,
			      uint32_t ifindex, const char *gateway)
{
	return (struct rib_route){ .prefix = prefix_from(prefix),
				   .gateway = ip6_from(gateway),
				   .ifindex = ifindex,
				   .table = table,
				   .origin = RIB_STATIC,
				   .on_link = !strcmp(gateway, "::") };
}

static void add(uint32_t table, const char *prefix, uint32_t ifindex,
		const char *gateway)
{
	struct rib_route r = route(table, prefix, ifindex, gateway);

	rib_add(&rib, &r);
}

static struct rib_route advert(const char *prefix, const char *router)
{
	struct rib_route r = route(0, prefix, ETH, router);

	r.origin = RIB_ADVERT;
	r.on_link = r.learn = r.prefix.len;
	rib_add(&rib, &r);
	return r;
}

#define RULES(...)                                          \
	rib_set_rules(&rib, (struct rule[]){ __VA_ARGS__ }, \
		      ARRAY_LEN(((struct rule[]){ __VA_ARGS__ })))

Test(rib_rules, an_earlier_table_hides_longer_routes_but_not_the_link)
{
	struct rib_route hiding = route(7, "::/0", ETH, "fe80::7");

	add(0, "2001:db8:1::/64", ETH, "::");
	add(0, "2001:db8:f::/48", ETH, "fe80::1");
	RULES({ .target = 7 });
	EXPECT(HOST, FAR, "fe80::1");
	rib_add(&rib, &hiding);
	EXPECT(HOST, FAR, "fe80::7");
	EXPECT(FAR, HOST, "link");
	RULES({ .target = TABLE_MAIN, .min_len = 1 }, { .target = 7 });
	EXPECT(HOST, FAR, "fe80::1");
	EXPECT(HOST, OTHER, "fe80::7");
	rib_remove(&rib, &hiding);
	EXPECT(HOST, OTHER, "none");
}

Test(rib_rules, a_throw_follows_the_route_behind_it)
{
	struct rib_route hole = route(7, "2001:db8:f::/48", VPN, "::");

	hole.throws = true;
	RULES({ .target = 7 });
	add(7, "::/0", ETH, "fe80::7");
	rib_add(&rib, &hole);
	EXPECT(HOST, FAR, "kernel");
	add(0, "::/0", ETH, "fe80::1");
	EXPECT(HOST, FAR, "fe80::1");
	EXPECT(HOST, OTHER, "fe80::7");
}

Test(rib_rules, only_a_rule_for_the_source_takes_the_default_off_the_link)
{
	const struct prefix own = prefix_from("2001:db8:1::/64");

	advert("::/0", "fe80::1");
	add(7, "::/0", VPN, "::");
	add(7, "2001:db8:f::/48", VPN, "::");
	RULES({ .target = 7 });
	EXPECT(HOST, OTHER, "fe80::1");
	EXPECT(HOST, FAR, "kernel");
	cr_expect(rib_leads_out(&rib, 0, &own));
	RULES({ .from = own, .target = 7 });
	EXPECT(HOST, OTHER, "kernel");
	EXPECT(OTHER, FAR, "fe80::1");
	cr_expect_not(rib_leads_out(&rib, 0, &own));
	RULES({ .to = prefix_from(FAR "/128"), .action = RULE_REFUSE });
	EXPECT(HOST, FAR, "kernel");
	EXPECT(HOST, "2001:db8:f::3", "fe80::1");
}

Test(rib_rules, an_ipv4_default_route_without_a_gateway_is_no_subnet)
{
	add(0, "::ffff:0:0/96", ETH, "::");
	add(7, "::ffff:0:0/96", VPN, "::");
	RULES({ .from = prefix_from("::ffff:192.0.2.9/128"),
		.to = prefix_from("::ffff:0:0/96"),
		.target = 7 });
	EXPECT("::ffff:192.0.2.9", "::ffff:198.51.100.1", "kernel");
	EXPECT("::ffff:192.0.2.8", "::ffff:198.51.100.1", "link");
}

Test(rib_rules, a_rule_keeps_to_its_family)
{
	add(0, "::ffff:0:0/96", ETH, "::ffff:192.0.2.1");
	add(7, "::/0", ETH, "fe80::7");
	RULES({ .target = 7 });
	EXPECT("::ffff:192.0.2.9", "::ffff:198.51.100.1", "::ffff:192.0.2.1");
}

Test(rib_rules, a_route_for_other_sources_is_the_last_resort)
{
	struct rib_route tied = route(0, "::/0", ETH, "fe80::2");

	tied.source = prefix_from("2001:db8:2::/48");
	rib_add(&rib, &tied);
	EXPECT(HOST, FAR, "fe80::2");
	add(0, "::/0", ETH, "fe80::1");
	EXPECT(HOST, FAR, "fe80::1");
	EXPECT(OTHER, FAR, "fe80::2");
}

Test(rib_rules, a_source_has_its_own_router_while_that_answers)
{
	struct rib_route second;

	advert("::/0", "fe80::1");
	advert("2001:db8:1::/64", "fe80::1");
	advert("2001:db8:2::/64", "fe80::2");
	EXPECT(OTHER, FAR, "fe80::1");
	second = advert("::/0", "fe80::2");
	EXPECT(HOST, FAR, "fe80::1");
	EXPECT(OTHER, FAR, "fe80::2");
	EXPECT(OTHER, HOST, "link");

	second.failed = true;
	second.metric = 9;
	rib_add(&rib, &second);
	EXPECT(OTHER, FAR, "fe80::1");
	rib_remove(&rib, &second);
	EXPECT(OTHER, FAR, "fe80::1");
	FOR_EACH(slot, map, MAP_SIZE)
		if (slot->used && slot->scope)
			cr_expect_fail("a view is left");
}

Test(rib_rules, a_router_without_prefixes_competes_by_its_preference)
{
	struct rib_route first = advert("::/0", "fe80::1");

	first.metric = 1;
	rib_add(&rib, &first);
	advert("2001:db8:1::/64", "fe80::1");
	advert("::/0", "fe80::2");
	EXPECT(HOST, FAR, "fe80::2");
	advert("2001:db8:2::/64", "fe80::2");
	EXPECT(HOST, FAR, "fe80::1");
}

Test(rib_rules, advertised_sources_cannot_crowd_out_those_of_rules)
{
	char text[64];

	advert("::/0", "fe80::1");
	advert("::/0", "fe80::2");
	for (int i = 0; i < DP_MAX_SOURCES; i++) {
		snprintf(text, sizeof(text), "fd00:%x::/64", i);
		advert(text, "fe80::1");
	}
	cr_expect(rib_refresh(&rib));
	add(7, "::/0", ETH, "fe80::7");
	RULES({ .from = prefix_from(HOST "/128"), .target = 7 });
	cr_expect_not(rib_refresh(&rib));
	EXPECT(HOST, FAR, "fe80::7");
}
