/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* A port as the data plane is to see it. */
#pragma once

#include "port/port.h"

struct port_entry {
	struct dp_port dp;
	enum datapath_mask mask;
};

static inline void port_entry_flag(struct port_entry *entry,
				   enum dp_port_flag flag, bool holds)
{
	if (holds)
		entry->dp.flags |= flag;
}

/* Gathers the entry from the port and the subscribers, and writes it. */
void port_write(const struct port *port);
