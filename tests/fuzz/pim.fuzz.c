/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * One PIM router under any messages, data, listeners and unicast routes.
 *
 * Port N has the subnet 2001:db8:N::/64, and all else is behind fe80::1 on the
 * uplink. The data of a step is an IPv6 packet, or begins like one.
 */
#include "fuzz/script.h"
#include "fuzz/table.h"
#include "proto/pim/message.h"
#include "proto/rp/rp.h"

enum { PORTS = 4, MTU = IP6_MIN_MTU, MAX_ROUTES = 16, MAX_RPS = 4 };
enum { HEAR, WAIT, HEAR_RAW, DATA, LISTEN, PORT, REROUTE, ACTIONS };

struct world {
	struct pim *pim;
	struct timers timers;
	struct rng rng;
	struct rp_policy policy;
	struct prefix site;
	struct ip6 own, rp, gateway;
	bool is_rp;
	unsigned uplink; /* PORTS for none */
	struct table entries;
};

static void send_message(void *ctx, unsigned port,
			 const struct pim_envelope *envelope,
			 const uint8_t *data, size_t len)
{
	struct pim_message message;

	(void)ctx;
	REQUIRE(pim_decode(&envelope->src, &envelope->dst, data, len,
			   &message) == REASON_NONE);
	if (port == PIM_NO_PORT)
		REQUIRE(!ip6_is_multicast(&envelope->dst));
	else
		REQUIRE(port < PORTS && (IP6_LEN + len <= MTU ||
					 message.type == PIM_BSR_BOOTSTRAP));
}

static void forward(void *ctx, const uint8_t *packet, size_t len,
		    const struct port_set *oifs)
{
	(void)ctx;
	REQUIRE(pim_packet_len(packet, len) == len);
	REQUIRE(packet[PIM_HOP_LIMIT_AT] > 1);
	REQUIRE(port_set_next(oifs, PORTS) == DP_MAX_PORTS);
}

static void route_set(void *ctx, const struct ip6 *source,
		      const struct ip6 *group, unsigned iif,
		      const struct port_set *oifs, unsigned flags)
{
	struct table *entries = &((struct world *)ctx)->entries;

	(void)flags;
	REQUIRE(ip6_is_multicast(group) && !ip6_is_multicast(source));
	REQUIRE(iif == PIM_NO_PORT || !port_set_has(oifs, iif));
	table_get(entries, table_key(group, source, 0));
	REQUIRE(entries->len <= MAX_ROUTES);
}

static void route_delete(void *ctx, const struct ip6 *source,
			 const struct ip6 *group)
{
	REQUIRE(table_delete(&((struct world *)ctx)->entries,
			     table_key(group, source, 0)));
}

static uint64_t route_packets(void *ctx, const struct ip6 *source,
			      const struct ip6 *group)
{
	struct table_row *row = table_find(&((struct world *)ctx)->entries,
					   table_key(group, source, 0));

	return row ? row->packets : 0;
}

static size_t find_route(void *ctx, const struct ip6 *address,
			 struct pim_rpf *rpf)
{
	const struct world *w = ctx;

	rpf->source = w->own;
	rpf->mtu = MTU;
	rpf->connected = prefix_contains(&w->site, address) &&
			 address->b[5] < PORTS;
	rpf->port = rpf->connected ? address->b[5] : w->uplink;
	if (!rpf->connected) {
		rpf->next_hop = w->gateway;
		rpf->metric = 20;
	}
	return rpf->port < PORTS;
}

static bool is_own(void *ctx, const struct ip6 *address)
{
	const struct world *w = ctx;

	return ip6_equal(address, &w->own) ||
	       (w->is_rp && ip6_equal(address, &w->rp));
}

static void event(void *ctx, const struct pim_event *what)
{
	(void)ctx;
	if (what->type == PIM_EVENT_REFUSED)
		REQUIRE(pim_explain(what->reason) || rp_explain(what->reason));
}

static void set_port(struct world *w, unsigned port, uint8_t bits)
{
	struct pim_port_config config = {
		.enabled = !(bits & 2),
		.dr_priority = bits & 4 ? 0 : 2,
		.scope_boundary = bits & 8 ? RP_SCOPE_GLOBAL : IP6_SCOPE_LINK,
		.bsr_border = bits & 64,
		.no_mld = bits & 128,
		.mtu = MTU,
		.address = script_address(bits & 16 ? "fe80::9" : "fe80::5"),
		.secondary = &w->own,
		.secondary_len = bits >> 5 & 1,
	};

	if (bits & 1)
		pim_port_down(w->pim, port, bits & 2);
	else
		pim_port_up(w->pim, port, &config);
}

