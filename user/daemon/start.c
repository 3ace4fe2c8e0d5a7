/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * Attaching for the first time. Where an earlier controller's programs are
 * still forwarding, they go on until our maps hold all that theirs do, and are
 * then replaced in one step for each hook.
 */
#include "daemon/daemon.h"

/* Claims the interfaces that have programs on them, and returns one program. */
static uint32_t claim_inherited(struct daemon *d)
{
	uint32_t found = 0;

	FOR_PORTS(port, d) {
		const struct iface *iface = iface_named(&d->ifaces, port->name);
		uint32_t program =
			iface ? attach_leftover(iface->link.ifindex) : 0;

		if (!program)
			continue;
		port->inherited = true;
		port->attachment.ifindex = iface->link.ifindex;
		EACH_PROTOCOL(interface_changed, d, iface->link.ifindex);
		found = program;
	}
	return found;
}

/* State is of use only to a port that has the same job as before. */
static struct port *heir_of(const struct daemon *d,
			    const struct heritage *heritage,
			    const struct dp_port *old)
{
	struct port *port = port_of_ifindex(d, old->ifindex);

	if (!port || !port->inherited || old->link >= DP_MAX_PORTS ||
	    heritage->ports[old->link].ifindex !=
		    d->ports[port->link].attachment.ifindex ||
	    !(old->flags & PORT_PROXY) != !config_is_proxied(port->config) ||
	    (old->domain == DP_ROUTED_DOMAIN) !=
		    (port->domain == DP_ROUTED_DOMAIN))
		return NULL;
	return port;
}

static void inherit(struct daemon *d, uint32_t program)
{
	struct port *heirs[DP_MAX_PORTS] = { 0 };
	struct heritage heritage;
	struct error why;

	if (!heritage_read(program, &heritage, &why)) {
		log_warning(
			"replacing an earlier data plane without its state, since %s",
			why.text);
		return;
	}
	for (size_t id = 0; id < DP_MAX_PORTS; id++) {
		heirs[id] = heir_of(d, &heritage, &heritage.ports[id]);
		if (heirs[id])
			EACH_PROTOCOL(port_inherit, heirs[id],
				      &heritage.ports[id]);
	}
	ports_publish(d);
	EACH_PROTOCOL(inherit, d, &heritage, heirs);
	datapath_sets_refresh(&d->datapath);
	log_info(
		"adopted the running data plane: %zu neighbors, %zu multicast routes",
		heritage.neighbor_count, heritage.group_count);
	heritage_free(&heritage);
}

static bool attach_all(struct daemon *d, bool inherited, struct error *error)
{
	FOR_PORTS(port, d) {
		if (port->inherited == inherited && !port_attach(port)) {
			*error = port->problem;
			return false;
		}
	}
	return true;
}

/* An interface that is unusable at the start is most likely a mistake. */
bool ports_start(struct daemon *d, struct error *error)
{
	uint32_t program;

	FOR_PORTS(port, d)
		if (!advise_is_usable(d->config, port->config, &d->ifaces,
				      error))
			return false;
	program = claim_inherited(d);
	if (!attach_all(d, false, error))
		return false;
	if (program)
		inherit(d, program);
	if (!attach_all(d, true, error))
		return false;
	FOR_PORTS(port, d)
		port->inherited = false;

	for (const struct iface *i = d->ifaces.table; i; i = i->hh.next)
		if (!port_of_ifindex(d, i->link.ifindex) &&
		    detach_leftover(&d->datapath, i->link.ifindex))
			log_info("%s: no longer a port; detached",
				 i->link.name);
	advise(d->config, &d->ifaces);
	ports_publish(d);
	return true;
}
