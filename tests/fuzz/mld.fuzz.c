/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* An MLD domain of each kind, with tables small enough to fill. */
#include "fuzz/script.h"
#include "fuzz/table.h"
#include "proto/mld/domain.h"
#include "proto/mld/message.h"

enum { PORTS = 3, MTU = IP6_MIN_MTU, MAX_GROUPS = 12, MAX_SOURCES = 200 };
enum { HEAR, WAIT, HEAR_RAW, ABSORB, PORT, CONFIGURE, PIN, OVERHEAR, ACTIONS };

struct world {
	struct timers timers;
	struct rng rng;
	struct mld_env env;
	struct mld_router *routers[PORTS];
	struct table routes, receivers, plain;
	enum mld_standing standing[PORTS];
};

static void send_packet(void *ctx, unsigned port, const uint8_t *packet,
			size_t len)
{
	struct mld_message message;

	(void)ctx;
	REQUIRE(port < PORTS && len <= MTU);
	REQUIRE(mld_parse(packet, len, 2, &message) == REASON_NONE);
}

static void event(void *ctx, const struct mld_event *what)
{
	(void)ctx;
	REQUIRE(what->port < PORTS);
}

static void standing(void *ctx, unsigned port, enum mld_standing now)
{
	((struct world *)ctx)->standing[port] = now;
}

static void route(void *ctx, const struct ip6 *source, const struct ip6 *group,
		  const struct port_set *listeners)
{
	struct table *routes = &((struct world *)ctx)->routes;

	REQUIRE(ip6_is_multicast(group));
	REQUIRE(ip6_multicast_scope(group) > IP6_SCOPE_LINK);
	if (listeners)
		table_get(routes, table_key(group, source, 0));
	else
		REQUIRE(table_delete(routes, table_key(group, source, 0)));
}

static void receiver(void *ctx, unsigned port, const struct ip6 *source,
		     const struct ip6 *group, enum mld_interest interest,
		     bool holds)
{
	struct table *receivers = &((struct world *)ctx)->receivers;

	REQUIRE(interest != MLD_NO_INTEREST);
	if (holds)
		table_get(receivers, table_key(group, source, port));
	else
		REQUIRE(table_delete(receivers,
				     table_key(group, source, port)));
}

static bool plain_add(void *ctx, unsigned port, const struct ip6 *group)
{
	struct table *plain = &((struct world *)ctx)->plain;

	REQUIRE(!table_find(plain, table_key(group, NULL, port)));
	table_get(plain, table_key(group, NULL, port))->member =
		(struct dp_member){ 0 };
	REQUIRE(plain->len <= MAX_GROUPS);
	return true;
}

static struct mld_heard plain_read(void *ctx, unsigned port,
				   const struct ip6 *group)
{
	struct table_row *row = table_find(&((struct world *)ctx)->plain,
					   table_key(group, NULL, port));

	REQUIRE(row);
	return (struct mld_heard){ row->member.v1, row->member.v2 };
}

static struct mld_heard plain_remove(void *ctx, unsigned port,
				     const struct ip6 *group)
{
	struct mld_heard heard = plain_read(ctx, port, group);

	table_delete(&((struct world *)ctx)->plain,
		     table_key(group, NULL, port));
	return heard;
}

/* Mends the length and the checksum, which a mutation would rarely hit. */
static void seal(uint8_t *packet, size_t len)
{
	struct packet_view view;
	uint8_t *field;

	if (len < IP6_LEN)
		return;
	put16(packet + offsetof(struct ip6_header, payload_len), len - IP6_LEN);
	if (!packet_parse(packet, len, &view) || view.len < MLD_DELAY_AT)
		return;
	field = packet + (len - view.len) + MLD_CHECKSUM_AT;
	put16(field, 0);
	put16(field, packet_checksum(&view.ip.src, &view.ip.dst, NEXT_ICMP,
				     view.payload, view.len));
}

static void absorb(struct world *w, const struct step *step)
{
	struct dp_member *member;

	if (!w->plain.len)
		return;
	member = &w->plain.rows[step->port % w->plain.len].member;
	*(step->argument & 1 ? &member->v1 : &member->v2) = w->timers.now;
}

