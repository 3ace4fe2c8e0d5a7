/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Hosts that change their minds at random, behind a proxy, on lossy links. */
#include <utlist.h>

#include "unit/mld/rig.h"

/* Two on each of two downstream ports. */
enum { HOSTS = 4, SOURCES = 4, STEP = 100 };

struct flight {
	struct flight *next;
	struct rig *to;
	unsigned port;
	struct frame frame;
};

struct net {
	struct rng rng;
	unsigned loss; /* in percent */
	struct rig *router, *proxy, *hosts[HOSTS];
	/* A bit for each source; bit 0 for the others. */
	unsigned wanted[HOSTS];
	struct flight *flights;
};

static void post(struct net *net, struct rig *to, unsigned port,
		 const struct frame *frame)
{
	struct flight *flight;

	if (rng_up_to(&net->rng, 99) < net->loss)
		return;
	flight = xcalloc(1, sizeof(*flight));
	*flight = (struct flight){ NULL, to, port, *frame };
	LL_APPEND(net->flights, flight);
}

static void carry(struct rig *from, unsigned port, const struct frame *frame)
{
	struct net *net = from->tap_ctx;

	if (from == net->router)
		post(net, net->proxy, 3, frame);
	if (from == net->proxy && port == 3)
		post(net, net->router, 0, frame);
	for (unsigned i = 0; i < HOSTS; i++) {
		if (from == net->proxy && port == i / 2)
			post(net, net->hosts[i], 0, frame);
		if (from == net->hosts[i]) {
			post(net, net->proxy, i / 2, frame);
			post(net, net->hosts[i ^ 1], 0, frame);
		}
	}
}

static void run(struct net *net, msec_t duration)
{
	struct flight *flight;

	for (msec_t time = 0; time < duration; time += STEP) {
		rig_wait(net->router, STEP);
		rig_wait(net->proxy, STEP);
		for (unsigned i = 0; i < HOSTS; i++)
			rig_wait(net->hosts[i], STEP);
		while ((flight = net->flights)) {
			net->flights = flight->next;
			hear(flight->to, flight->port, &flight->frame);
			free(flight);
		}
	}
}

static struct rig *node(struct net *net, const char *address, unsigned version)
{
	struct rig *rig = rig_new();

	rig->rng.state[2] = rng_next(&net->rng);
	rig->params.version = version;
	rig->params.query_interval = 5 * SECOND;
	rig->params.query_response_interval = SECOND;
	rig->out.address = ip6_from(address);
	rig->tap = carry;
	rig->tap_ctx = net;
	return rig;
}

static void build(struct net *net, bool v1_host)
{
	net->router = node(net, LOWER, 2);
	net->proxy = node(net, OWN, 2);
	for (unsigned i = 0; i < HOSTS; i++) {
		net->hosts[i] = node(net, HOST, v1_host && !i ? 1 : 2);
		rig_add_listener(net->hosts[i]);
	}
	rig_add_domain(net->router, MLD_ROUTED, 1);
	rig_add_domain(net->proxy, MLD_PROXIED, RIG_PORTS);
}

static void want(struct net *net, unsigned host, unsigned wanted)
{
	struct ip6 sources[SOURCES];
	struct mld_list list = { sources, 0 };
	bool exclude = wanted & 1;

	for (unsigned n = 1; n <= SOURCES; n++)
		if ((wanted >> n & 1) != exclude)
			sources[list.len++] = nth_source(n);
	mld_listener_set(net->hosts[host]->listener, IP6(G), exclude, &list);
	net->wanted[host] = wanted;
}

/* Looks up as the data plane does. */
static unsigned forwarded(const struct rig *rig, unsigned port)
{
	unsigned sources = 0;

	for (unsigned n = 0; n <= SOURCES; n++) {
		const struct rig_route *route =
			&rig->routes[rig->routes[n].present ? n : 0];

		sources |= (route->ports >> port & 1) << n;
	}
	return sources;
}

static void change_minds(struct net *net)
{
	const unsigned all = (2 << SOURCES) - 1;

	for (int i = 0; i < 20; i++) {
		unsigned host = rng_up_to(&net->rng, HOSTS - 1);
		unsigned wanted = rng_up_to(&net->rng, all);

		if (net->hosts[host]->params.version == 1)
			wanted = wanted & 1 ? all : 0;
		want(net, host, rng_up_to(&net->rng, 2) ? wanted : 0);
		run(net, rng_up_to(&net->rng, SECOND));
	}
}

static void expect_convergence(struct net *net)
{
	const unsigned *wanted = net->wanted;

	net->loss = 0;
	run(net, 2 * MINUTE);
	cr_assert_eq(forwarded(net->proxy, 0), wanted[0] | wanted[1]);
	cr_assert_eq(forwarded(net->proxy, 1), wanted[2] | wanted[3]);
	cr_assert_eq(forwarded(net->router, 0),
		     wanted[0] | wanted[1] | wanted[2] | wanted[3]);
}

static void finish(struct rig *rig)
{
	cr_assert_eq(rig->env.groups.used + rig->env.sources.used, 0);
	rig->tap = NULL;
	rig_forget(rig);
	if (rig->listener) {
		mld_listener_free(rig->listener);
		rig->listener = NULL;
		EXPECT(rig->sent, "");
	}
	rig_free(rig);
}

Test(mld_random, forwarding_converges_and_no_state_is_left)
{
	for (unsigned short seed = 0; seed < 8; seed++) {
		struct net net = { .rng = { { 7, 7, seed } } };

		build(&net, seed % 2);
		for (int round = 0; round < 6; round++) {
			net.loss = 25;
			change_minds(&net);
			expect_convergence(&net);
		}
		net.loss = 50;
		for (unsigned i = 0; i < HOSTS; i++)
			want(&net, i, 0);
		run(&net, 2 * MINUTE);
		finish(net.router);
		finish(net.proxy);
		for (unsigned i = 0; i < HOSTS; i++)
			finish(net.hosts[i]);
	}
}
