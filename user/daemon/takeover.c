/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "daemon/takeover.h"

#include "port/fitness.h"
#include "port/sync.h"

/* Claims the interfaces that have programs on them, and returns one program. */
static uint32_t claim_inherited(struct box *box)
{
	uint32_t found = 0;

	FOR_PORTS(port, box) {
		const struct iface *iface = iface_named(&box->ifaces,
							port->name);
		uint32_t program =
			iface ? attach_leftover(&box->datapath,
						iface->link.ifindex) :
				0;

		if (!program)
			continue;
		port->inherited = true;
		port->attachment.ifindex = iface->link.ifindex;
		BOX_TELL(box, interface_changed, iface->link.ifindex);
		found = program;
	}
	return found;
}

/* State is of use only to a port that has the same job as before. */
static struct port *heir_of(const struct box *box,
			    const struct heritage *heritage,
			    const struct dp_port *old)
{
	struct port *port = port_of_ifindex(box, old->ifindex);

	if (!port || !port->inherited || old->link >= DP_MAX_PORTS ||
	    heritage->ports[old->link].ifindex !=
		    box->ports[port->link].attachment.ifindex ||
	    !(old->flags & PORT_PROXY) != !config_is_proxied(port->config) ||
	    (old->domain == DP_ROUTED_DOMAIN) !=
		    (port->domain == DP_ROUTED_DOMAIN))
		return NULL;
	return port;
}

static void inherit(struct box *box, struct adapters *adapters,
		    uint32_t program)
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
		heirs[id] = heir_of(box, &heritage, &heritage.ports[id]);
		if (heirs[id])
			adapters_port_inherit(adapters, heirs[id],
					      &heritage.ports[id]);
	}
	ports_publish(box);
	adapters_inherit(adapters, &heritage, heirs);
	datapath_sets_refresh(&box->datapath);
	log_info(
		"adopted the running data plane: %zu neighbors, %zu multicast routes",
		heritage.neighbor_count, heritage.group_count);
	heritage_free(&heritage);
}

static bool attach_all(struct box *box, bool inherited, struct error *error)
{
	FOR_PORTS(port, box) {
		if (port->inherited == inherited && !port_attach(port)) {
			*error = port->problem;
			return false;
		}
	}
	return true;
}

/* An interface that is unusable at the start is most likely a mistake. */
bool take_over(struct box *box, struct adapters *adapters, struct error *error)
{
	uint32_t program;

	FOR_PORTS(port, box)
		if (!fitness_is_usable(box->config, port->config, &box->ifaces,
				       error))
			return false;
	program = claim_inherited(box);
	if (!attach_all(box, false, error))
		return false;
	if (program)
		inherit(box, adapters, program);
	if (!attach_all(box, true, error))
		return false;
	FOR_PORTS(port, box)
		port->inherited = false;

	for (const struct iface *i = box->ifaces.table; i; i = i->hh.next)
		if (!port_of_ifindex(box, i->link.ifindex) &&
		    detach_leftover(&box->datapath, i->link.ifindex))
			log_info("%s: no longer a port; detached",
				 i->link.name);
	ports_publish(box);
	return true;
}
