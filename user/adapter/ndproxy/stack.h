/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * The box's own stack on a port of a proxied link: what it is to hear there,
 * and what it would refuse.
 */
#pragma once

#include "adapter/ndproxy/internal.h"
#include "port/entry.h"

/* Follows the firewall's rules. */
void ndproxy_stack_open(struct ndproxy_adapter *a);
void ndproxy_stack_close(struct ndproxy_adapter *a);

/* For rules that change without news. */
void ndproxy_stack_review(struct ndproxy_adapter *a);

void ndproxy_stack_sync(struct ndproxy_adapter *a, const struct port *port);
void ndproxy_stack_describe(const struct ndproxy_adapter *a,
			    const struct port *port, struct port_entry *entry);
