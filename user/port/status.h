/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* A port's state, and the reason for it in the user's words. */
#pragma once

#include "port/port.h"

/* Works out the port's status, and tells whoever has to know. */
void port_publish(struct port *port);
