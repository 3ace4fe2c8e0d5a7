/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The bench's outputs. */
#include "unit/pim/bench.h"

#include <stdarg.h>
#include <stdio.h>

#include "lib/alloc.h"

struct bench bench;

static __attribute__((format(printf, 1, 2))) void say(const char *format, ...)
{
	size_t len = strlen(bench.sent);
	va_list args;

	va_start(args, format);
	vsnprintf(bench.sent + len, sizeof(bench.sent) - len, format, args);
	va_end(args);
}

static struct addr_text name(const struct ip6 *address)
{
	static const struct {
		const char *text;
		struct addr_text name;
	} names[] = { { G, { "G" } },
		      { RP, { "RP" } },
		      { S, { "S" } },
		      { LOCAL, { "LOCAL" } } };
	struct addr_text text = ip6_text(address);

	FOR_EACH(known, names, ARRAY_LEN(names))
		if (!strcmp(text.s, known->text))
			return known->name;
	return text;
}

static void say_join_prune(struct pim_join_prune *message)
{
	struct pim_entry entry;

	say("to %s", name(&message->upstream).s);
	while (pim_next_entry(message, &entry))
		say(" %c(%s,%s%s)", entry.join ? '+' : '-',
		    entry.kind == PIM_KIND_STAR ? "*" : name(&entry.address).s,
		    name(&entry.group).s,
		    entry.kind == PIM_KIND_RPT ? ",rpt" : "");
}

static void say_assert(const struct pim_about *about)
{
	say("assert (%s,%s)", name(&about->source).s, name(&about->group).s);
	if (about->metric.metric == PIM_INFINITE_METRIC)
		say(" cancel");
	else
		say(" %u%s", about->metric.metric,
		    about->metric.rpt ? " rpt" : "");
}

static void say_message(struct pim_message *m)
{
	if (m->type == PIM_HELLO)
		say("hello %u", m->hello.holdtime);
	else if (m->type == PIM_JOIN_PRUNE)
		say_join_prune(&m->join_prune);
	else if (m->type == PIM_ASSERT)
		say_assert(&m->about);
	else if (m->type == PIM_BSR_BOOTSTRAP)
		say("%s %u", m->bootstrap.no_forward ? "greeting" : "bootstrap",
		    m->bootstrap.tag);
	else if (m->type == PIM_REGISTER)
		say("%sregister (%s,%s)", m->reg.null ? "null-" : "",
		    name(&m->reg.source).s, name(&m->reg.group).s);
	else
		say("stop (%s,%s)", name(&m->about.source).s,
		    name(&m->about.group).s);
}

static void send_message(void *ctx, unsigned port,
			 const struct pim_envelope *envelope,
			 const uint8_t *data, size_t len)
{
	struct bench *b = ctx;
	struct pim_message message;

	cr_assert_eq(
		pim_decode(&envelope->src, &envelope->dst, data, len, &message),
		REASON_NONE);
	cr_assert_leq(port == PIM_NO_PORT ? len : IP6_LEN + len,
		      sizeof(b->last));
	if (message.type == PIM_HELLO && !b->with_hellos)
		return;
	memcpy(b->last, data, len);
	b->last_len = len;
	b->last_envelope = *envelope;
	if (port == PIM_NO_PORT)
		say("%s: ", name(&envelope->dst).s);
	else
		say("%u: ", port);
	say_message(&message);
	say("\n");
}

static struct addr_text ports_text(const struct port_set *ports)
{
	struct addr_text text = { "" };
	size_t len = 0;

	FOR_EACH_PORT(port, ports)
		text.s[len++] = (char)('0' + port);
	return text;
}

static void forward(void *ctx, const uint8_t *packet, size_t len,
		    const struct port_set *oifs)
{
	(void)ctx;
	say("%s: packet %u\n", ports_text(oifs).s, packet[len - 1]);
}

static void route_set(void *ctx, const struct ip6 *source,
		      const struct ip6 *group, unsigned iif,
		      const struct port_set *oifs, unsigned flags)
{
	struct bench *b = ctx;

	(void)source, (void)group;
	snprintf(b->entry, sizeof(b->entry), "%c>%.8s%s%s",
		 iif == PIM_NO_PORT ? '-' : '0' + iif, ports_text(oifs).s,
		 flags & PIM_ROUTE_COPY ? " copy" : "",
		 flags & PIM_ROUTE_WATCH ? " watch" : "");
}

static void route_delete(void *ctx, const struct ip6 *source,
			 const struct ip6 *group)
{
	(void)source, (void)group;
	((struct bench *)ctx)->entry[0] = '\0';
}

static uint64_t route_packets(void *ctx, const struct ip6 *source,
			      const struct ip6 *group)
{
	(void)source, (void)group;
	return ((struct bench *)ctx)->packets;
}

static size_t find_route(void *ctx, const struct ip6 *address,
			 struct pim_rpf *rpf)
{
	const struct bench *b = ctx;
	struct addr_text known = name(address);

	if (!strcmp(known.s, "LOCAL"))
		*rpf = (struct pim_rpf){ .port = HOSTS, .connected = true };
	else
		*rpf = strcmp(known.s, "S") ? b->route : b->source_route;
	rpf[1] = b->other_route;
	return !!rpf[0].port + !!rpf[1].port;
}

static bool is_own(void *ctx, const struct ip6 *address)
{
	return ip6_equal(address, &((struct bench *)ctx)->own) ||
	       !strcmp(ip6_text(address).s, MY_GLOBAL);
}

static void count(void *ctx, enum reason reason)
{
	((struct bench *)ctx)->counts[reason]++;
}

static void event(void *ctx, const struct pim_event *what)
{
	((struct bench *)ctx)->events[what->type]++;
}

void bench_start_alone(void)
{
	static const struct pim_ops ops = {
		send_message, forward, route_set, route_delete, route_packets,
		find_route,   is_own,  count,	  event,
	};

	bench.all_groups = prefix_from("ff00::/8");
	bench.policy = (struct rp_policy){ .embedded = true,
					   .serve = &bench.all_groups,
					   .serve_len = 1 };
	bench.source_route = bench.route = (struct pim_rpf){
		.port = UP,
		.next_hop = ip6_from("fe80::1"),
		.metric = 20,
		.source = ip6_from(MY_GLOBAL),
	};
	bench.pim = pim_new(&PIM_DEFAULT_PARAMS, &bench.policy, &ops, &bench,
			    &bench.timers, &bench.rng);
	for (unsigned port = UP; port <= HOSTS; port++)
		bench_port(port, &(struct pim_port_config){ .enabled = port !=
								       HOSTS });
}

void bench_stop(void)
{
	pim_free(bench.pim);
	timers_free(&bench.timers);
}

const char *bench_sent(void)
{
	static char text[sizeof(bench.sent)];

	bench_wait(2);
	memcpy(text, bench.sent, sizeof(text));
	bench.sent[0] = '\0';
	return text;
}
