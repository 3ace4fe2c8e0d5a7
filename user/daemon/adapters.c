/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "daemon/adapters.h"

#include "adapter/firewall/adapter.h"
#include "adapter/mld/adapter.h"
#include "adapter/ndproxy/adapter.h"
#include "adapter/pim/adapter.h"
#include "adapter/vlanhello/adapter.h"
#include "lib/alloc.h"

/* They hear of everything in this order. */
static const struct adapter_ops *const table[] = {
	&ndproxy_adapter_ops, &firewall_adapter_ops,  &mld_adapter_ops,
	&pim_adapter_ops,     &vlanhello_adapter_ops,
};

enum { ADAPTERS = ARRAY_LEN(table) };

struct adapters {
	struct adapter_host host;
	void *states[ADAPTERS];
};

#define TELL(all, hook, ...)                     \
	for (size_t i_ = 0; i_ < ADAPTERS; i_++) \
		if (table[i_]->hook)             \
	table[i_]->hook((all)->states[i_], ##__VA_ARGS__)

static void tell_listener(const struct adapter_host *host,
			  const struct listener *listener)
{
	TELL(CONTAINER_OF(host, struct adapters, host), listener, listener);
}

static void retell_listeners(const struct adapter_host *host)
{
	TELL(CONTAINER_OF(host, struct adapters, host), retell_listeners);
}

struct adapters *adapters_open(struct box *box, struct server *server,
			       struct show *show)
{
	struct adapters *all = xcalloc(1, sizeof(*all));

	all->host = (struct adapter_host){ box, server, tell_listener,
					   retell_listeners };
	for (size_t i = 0; i < ADAPTERS; i++) {
		const struct adapter_ops *ops = table[i];
		void *state = all->states[i] = ops->open(&all->host);

		box_subscribe(box, &ops->hooks, state);
		if (ops->show)
			show_add(show, ops->show, state);
		for (const struct request *r = ops->requests; r && r->name; r++)
			server_offer(server, r, state);
	}
	return all;
}

void adapters_close(struct adapters *all)
{
	if (!all)
		return;
	TELL(all, stop);
	FOR_EACH(state, all->states, ADAPTERS)
		free(*state);
	free(all);
}

bool adapters_prepare(struct adapters *all, const struct config *config,
		      struct error *error)
{
	for (size_t i = 0; i < ADAPTERS; i++)
		if (table[i]->prepare &&
		    !table[i]->prepare(all->states[i], config, error))
			return false;
	return true;
}

void adapters_configure(struct adapters *all)
{
	TELL(all, configure);
	FOR_PORTS(port, all->host.box)
		TELL(all, port_configure, port);
}

void adapters_port_inherit(struct adapters *all, struct port *port,
			   const struct dp_port *old)
{
	TELL(all, port_inherit, port, old);
}

void adapters_inherit(struct adapters *all, const struct heritage *heritage,
		      struct port *const *heirs)
{
	TELL(all, inherit, heritage, heirs);
}
