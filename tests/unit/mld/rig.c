/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "unit/mld/rig.h"

#include <stdarg.h>
#include <stdio.h>

PRINTF(2) static void add(struct words *words, const char *format, ...)
{
	size_t len = strlen(words->s);
	va_list args;

	va_start(args, format);
	vsnprintf(words->s + len, sizeof(words->s) - len, format, args);
	va_end(args);
}

static void begin_word(struct words *words, unsigned port)
{
	if (words->s[0])
		add(words, " ");
	if (port)
		add(words, "%u:", port);
}

static bool is_g(const struct ip6 *group)
{
	return ip6_equal(group, IP6(G));
}

static char letter(const struct ip6 *source)
{
	return source ? 'a' + (source->b[15] + 25) % 26 : '*';
}

static void add_message(struct rig *rig, unsigned port, const char *name,
			const struct ip6 *group, const struct mld_list *sources)
{
	begin_word(&rig->sent, port);
	add(&rig->sent, "%s(%s%s", name, is_g(group) ? "G" : ip6_text(group).s,
	    sources->len ? "," : "");
	for (size_t i = 0; i < sources->len; i++) {
		struct ip6 source = mld_list_at(sources, i);

		add(&rig->sent, "%c", letter(&source));
	}
	add(&rig->sent, ")");
	rig->records++;
	rig->sources += sources->len;
}

static const char *const record_names[] = { "",	     "IS_IN", "IS_EX", "TO_IN",
					    "TO_EX", "ALLOW", "BLOCK" };

static void describe(struct rig *rig, unsigned port, struct mld_message *m)
{
	const char *query = m->query.suppress ? "QS" : "Q";
	struct mld_record record;

	if (m->type == MLD_QUERY)
		add_message(rig, port, m->query.version == 1 ? "Q1" : query,
			    &m->query.group, &m->query.sources);
	else if (m->type != MLD_V2_REPORT)
		add_message(rig, port,
			    m->type == MLD_V1_DONE ? "DONE" : "REPORT",
			    &m->group, &(struct mld_list){ 0 });
	while (mld_next_record(m, &record))
		add_message(rig, port, record_names[record.type], &record.group,
			    &record.sources);
}

/* What a router says of itself is kept apart, since most tests ignore it. */
static bool note_presence(struct rig *rig, unsigned port, struct mld_message m)
{
	static const char *const names[] = { "ADVERTISE", "SOLICIT",
					     "TERMINATE" };
	struct mld_record record = { .group = m.group };
	bool more = mld_next_record(&m, &record) && m.records_left;

	if (!icmp_is_mrd(m.type) &&
	    (more || !ip6_equal(&record.group, &MLD_ALL_V2_ROUTERS)))
		return false;
	begin_word(icmp_is_mrd(m.type) ? &rig->discovery : &rig->presence,
		   port);
	if (icmp_is_mrd(m.type))
		add(&rig->discovery, "%s", names[m.type - MRD_ADVERTISEMENT]);
	else
		add(&rig->presence, "%s", record_names[record.type]);
	return true;
}

static void on_send(void *ctx, unsigned port, const uint8_t *packet, size_t len)
{
	struct rig *rig = ctx;
	struct mld_message message;

	cr_assert_eq(mld_parse(packet, len, 2, &message), REASON_NONE);
	if (note_presence(rig, port, message))
		return;
	describe(rig, port, &message);
	memcpy(rig->last.data, packet, len);
	rig->last.len = len;
	if (len > rig->longest)
		rig->longest = len;
	if (rig->tap)
		rig->tap(rig, port, &rig->last);
}

static void on_count(void *ctx, enum reason reason)
{
	((struct rig *)ctx)->counts[reason]++;
}

static void on_event(void *ctx, const struct mld_event *event)
{
	static const char *const names[] = {
		[MLD_EVENT_JOIN] = "join",
		[MLD_EVENT_LEAVE] = "leave",
		[MLD_EVENT_QUERIER] = "querier",
		[MLD_EVENT_OTHER_VERSION] = "other-version",
		[MLD_EVENT_GROUPS_FULL] = "groups-full",
		[MLD_EVENT_SOURCES_FULL] = "sources-full",
	};
	struct rig *rig = ctx;

	begin_word(&rig->events, event->port);
	add(&rig->events, "%s(%s)", event->self ? "self" : names[event->type],
	    is_g(&event->address) ? "G" : ip6_text(&event->address).s);
}

static void on_standing(void *ctx, unsigned port, enum mld_standing standing)
{
	struct rig *rig = ctx;

	cr_assert_neq(rig->standing[port], standing);
	rig->standing[port] = standing;
}

/* "a=01" for a route to ports 0 and 1, and "-a" for its end. */
static void on_route(void *ctx, const struct ip6 *source,
		     const struct ip6 *group, const struct port_set *ports)
{
	struct rig *rig = ctx;
	unsigned n = source ? source->b[15] : 0;

	begin_word(&rig->routed, 0);
	add(&rig->routed, ports ? "%c=" : "-%c", letter(source));
	for (unsigned port = 0; ports && port < RIG_PORTS; port++)
		if (port_set_has(ports, port))
			add(&rig->routed, "%u", port);
	if (!is_g(group) || n > RIG_SOURCES)
		return;
	cr_assert(ports || rig->routes[n].present);
	rig->routes[n] = (struct rig_route){ ports,
					     ports ? ports->words[0] : 0 };
}

