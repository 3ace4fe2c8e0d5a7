/* SPDX-License-Identifier: GPL-2.0-only OR BSD-2-Clause */
/* The types of lists, to which a repeated key appends. */
#pragma once

#include "config/value.h"

extern const struct config_type config_names, config_prefixes, config_groups,
	config_static_rps, config_anycast_rps, config_joins, config_resolvers;
