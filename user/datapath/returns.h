/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The map of return routes. */
#pragma once

#include "datapath/datapath.h"

/* NULL deletes. False if the table is full. */
bool datapath_return_write(struct datapath *dp, uint16_t link,
			   const struct prefix *prefix,
			   const struct dp_return *route);