static void hear(struct world *w, const struct step *step,
		 const struct ip6_header *ip)
{
	uint8_t *message = step->data + IP6_LEN;
	size_t len = step->len - IP6_LEN;

	if (step->action % ACTIONS == HEAR && len >= PIM_REGISTER_LEN)
		pim_seal(&ip->src, &ip->dst, message, len);
	pim_receive(w->pim,
		    step->argument & 1 ? PIM_NO_PORT : step->port % PORTS,
		    &(struct pim_envelope){ ip->src, ip->dst,
					    packet_traffic_class(step->data),
					    ip->hop_limit },
		    message, len);
}

static void hand_over(struct world *w, const struct step *step,
		      const struct ip6_header *ip)
{
	struct table_row *row = table_find(&w->entries,
					   table_key(&ip->dst, &ip->src, 0));

	if (row && step->argument & 4)
		row->packets++;
	pim_receive_data(w->pim, (step->argument & 3) % (PIM_DATA_COPY + 1),
			 step->port % PORTS, step->data, step->len);
}

static void take(struct world *w, const struct step *step)
{
	unsigned action = step->action % ACTIONS, port = step->port % PORTS;
	struct ip6_header ip = { 0 };

	memcpy(&ip, step->data, step->len < IP6_LEN ? step->len : IP6_LEN);
	if (action == WAIT) {
		script_wait(&w->timers, step->argument);
	} else if (action == DATA) {
		hand_over(w, step, &ip);
	} else if (action == LISTEN) {
		/* Only a named source can be excluded. */
		pim_set_listener(w->pim, port, &ip.dst,
				 step->argument & 6 ? &ip.src : NULL,
				 step->argument & 2 ? PIM_LISTENER_EXCLUDE :
						      step->argument & 1);
	} else if (action == PORT) {
		set_port(w, port, step->argument);
	} else if (action == REROUTE) {
		w->uplink = step->port % (PORTS + 1);
		w->is_rp = step->argument & 1;
		pim_refresh(w->pim);
	} else if (step->len >= IP6_LEN) {
		hear(w, step, &ip);
	}
}

static void check_route(void *ctx, const struct pim_route_info *route)
{
	(void)ctx;
	REQUIRE(ip6_is_multicast(route->group));
	REQUIRE(port_set_next(&route->oifs, PORTS) == DP_MAX_PORTS);
}

static void check_tables(const struct pim *pim)
{
	struct pim_usage usage = pim_show_usage(pim);
	struct pim_port_info info;

	REQUIRE(usage.routes <= MAX_ROUTES && usage.rps <= MAX_RPS);
	REQUIRE(pim_show_rp_set(pim)->len <= RP_MAX_MAPPINGS);
	pim_show_routes(pim, check_route, NULL);
	for (unsigned port = 0; port < PORTS; port++)
		if (pim_show_port(pim, port, &info))
			REQUIRE(info.is_dr ==
				ip6_equal(&info.dr, &info.address));
}

/* A holdtime may be for ever, so state is sure to go only with its port. */
static void drain(struct world *w)
{
	struct pim_usage usage;

	for (unsigned port = 0; port < PORTS; port++)
		pim_port_down(w->pim, port, false);
	script_outwait(&w->timers);
	usage = pim_show_usage(w->pim);
	REQUIRE(!usage.routes && !usage.rps && !w->entries.len);
	REQUIRE(!pim_show_rp_set(w->pim)->len);
}

int LLVMFuzzerTestOneInput(const uint8_t *input, size_t len)
{
	static const struct pim_ops ops = {
		send_message, forward,	     route_set,
		route_delete, route_packets, find_route,
		is_own,	      script_count,  event,
	};
	struct script script = script_open(input, len);
	struct pim_params params = PIM_DEFAULT_PARAMS;
	struct prefix served = { script_address("ff7e::"), 16 };
	struct world w = {
		.timers.now = MINUTE,
		.policy = { .embedded = true,
			    .serve = &served,
			    .serve_len = 1 },
		.site = { script_address("2001:db8::"), 40 },
		.own = script_address("2001:db8:1::5"),
		.rp = script_address("2001:db8:beef:feed::1"),
		.gateway = script_address("fe80::1"),
		.is_rp = script.settings & 1,
	};
	struct rp_anycast set = { w.rp,
				  { w.own, script_address("2001:db8:f00::b") },
				  2 };

	w.policy.anycast = &set;
	w.policy.anycast_len = !!(script.settings & 8);
	params.bsr = script.settings & 16;
	params.max_routes = MAX_ROUTES;
	params.max_rps = MAX_RPS;
	params.spt_switch = !(script.settings & 2);
	w.pim = pim_new(&params, &w.policy, &ops, &w, &w.timers, &w.rng);
	for (unsigned port = 0; port < PORTS; port++)
		set_port(&w, port, 0);
	while (script_next(&script)) {
		take(&w, &script.step);
		check_tables(w.pim);
	}
	if (!(script.settings & 4))
		drain(&w);
	pim_shutdown(w.pim);
	pim_free(w.pim);
	table_end(&w.entries);
	script_end(&w.timers);
	return 0;
}
