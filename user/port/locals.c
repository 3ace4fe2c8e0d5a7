/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "port/locals.h"

#include "lib/alloc.h"
#include "mld.h"
#include "os/device.h"
#include "os/query.h"
#include "port/port.h"

struct local {
	struct dp_local_key key;
	struct dp_local wanted, written;
	int rank; /* of what is wanted; 0 for nothing */
	bool in_map;
	UT_hash_handle hh;
};

/* One count of the groups on all ports. */
struct census {
	struct box *box;
	int own_groups[DP_MAX_PORTS];
};

/* The highest rank gets the key, and among equals the first: upstream. */
static void want(struct box *box, const struct dp_local_key *key,
		 const struct dp_local *value, int rank)
{
	struct local *local;

	HASH_FIND(hh, box->locals, key, sizeof(*key), local);
	if (!local) {
		local = xcalloc(1, sizeof(*local));
		local->key = *key;
		HASH_ADD(hh, box->locals, key, sizeof(*key), local);
	}
	if (rank > local->rank) {
		local->rank = rank;
		local->wanted = *value;
	}
}

static void want_address(const struct port *port, const struct ip6 *address,
			 bool tentative)
{
	struct dp_local_key key = { port->link, port->id, *address };
	struct dp_local value = { port->id, tentative };
	int rank = 1 + 2 * !tentative + iface_is_up(port_iface(port));

	want(port->box, &key, &value, rank);
	key.port = DP_ANY_PORT;
	want(port->box, &key, &value, rank);
}

/* The box hears IPv4's broadcasts where it has an address. */
static void want_port(const struct port *port)
{
	const struct iface *iface = port_iface(port);
	const struct iface_address *a;

	if (port->stand_in)
		want(port->box,
		     &(struct dp_local_key){ port->link, DP_ANY_PORT,
					     *port->stand_in },
		     &(struct dp_local){ DP_ANY_PORT, false }, 1);
	for (a = iface ? iface->addresses : NULL; a; a = a->hh.next)
		want_address(port, &a->info.address, a->info.tentative);
	for (a = iface && port_carries_ipv4(port) ? iface->ip4_addresses : NULL;
	     a; a = a->hh.next) {
		want_address(port, &a->info.address, false);
		want_address(port, &IP4_BROADCAST, false);
	}
}

/* A router is in ff05::2 without any program having asked for it. */
bool locals_is_stream(const struct ip6 *group)
{
	struct ip6 all_routers = IP6_ALL_ROUTERS;

	all_routers.b[1] = group->b[1];
	return ip6_multicast_scope(group) > IP6_SCOPE_LINK &&
	       !ip6_equal(group, &all_routers);
}

static void want_group(void *ctx, uint32_t ifindex, const struct ip6 *group)
{
	struct census *census = ctx;
	struct port *port = port_of_ifindex(census->box, ifindex);
	struct dp_local_key key = { .address = *group };

	if (port && ip6_multicast_scope(group) >= IP6_SCOPE_LINK)
		census->own_groups[port->id]++;
	if (!port || port->domain == DP_ANY_PORT || !mld_is_reportable(group) ||
	    ip6_is_solicited_node(group))
		return;
	port->box_listens |= locals_is_stream(group);
	key.link = port->domain;
	key.port = port->id;
	want(port->box, &key, &(struct dp_local){ .port = port->id }, 1);
	key.port = DP_ANY_PORT;
	want(port->box, &key, &(struct dp_local){ .port = port->id },
	     1 + (port->status.state == PORT_FORWARDING));
}

/* What is in the filter and not the box's is a macvlan's or an ipvlan's. */
static void find_guests(void *ctx, uint32_t ifindex, unsigned users)
{
	struct census *census = ctx;
	struct port *port = port_of_ifindex(census->box, ifindex);

	if (port)
		census->own_groups[port->id] -= (int)users;
}

static void write_local(struct box *box, struct local *local)
{
	if (local->in_map && local->written.port == local->wanted.port &&
	    local->written.tentative == local->wanted.tentative)
		return;
	local->written = local->wanted;
	local->in_map = datapath_local_write(&box->datapath, &local->key,
					     &local->wanted);
	if (!local->in_map && box_may_log(box, &box->log_limit))
		log_warning(
			"the ports have over %d addresses and groups; %s is reachable on its own segment only",
			DP_MAX_LOCALS / 2, ip_text(&local->key.address).s);
}

void locals_sync(struct box *box)
{
	uint32_t begun = datapath_locals_begin(&box->datapath);
	struct census census = { .box = box };
	struct local *local, *next;
	bool complete;

	FOR_PORTS(port, box) {
		port->box_listens = false;
		want_port(port);
	}
	complete = query_groups(want_group, &census);
	device_visit_groups(find_guests, &census);
	FOR_PORTS(port, box)
		datapath_port_guests(&box->datapath, port->id,
				     census.own_groups[port->id] < 0);
	HASH_ITER(hh, box->locals, local, next) {
		if (local->rank) {
			write_local(box, local);
			complete &= local->in_map;
			local->rank = 0;
		} else {
			datapath_local_write(&box->datapath, &local->key, NULL);
			HASH_FREE(box->locals, local);
		}
	}
	datapath_locals_end(&box->datapath, begun, complete);
}

void locals_free(struct box *box)
{
	struct local *local, *next;

	HASH_ITER(hh, box->locals, local, next)
		HASH_FREE(box->locals, local);
}
