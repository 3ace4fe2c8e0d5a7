/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "adapter/firewall/opening.h"

#include <net/if.h>
#include <sys/socket.h>

#include "adapter/firewall/detour.h"
#include "os/forwarding.h"

/* Whether the rules confine forwarding in that scope. */
static bool confines(const struct policy *policy, const char *scope)
{
	FOR_EACH(entry, policy->entries, policy->count)
		if (detour_confined_scope(entry) &&
		    !strcmp(detour_confined_scope(entry), scope))
			return true;
	return false;
}

bool opening_is_ours(const struct opening *o, const struct policy *found,
		     const char *scope)
{
	return !forwarding_is_general(o->family) &&
	       (confines(found, scope) || confines(&o->confined, scope) ||
		!forwarding_is_on(o->family, scope));
}

static bool marks(const struct policy *policy, const char *name)
{
	FOR_EACH(entry, policy->entries, policy->count)
		if (detour_marked_port(entry) && !strcmp(entry->arrival, name))
			return true;
	return false;
}

/* Once others want the box to be a router, that is theirs to end. */
void opening_close(const struct policy *old, const struct policy *wanted)
{
	FOR_EACH(entry, old->entries, old->count) {
		const char *scope = detour_confined_scope(entry);
		int family = (int)entry->family;

		if (scope && !confines(wanted, scope) &&
		    forwarding_is_on(family, scope) &&
		    ((family == AF_INET6 && *entry->arrival) ||
		     !forwarding_is_general(family)))
			forwarding_set(family, scope, false);
		if (detour_marked_port(entry) && !marks(wanted, entry->arrival))
			forwarding_heed_marks(entry->arrival, false);
	}
}

/* A rule stays with the old name, and the setting with the interface. */
void opening_forget(struct opening *o, uint32_t ifindex)
{
	const struct iface *iface = iface_find(&o->box->ifaces, ifindex);

	FOR_EACH(forced, o->forced, DP_MAX_PORTS) {
		if (*forced != ifindex)
			continue;
		*forced = 0;
		if (iface)
			forwarding_set(o->family, iface->link.name, false);
	}
}

bool opening_open(struct opening *o, struct error *error)
{
	memset(o->forced, 0, sizeof(o->forced));
	FOR_PORTS(port, o->box) {
		const char *scope = forwarding_scope(o->family, port->name);
		int err;

		if (o->family == AF_INET && detour_serves(o->family, port))
			forwarding_heed_marks(port->name, true);
		if (!detour_serves(o->family, port) ||
		    !confines(&o->confined, scope))
			continue;
		if (!strcmp(scope, port->name))
			o->forced[port->id] = port->attachment.ifindex;
		err = forwarding_is_on(o->family, scope) ?
			      0 :
			      forwarding_set(o->family, scope, true);
		if (err && if_nametoindex(port->name)) /* or it has just gone */
			return fail(
				error,
				"cannot turn on forwarding for %s: %s; make /proc/sys/net writable, or set net.ipv%d.conf.all.forwarding to 1",
				port->name, strerror(err),
				o->family == AF_INET ? 4 : 6);
	}
	return true;
}

void opening_adopt(struct opening *o, const struct policy *wanted)
{
	opening_close(&o->confined, wanted);
	policy_free(&o->confined);
	FOR_EACH(entry, wanted->entries, wanted->count)
		if (detour_confined_scope(entry) || detour_marked_port(entry))
			policy_append(&o->confined, entry);
}