static void on_receiver(void *ctx, unsigned port, const struct ip6 *source,
			const struct ip6 *group, enum mld_interest interest,
			bool holds)
{
	struct rig *rig = ctx;

	cr_assert_gt(ip6_multicast_scope(group), IP6_SCOPE_LINK);
	begin_word(&rig->receivers, port);
	add(&rig->receivers, "%c%s(%c)", holds ? '+' : '-',
	    interest == MLD_RECEIVER_INCLUDE ? "in" : "ex", letter(source));
}

static bool on_plain_add(void *ctx, unsigned port, const struct ip6 *group)
{
	struct rig_plain *plain = &((struct rig *)ctx)->plain[port];

	if (!is_g(group))
		return false;
	cr_assert_not(plain->present);
	*plain = (struct rig_plain){ .present = true };
	return true;
}

static struct mld_heard on_plain_read(void *ctx, unsigned port,
				      const struct ip6 *group)
{
	struct rig_plain *plain = &((struct rig *)ctx)->plain[port];

	cr_assert(is_g(group) && plain->present);
	return plain->heard;
}

static struct mld_heard on_plain_remove(void *ctx, unsigned port,
					const struct ip6 *group)
{
	struct rig *rig = ctx;
	struct mld_heard heard = on_plain_read(ctx, port, group);

	if (rig->plain[port].race)
		heard.v2 = rig->timers.now;
	rig->plain[port].present = false;
	return heard;
}

static const struct mld_ops rig_ops = {
	.send = on_send,
	.count = on_count,
	.event = on_event,
	.standing = on_standing,
	.route = on_route,
	.receiver = on_receiver,
	.plain_add = on_plain_add,
	.plain_read = on_plain_read,
	.plain_remove = on_plain_remove,
};

struct rig *rig_new(void)
{
	struct rig *rig = xcalloc(1, sizeof(*rig));

	rig->timers.now = MINUTE;
	rig->rng = (struct rng){ { 1, 2, 3 } };
	rig->env = (struct mld_env){
		&rig->timers, &rig->rng, { .max = 16384 }, { .max = 16384 }
	};
	rig->params = MLD_PARAMS_DEFAULT;
	rig->out = (struct mld_output){ &rig_ops, rig, 0, 1500, ip6_from(OWN) };
	return rig;
}

void rig_free(struct rig *rig)
{
	if (rig->domain)
		mld_domain_free(rig->domain);
	if (rig->listener)
		mld_listener_free(rig->listener);
	cr_assert_eq(timers_next(&rig->timers), NEVER);
	cr_assert_eq(rig->env.groups.used + rig->env.sources.used, 0);
	FOR_EACH(route, rig->routes, ARRAY_LEN(rig->routes))
		cr_assert_not(route->present);
	for (unsigned port = 0; port < RIG_PORTS; port++)
		cr_assert(!rig->plain[port].present && !rig->standing[port]);
	timers_free(&rig->timers);
	free(rig);
}

void rig_add_domain(struct rig *rig, enum mld_domain_kind kind, unsigned ports)
{
	rig->domain = mld_domain_new(&rig->env, kind, &rig_ops, rig);
	for (unsigned port = 0; port < ports; port++) {
		rig->routers[port] = mld_router_new(
			rig->domain, port, port == 3 && kind != MLD_ROUTED,
			&rig->params);
		mld_router_up(rig->routers[port], &rig->out.address, 1500);
	}
}

void rig_add_listener(struct rig *rig)
{
	rig->listener = mld_listener_new(&rig->env, &rig->params, &rig->out);
}

/* It is past its start-up, and the next General Query is 100 seconds off. */
struct rig *rig_domain(enum mld_domain_kind kind, unsigned version)
{
	struct rig *rig = rig_new();

	rig->params.version = version;
	rig_add_domain(rig, kind, kind == MLD_ROUTED ? 1 : RIG_PORTS);
	rig_wait(rig, 31250 + 25 * SECOND);
	rig_forget(rig);
	return rig;
}

struct rig *rig_listener(unsigned version)
{
	struct rig *rig = rig_new();

	rig->params.version = version;
	rig_add_listener(rig);
	return rig;
}

void rig_forget(struct rig *rig)
{
	rig->sent.s[0] = rig->events.s[0] = 0;
	rig->routed.s[0] = rig->receivers.s[0] = 0;
	rig->discovery.s[0] = rig->presence.s[0] = 0;
	rig->records = rig->sources = 0;
	memset(rig->counts, 0, sizeof(rig->counts));
}

void rig_wait(struct rig *rig, msec_t duration)
{
	pass_time(&rig->timers, duration);
}

static void add_seconds(struct words *words, msec_t left)
{
	if (left == NEVER)
		add(words, "!");
	else
		add(words, "%u", (unsigned)(left / SECOND));
}

static void add_state(void *ctx, const struct mld_group_info *info)
{
	struct words *words = ctx;

	if (!is_g(&info->group))
		return;
	add(words, "%s", info->version == 1 ? "v1 " : "");
	add(words, info->exclude ? "EX" : "IN");
	if (info->exclude)
		add_seconds(words, info->expires);
	FOR_EACH(source, info->sources, info->source_count) {
		add(words, " %c", letter(&source->address));
		add_seconds(words, source->expires);
	}
}

const char *rig_state(struct rig *rig, unsigned port)
{
	rig->scratch.s[0] = 0;
	mld_router_groups(rig->routers[port], add_state, &rig->scratch);
	return rig->scratch.s;
}

static void count_group(void *ctx, const struct mld_group_info *info)
{
	*(size_t *)ctx += ip6_is_multicast(&info->group);
}

size_t rig_group_count(struct rig *rig, unsigned port)
{
	size_t count = 0;

	mld_router_groups(rig->routers[port], count_group, &count);
	return count;
}
