/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* All adapters as one. adapter/adapter.h says what each step is for. */
#pragma once

#include "adapter/adapter.h"

struct adapters;

/* Connects each to the box, to the control socket and to the others. */
struct adapters *adapters_open(struct box *box, struct server *server,
			       struct show *show);
void adapters_close(struct adapters *all);

bool adapters_prepare(struct adapters *all, const struct config *config,
		      struct error *error);
void adapters_configure(struct adapters *all);
void adapters_port_inherit(struct adapters *all, struct port *port,
			   const struct dp_port *old);
void adapters_inherit(struct adapters *all, const struct heritage *heritage,
		      struct port *const *heirs);
