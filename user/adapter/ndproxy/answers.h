/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The prefixes of a port's `answer` key, in the data plane. */
#pragma once

#include "adapter/ndproxy/internal.h"

/* Removes those that are not wanted, and adds those that are. */
void ndproxy_answers_withdraw(struct ndproxy_adapter *a,
			      const struct port *port,
			      const struct config_prefixes *wanted);
void ndproxy_answers_add(struct ndproxy_adapter *a, const struct port *port,
			 const struct config_prefixes *wanted);
