/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The life of domains and their ports, and the way in for packets. */
#include <utlist.h>

#include "lib/alloc.h"
#include "proto/mld/router.h"

struct mld_domain *mld_domain_new(struct mld_env *env,
				  enum mld_domain_kind kind,
				  const struct mld_ops *ops, void *ctx)
{
	struct mld_domain *domain = xcalloc(1, sizeof(*domain));

	domain->env = env;
	domain->kind = kind;
	domain->ops = ops;
	domain->ctx = ctx;
	return domain;
}

/* What the box's kernel has joined upstream is not ours to leave. */
static void say_goodbye(struct mld_router *router)
{
	mld_discovery_stop(router);
	if (!router->listener)
		return;
	for (const struct mld_membership *m = router->memberships;
	     m && router->upstream; m = m->hh.next)
		mld_listener_forget(router->listener, &m->group);
	if (router->domain->listener == router->listener)
		router->domain->listener = NULL;
	mld_listener_free(router->listener);
	router->listener = NULL;
}

void mld_domain_free(struct mld_domain *domain)
{
	struct mld_router *router, *next;

	DL_FOREACH(domain->routers, router) {
		say_goodbye(router);
		/* Or it would take over from a querier that is freed first. */
		router->out.address = (struct ip6){ 0 };
	}
	DL_FOREACH_SAFE(domain->routers, router, next)
		mld_router_free(router);
	free(domain);
}

void mld_domain_configure(struct mld_domain *domain,
			  const struct mld_proxy_options *options)
{
	bool moved = options->boundary != domain->options.boundary;
	struct mld_router *router;

	domain->options = *options;
	if (moved)
		mld_merge_report_all(domain);
	DL_FOREACH(domain->routers, router)
		mld_querier_update(router);
}

/* RFC 3810 7 */
static void listen_as_router(struct mld_router *router)
{
	if (router->listener && !router->upstream)
		mld_listener_set(router->listener, &MLD_ALL_V2_ROUTERS,
				 router->configured.version > 1,
				 &(struct mld_list){ 0 });
}

struct mld_router *mld_router_new(struct mld_domain *domain, unsigned port,
				  bool upstream,
				  const struct mld_params *params)
{
	struct mld_router *router = xcalloc(1, sizeof(*router));

	router->domain = domain;
	router->timers = domain->env->timers;
	router->out = (struct mld_output){ domain->ops, domain->ctx,
					   .port = port };
	router->configured = *params;
	router->upstream = upstream;
	mld_querier_init(router);
	if (upstream)
		DL_PREPEND(domain->routers, router);
	else
		DL_APPEND(domain->routers, router);
	if (upstream || !mld_router_snoops(router))
		router->listener = mld_listener_new(domain->env, params,
						    &router->out);
	listen_as_router(router);
	if (upstream && domain->kind == MLD_PROXIED) {
		domain->listener = router->listener;
		mld_merge_report_all(domain);
	}
	return router;
}

void mld_router_free(struct mld_router *router)
{
	struct mld_domain *domain = router->domain;

	say_goodbye(router);
	mld_router_down(router);
	DL_DELETE(domain->routers, router);
	free(router);
}

void mld_router_configure(struct mld_router *router,
			  const struct mld_params *params)
{
	bool discovered = router->configured.router_discovery;

	router->configured = *params;
	if (router->listener)
		mld_listener_configure(router->listener, params);
	listen_as_router(router);
	mld_querier_update(router);
	if (!params->router_discovery)
		mld_discovery_stop(router);
	else if (!discovered)
		mld_discovery_start(router);
}

void mld_router_up(struct mld_router *router, const struct ip6 *address,
		   unsigned mtu)
{
	struct ip6 own = address ? *address : (struct ip6){ 0 };

	router->out.mtu = mtu;
	if (router->up && ip6_equal(&own, &router->out.address))
		return;
	router->up = true;
	router->out.address = own;
	mld_router_restart(router);
}

void mld_router_restart(struct mld_router *router)
{
	if (!router->up)
		return;
	if (router->listener)
		mld_listener_restart(router->listener);
	mld_querier_start(router);
	mld_discovery_start(router);
}

void mld_router_down(struct mld_router *router)
{
	router->up = false;
	router->out.address = (struct ip6){ 0 };
	mld_discovery_stop(router);
	mld_querier_stop(router);
	mld_memberships_clear(router);
	if (router->listener)
		mld_listener_restart(router->listener);
}

/* A Query that the hosts cannot hear tells a snooper nothing about them. */
static bool reaches_hosts(const struct mld_message *message)
{
	return ip6_equal(&message->destination, &IP6_ALL_NODES) ||
	       (ip6_is_multicast(&message->destination) &&
		ip6_equal(&message->destination, &message->query.group));
}

static enum reason admit(const struct mld_router *router, const uint8_t *packet,
			 size_t len, struct mld_message *message)
{
	bool snoops = mld_router_snoops(router);
	enum reason reason;

	if (!router->up)
		return MLD_PORT_DOWN;
	/* A snooper must read a Query the way the hosts do. */
	reason = mld_parse(packet, len, snoops ? 2 : router->params.version,
			   message);
	if (reason)
		return reason;
	if (!snoops && ip6_is_unspecified(&message->sender))
		return MLD_NO_SENDER; /* RFC 3590 4 */
	if (message->type != MLD_QUERY)
		return REASON_NONE;
	if (ip6_equal(&message->sender, &router->out.address))
		return MLD_OWN_QUERY;
	return snoops && !reaches_hosts(message) ? MLD_BAD_DESTINATION :
						   REASON_NONE;
}

static void hear_query(struct mld_router *router,
		       const struct mld_message *message, msec_t arrived)
{
	struct mld_router *each;

	mld_querier_hear(router, message);
	if (!mld_router_snoops(router)) {
		mld_hear_specific(router, &message->query, arrived);
		return;
	}
	DL_FOREACH(router->domain->routers, each)
		mld_hear_specific(each, &message->query, arrived);
}

static enum reason received_reason(enum mld_type type)
{
	if (type == MLD_QUERY)
		return MLD_RECEIVED_QUERY;
	if (icmp_is_mrd(type))
		return MLD_RECEIVED_DISCOVERY;
	return type == MLD_V1_DONE ? MLD_RECEIVED_DONE : MLD_RECEIVED_REPORT;
}

void mld_router_receive(struct mld_router *router, const uint8_t *packet,
			size_t len, msec_t arrived)
{
	struct mld_message message;
	enum reason reason = admit(router, packet, len, &message);

	mld_count(&router->out,
		  reason ? reason : received_reason(message.type));
	if (reason)
		return;
	if (router->listener)
		mld_listener_hear(router->listener, &message);
	if (message.type == MLD_QUERY)
		hear_query(router, &message, arrived);
	else if (icmp_is_mrd(message.type))
		mld_discovery_hear(router, &message);
	else if (!router->upstream)
		mld_hear_report(router, &message);
}

static bool takes_back(const struct mld_record *record)
{
	return record->type == MLD_TO_IN || record->type == MLD_BLOCK ||
	       (record->type == MLD_TO_EX && record->sources.len);
}

void mld_router_overhear(struct mld_router *router, const uint8_t *packet,
			 size_t len)
{
	struct mld_message message;
	struct mld_record record;

	if (!router->listener || mld_parse(packet, len, 2, &message))
		return;
	if (message.type == MLD_V1_DONE)
		mld_listener_restate(router->listener, &message.group);
	while (mld_next_record(&message, &record))
		if (takes_back(&record))
			mld_listener_restate(router->listener, &record.group);
}