static void set_port(struct mld_router *router, uint8_t bits)
{
	struct ip6 address = script_address(bits & 4 ? "fe80::1" : "fe80::5");

	if (bits & 1)
		mld_router_down(router);
	else
		mld_router_up(router, bits & 2 ? NULL : &address, MTU);
}

static struct mld_params params_of(uint8_t bits)
{
	struct mld_params params = MLD_PARAMS_DEFAULT;

	params.version = bits & 4 ? 1 : 2;
	params.robustness = bits & 8 ? 1 : 2;
	params.done_optimization = !(bits & 16);
	params.router_discovery = !(bits & 64);
	return params;
}

static void pin(struct mld_router *router, const struct step *step)
{
	struct mld_pin pins[2 * MAX_GROUPS];
	size_t count = 0;

	for (size_t at = 0;
	     at + sizeof(*pins) <= step->len && count < ARRAY_LEN(pins);
	     at += sizeof(*pins)) {
		memcpy(&pins[count], step->data + at, sizeof(*pins));
		count += ip6_is_multicast(&pins[count].group) &&
			 ip6_multicast_scope(&pins[count].group) >
				 IP6_SCOPE_LINK &&
			 !ip6_is_multicast(&pins[count].source);
	}
	mld_router_pin(router, pins, count);
}

static void take(struct world *w, const struct step *step)
{
	struct mld_router *router = w->routers[step->port % PORTS];
	struct mld_params params = params_of(step->argument);
	unsigned action = step->action % ACTIONS;

	if (action == HEAR || action == OVERHEAR)
		seal(step->data, step->len);

	if (action == WAIT)
		script_wait(&w->timers, step->argument);
	else if (action == ABSORB)
		absorb(w, step);
	else if (action == PORT)
		set_port(router, step->argument);
	else if (action == CONFIGURE)
		mld_router_configure(router, &params);
	else if (action == PIN)
		pin(router, step);
	else if (action == OVERHEAR)
		mld_router_overhear(router, step->data, step->len);
	else
		mld_router_receive(router, step->data, step->len,
				   w->timers.now - step->argument);
}

static void tally(void *ctx, const struct mld_group_info *group)
{
	REQUIRE(ip6_is_multicast(&group->group));
	++*(size_t *)ctx;
}

static void check_quotas(struct world *w)
{
	size_t groups = 0;

	FOR_EACH(router, w->routers, PORTS)
		mld_router_groups(*router, tally, &groups);
	REQUIRE(groups == w->env.groups.used && groups <= MAX_GROUPS);
	REQUIRE(w->env.sources.used <= MAX_SOURCES);
}

int LLVMFuzzerTestOneInput(const uint8_t *input, size_t len)
{
	static const struct mld_ops ops = {
		send_packet, script_count, event,      standing,     route,
		receiver,    plain_add,	   plain_read, plain_remove,
	};
	struct script script = script_open(input, len);
	enum mld_domain_kind kind = (script.settings & 3) % (MLD_PROXIED + 1);
	struct mld_params params = params_of(script.settings);
	struct world w = {
		.timers.now = MINUTE,
		.env = { &w.timers,
			 &w.rng,
			 { .max = MAX_GROUPS },
			 { .max = MAX_SOURCES } },
	};
	struct mld_domain *domain = mld_domain_new(&w.env, kind, &ops, &w);

	for (unsigned id = 0; id < PORTS; id++) {
		w.routers[id] = mld_router_new(
			domain, id, !id && kind != MLD_ROUTED, &params);
		set_port(w.routers[id], 0);
	}
	while (script_next(&script)) {
		take(&w, &script.step);
		check_quotas(&w);
	}
	if (!(script.settings & 32)) {
		FOR_EACH(router, w.routers, PORTS)
			mld_router_pin(*router, NULL, 0);
		script_outwait(&w.timers);
		REQUIRE(!w.env.groups.used && !w.routes.len);
	}
	mld_domain_free(domain);
	REQUIRE(!w.env.groups.used && !w.env.sources.used);
	FOR_EACH(left, w.standing, PORTS)
		REQUIRE(*left == MLD_CLOSED);
	table_end(&w.routes);
	table_end(&w.receivers);
	table_end(&w.plain);
	script_end(&w.timers);
	return 0;
}
