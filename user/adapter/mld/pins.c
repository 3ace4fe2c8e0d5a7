/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "adapter/mld/pins.h"

#include "lib/alloc.h"
#include "mld.h"
#include "os/memberships.h"
#include "port/locals.h"

struct pins {
	struct mld_pin *items;
	size_t len;
};

/* Elsewhere the box answers Queries as a host does, and is heard as one. */
static bool box_needs_pins(const struct mld_adapter *a, const struct port *port)
{
	return port->box_listens &&
	       (a->ports[port->id].silent || is_proxy_upstream(port));
}

static void add(struct pins *pins, const struct ip6 *group,
		const struct ip6 *source)
{
	pins->items = xreallocarray(pins->items, pins->len + 1,
				    sizeof(*pins->items));
	pins->items[pins->len++] = (struct mld_pin){ *group, *source };
}

static void add_box(void *ctx, const struct ip6 *group,
		    const struct ip6 *source)
{
	if (locals_is_stream(group) &&
	    !(mld_is_source_specific(group) && ip6_is_unspecified(source)))
		add(ctx, group, source);
}

void mld_pins_sync_port(struct mld_adapter *a, const struct port *port)
{
	const struct config_joins *joins = &port->config->own.join;
	struct pins pins = { 0 };

	FOR_EACH(join, joins->items, joins->len)
		add(&pins, &join->group, &join->source);
	if (box_needs_pins(a, port))
		memberships_visit(port->attachment.ifindex, add_box, &pins);
	mld_router_pin(router_of(a, port), pins.items, pins.len);
	free(pins.items);
}

void mld_pins_sync(struct mld_adapter *a)
{
	FOR_PORTS(port, a->box)
		if (router_of(a, port))
			mld_pins_sync_port(a, port);
}
