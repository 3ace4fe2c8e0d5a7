/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/*
 * The life of a port. It belongs to a name: whichever interface has that name
 * is attached, and let go again when it loses the name or its fitness.
 */
#pragma once

#include "port/port.h"

/* Brings all ports in line with the interfaces, and publishes them. */
void ports_sync(struct box *box);
void ports_sync_soon(struct box *box);

/* Only the second half of that. */
void ports_publish(struct box *box);

/* False, with its `problem` set, if the interface is there and of no use. */
bool port_attach(struct port *port);
bool port_try_xdp(struct port *port, struct error *error);
void port_release(struct port *port);

/* At the end, without telling anybody. */
void ports_detach(struct box *box);
