/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* Keeping the `locals` map equal to the addresses that the ports have. */
#include "daemon/daemon.h"
#include "proto/ndproxy/ndproxy.h"

struct local {
	struct dp_local_key key;
	struct dp_local wanted, written;
	int rank; /* of what is wanted; 0 for nothing */
	bool in_map;
	UT_hash_handle hh;
};

/* The highest rank gets the key, and among equals the first: upstream. */
static void want(struct daemon *d, const struct dp_local_key *key,
		 const struct dp_local *value, int rank)
{
	struct local *local;

	HASH_FIND(hh, d->locals, key, sizeof(*key), local);
	if (!local) {
		local = xcalloc(1, sizeof(*local));
		local->key = *key;
		HASH_ADD(hh, d->locals, key, sizeof(*key), local);
	}
	if (rank > local->rank) {
		local->rank = rank;
		local->wanted = *value;
	}
}

static void want_port(const struct port *port)
{
	const struct iface *iface = port_iface(port);
	struct dp_local_key key = { .link = port->link, .port = DP_ANY_PORT };

	if (port->nd) {
		key.address = port->nd->link->stand_in;
		want(port->daemon, &key,
		     &(struct dp_local){ DP_ANY_PORT, false }, 1);
	}
	for (const struct iface_address *a = iface ? iface->addresses : NULL; a;
	     a = a->hh.next) {
		struct dp_local value = { port->id, a->info.tentative };
		int rank = 1 + 2 * !value.tentative + iface_is_up(iface);

		key.address = a->info.address;
		key.port = port->id;
		want(port->daemon, &key, &value, rank);
		key.port = DP_ANY_PORT;
		want(port->daemon, &key, &value, rank);
	}
}

static void write_local(struct daemon *d, struct local *local)
{
	if (local->in_map && local->written.port == local->wanted.port &&
	    local->written.tentative == local->wanted.tentative)
		return;
	local->written = local->wanted;
	local->in_map = datapath_local_write(&d->datapath, &local->key,
					     &local->wanted);
	if (!local->in_map && daemon_may_log(d, &d->log_limit))
		log_warning(
			"the ports have over %d addresses; %s is reachable on its own segment only",
			DP_MAX_LOCALS / 2, ip6_text(&local->key.address).s);
}

static void remove_local(struct daemon *d, struct local *local)
{
	HASH_FREE(d->locals, local);
}

void locals_sync(struct daemon *d)
{
	struct local *local, *next;

	FOR_EACH(port, d->ports, d->port_count)
		want_port(port);
	HASH_ITER(hh, d->locals, local, next) {
		if (local->rank) {
			write_local(d, local);
			local->rank = 0;
		} else {
			datapath_local_write(&d->datapath, &local->key, NULL);
			remove_local(d, local);
		}
	}
}

void locals_free(struct daemon *d)
{
	struct local *local, *next;

	HASH_ITER(hh, d->locals, local, next)
		remove_local(d, local);
}
