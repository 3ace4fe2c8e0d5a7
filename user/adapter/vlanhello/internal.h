/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The state of VlanHello's adapter. */
#pragma once

#include "adapter/adapter.h"
#include "proto/vlanhello/vlanhello.h"

/* Also the context of the protocol's outputs. */
struct vlanhello_adapter {
	struct box *box;
	struct server *server;
	struct vlanhello *vlanhello; /* NULL until it has a port */
};
