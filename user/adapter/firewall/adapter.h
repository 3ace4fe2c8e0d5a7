/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The kernel's part in `firewall = yes`: rules, routes and forwarding. */
#pragma once

#include "adapter/adapter.h"

extern const struct adapter_ops firewall_adapter_ops;

/* Undoes what a dead controller left. False if there was nothing. */
bool firewall_remove_leftovers(void);
