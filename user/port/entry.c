/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
#include "port/entry.h"

static void describe(const struct port *port, struct port_entry *entry)
{
	const struct iface *iface = port_iface(port);

	entry->dp.id = port->id;
	entry->dp.link = port->link;
	entry->dp.next = port->next->id;
	entry->dp.domain = port->domain;
	entry->dp.forwarding = port->status.state == PORT_FORWARDING;
	entry->dp.boundary = port->config->own.scope_boundary;
	entry->mask = MASK_NEVER;
	port_entry_flag(entry, PORT_UPSTREAM,
			port->config->role == ROLE_UPSTREAM);
	port_entry_flag(entry, PORT_XDP, port_uses_xdp(port));
	port_entry_flag(entry, PORT_BLOCKED, port->blocked);
	if (!iface)
		return;
	entry->dp.ifindex = iface->link.ifindex;
	entry->dp.mtu = iface->link.mtu;
	entry->dp.lladdr = iface->link.lladdr;
	port_entry_flag(entry, PORT_HEADERLESS, iface_is_headerless(iface));
}

void port_write(const struct port *port)
{
	struct box *box = port->box;
	struct port_entry entry;

	if (box->stopping)
		return;
	memset(&entry, 0, sizeof(entry)); /* it is compared with its padding */
	describe(port, &entry);
	BOX_TELL(box, port_describe, port, &entry);
	datapath_port_write(&box->datapath, &entry.dp);
	datapath_port_mask(&box->datapath, port->id, entry.mask);
}
